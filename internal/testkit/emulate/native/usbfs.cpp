// A umockdev test bed that stands in for Linux's usbfs. It adds the devices that its first argument describes, prints
// its folder, and passes every transfer on the nodes that its other arguments name to the test. See bus.go.
//
// It prints "NODE ENDPOINT LENGTH xHEX" and reads "ERRNO xHEX"; EAGAIN leaves the transfer waiting.
#include <linux/usbdevice_fs.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <umockdev.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <iostream>
#include <list>
#include <string>

namespace {

struct Transfer {
    UMockdevIoctlClient *client;
    UMockdevIoctlData *urb, *buffer;
    bool discarded;
};
std::list<Transfer> waiting;

int ask(UMockdevIoctlClient *client, int endpoint, int length, const guint8 *sent, int sentLength, std::string &reply) {
    printf("%s %d %d x", umockdev_ioctl_client_get_devnode(client), endpoint, length);
    for (int i = 0; i < sentLength; i++) printf("%02x", sent[i]);
    printf("\n");
    fflush(stdout);
    int status;
    std::string hex;
    if (!(std::cin >> status >> hex)) return ENODEV;
    for (size_t i = 1; i + 1 < hex.size(); i += 2) reply += char(std::stoi(hex.substr(i, 2), nullptr, 16));
    return status;
}

UMockdevIoctlData *resolve(UMockdevIoctlData *data, size_t offset, size_t size) { return umockdev_ioctl_data_resolve(data, offset, size, nullptr); }

// attempt returns the transfer's errno, having filled in its result unless that is EAGAIN.
int attempt(const Transfer &t) {
    auto *urb = reinterpret_cast<usbdevfs_urb *>(t.urb->data);
    const int setup = urb->type == USBDEVFS_URB_TYPE_CONTROL ? 8 : 0, room = urb->buffer_length - setup;
    const bool in = (setup ? t.buffer->data[0] : urb->endpoint) & 0x80;
    std::string reply;
    const int status = t.discarded ? ENOENT : ask(t.client, urb->endpoint, room, t.buffer->data, in ? setup : urb->buffer_length, reply);
    if (status != EAGAIN) {
        urb->status = -status;
        urb->actual_length = status ? 0 : in ? std::min<int>(reply.size(), room) : room;
        if (in) memcpy(t.buffer->data + setup, reply.data(), urb->actual_length);
    }
    return status;
}

int reap(UMockdevIoctlClient *client, UMockdevIoctlData *arg) {
    for (auto t = waiting.begin(); t != waiting.end(); ++t) {
        if (t->client != client || attempt(*t) == EAGAIN) continue;
        umockdev_ioctl_data_set_ptr(resolve(arg, 0, sizeof(void *)), 0, t->urb);
        waiting.erase(t);
        return 0;
    }
    g_usleep(1000); // the node always polls as ready, so libusb would spin
    return EAGAIN;
}

int perform(UMockdevIoctlClient *client) {
    UMockdevIoctlData *arg = umockdev_ioctl_client_get_arg(client);
    switch (umockdev_ioctl_client_get_request(client)) {
    case USBDEVFS_GET_CAPABILITIES:
        *reinterpret_cast<guint32 *>(resolve(arg, 0, 4)->data) = USBDEVFS_CAP_ZERO_PACKET | USBDEVFS_CAP_NO_PACKET_SIZE_LIM | USBDEVFS_CAP_BULK_SCATTER_GATHER;
        return 0;
    case USBDEVFS_CLAIMINTERFACE:
    case USBDEVFS_DISCONNECT_CLAIM:
    case USBDEVFS_RELEASEINTERFACE:
    case USBDEVFS_IOCTL:
        return 0;
    case USBDEVFS_CLEAR_HALT: {
        const guint8 setup[8] = {0x02, 0x01, 0, 0, guint8(*reinterpret_cast<guint32 *>(resolve(arg, 0, 4)->data))};
        std::string reply;
        return ask(client, 0, 0, setup, sizeof setup, reply);
    }
    case USBDEVFS_SUBMITURB: {
        UMockdevIoctlData *urb = resolve(arg, 0, sizeof(usbdevfs_urb));
        const int length = reinterpret_cast<usbdevfs_urb *>(urb->data)->buffer_length;
        waiting.push_back({client, urb, resolve(urb, offsetof(usbdevfs_urb, buffer), length), false});
        return 0;
    }
    case USBDEVFS_DISCARDURB:
        for (Transfer &t : waiting) {
            if (t.client == client && t.urb->client_addr == *reinterpret_cast<gulong *>(arg->data)) return t.discarded = true, 0;
        }
        return EINVAL;
    case USBDEVFS_REAPURBNDELAY:
        return reap(client, arg);
    }
    return ENOTTY;
}

gboolean handle(UMockdevIoctlBase *, UMockdevIoctlClient *client, gpointer) {
    const int status = perform(client);
    umockdev_ioctl_client_complete(client, status ? -1 : 0, status);
    return TRUE;
}

} // namespace

int main(int argc, char **argv) {
    UMockdevTestbed *bed = umockdev_testbed_new();
    GError *error = nullptr;
    if (*argv[1]) umockdev_testbed_add_from_string(bed, argv[1], &error);
    for (int i = 2; i < argc && !error; i++) {
        UMockdevIoctlBase *handler = umockdev_ioctl_base_new();
        g_signal_connect(handler, "handle-ioctl", G_CALLBACK(handle), nullptr);
        umockdev_testbed_attach_ioctl(bed, argv[i], handler, &error);
    }
    if (error) {
        std::cerr << error->message << std::endl;
        return 1;
    }
    std::cout << umockdev_testbed_get_root_dir(bed) << std::endl;
    pollfd test{0, 0, 0}; // wakes only when the test closes the pipe or dies
    while (poll(&test, 1, -1) < 1) {}
}
