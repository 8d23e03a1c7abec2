// A SoapySDR module for one emulated radio. It paces the stream in real time, asks the test for every run of samples
// over a socket in the folder that the argument "dir" names, and logs there each setting it is given. See radio.go.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <stdexcept>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;
using Names = std::vector<std::string>;
using SoapySDR::Kwargs;
using std::chrono::nanoseconds;

enum Fault : int64_t { None, Overflow, Drop, Stall, Fail, Unplug, Vanish };
const int64_t lostSamples = 1000;
const int64_t clockAtPowerOn = 7000000000; // ns: the radio's clock has nothing to do with the computer's

class Radio : public SoapySDR::Device {
public:
    explicit Radio(const Kwargs &args) : args(args), log(args.at("dir") + "/settings", std::ios::app) {
        if (has("busy")) throw std::runtime_error("resource busy");
        sockaddr_un address{AF_UNIX, {}};
        (args.at("dir") + "/socket").copy(address.sun_path, sizeof address.sun_path - 1);
        test = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (connect(test, reinterpret_cast<sockaddr *>(&address), sizeof address) != 0) throw std::runtime_error("no test is listening");
        log.precision(12);
    }
    ~Radio() override { note("closed"); close(test); }

    std::string getDriverKey() const override { return has("bladerf") ? "bladeRF" : has("pluto") ? "PlutoSDR" : "emulated"; }
    size_t getNumChannels(int direction) const override { return direction != SOAPY_SDR_RX ? 0 : has("single") || has("pluto") ? 1 : 2; }
    Names listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    void setAntenna(int, size_t channel, const std::string &name) override { note("port", channel, name); }
    bool hasGainMode(int, size_t) const override { return true; }
    void setGainMode(int, size_t channel, bool automatic) override { note("agc", channel, automatic); }
    SoapySDR::Range getGainRange(int, size_t) const override { return {-3, 76}; }
    void setGain(int, size_t channel, double gain) override { note("gain", channel, gain); }
    void setFrequency(int, size_t channel, double hz, const Kwargs &) override {
        note("frequency", channel, frequency[channel] = std::clamp(hz, 70e6, 6e9) + (has("incoherent") ? channel : 0));
    }
    double getFrequency(int, size_t channel) const override { return frequency[channel]; }
    void setSampleRate(int, size_t channel, double hz) override { note("rate", channel, rate = std::min(std::round(hz / 100) * 100, 61.44e6)); }
    double getSampleRate(int, size_t) const override { return rate; }
    void setBandwidth(int, size_t channel, double hz) override {
        if (hz > 56e6) throw std::runtime_error("no such filter");
        note("bandwidth", channel, hz);
    }
    // As with a B210, hasIQBalanceMode stays false, and yet the mode is on until it is turned off.
    bool hasDCOffsetMode(int, size_t) const override { return true; }
    void setDCOffsetMode(int, size_t channel, bool automatic) override { note("dc tracking", channel, automatic); }
    void setIQBalanceMode(int, size_t channel, bool automatic) override { note("iq tracking", channel, automatic); }
    void setIQBalance(int, size_t channel, const std::complex<double> &balance) override { note("iq balance", channel, balance); }
    void writeSetting(const std::string &key, const std::string &value) override {
        note("option", key, value);
        if (key == "biastee") biasTee = value == "true";
    }
    std::string readSetting(const std::string &key) const override { return key != "biastee" ? "" : biasTee ? "true" : "false"; }
    Names listClockSources() const override { return has("clockless") ? Names{} : Names{"internal", "external"}; }
    void setClockSource(const std::string &source) override { if (!has("clockless")) note("clock", clockSource = source); }
    std::string getClockSource() const override { return clockSource; }
    Names listSensors() const override { return {"ref_locked"}; }
    std::string readSensor(const std::string &) const override { return has("unlocked") || ++lockPolls < 2 ? "false" : "true"; }
    bool hasHardwareTime(const std::string &) const override { return !has("unstamped"); }
    long long getHardwareTime(const std::string &) const override { return radioTime(Clock::now()); }

    Names getStreamFormats(int, size_t) const override { return {"CS8", "CU8", "CS12", "CS16", "CF32"}; }
    std::string getNativeStreamFormat(int, size_t, double &fullScale) const override {
        fullScale = 2048;
        return has("packed") ? "CS12" : "CS16";
    }
    SoapySDR::Stream *setupStream(int direction, const std::string &wanted, const std::vector<size_t> &channels, const Kwargs &options) override {
        if (direction != SOAPY_SDR_RX || channels != std::vector<size_t>{0, 1}) throw std::runtime_error("invalid channel selection");
        note("stream", format = wanted, SoapySDR::KwargsToString(options));
        metadata = !has("bladerf") || (options.count("meta") && options.at("meta") == "meta");
        return reinterpret_cast<SoapySDR::Stream *>(this);
    }
    void closeStream(SoapySDR::Stream *) override { present(); note("stream closed"); }

    int activateStream(SoapySDR::Stream *, int flags, long long timeNs, size_t) override {
        present();
        const bool timed = flags & SOAPY_SDR_HAS_TIME;
        if (has("timed") && !timed) throw std::runtime_error("two channels cannot be aligned without a start time");
        start = timed ? powerOn + nanoseconds(timeNs - clockAtPowerOn) : Clock::now();
        wallStart = nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count() + (start - Clock::now()).count();
        firstOfRun = next;
        active = true;
        note("started", timed);
        return 0;
    }
    int deactivateStream(SoapySDR::Stream *, int, long long) override { active = false; return 0; }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t room, int &flags, long long &timeNs, long timeoutUs) override {
        present();
        if (has("idle")) return std::min<size_t>(room, 2048);
        if (has("oldfpga") && metadata) {
            room = std::min<size_t>(room, 254);
            if ((overran = !overran)) return SOAPY_SDR_OVERFLOW;
        }
        const int64_t count = std::min<int64_t>(room, std::max(100.0, rate * 0.002));
        const auto deadline = Clock::now() + std::chrono::microseconds(timeoutUs);
        if (!active || vanished || start + sinceStart(next + count) > deadline) {
            std::this_thread::sleep_until(deadline);
            return SOAPY_SDR_TIMEOUT;
        }
        std::this_thread::sleep_until(start + sinceStart(next + count));

        const int64_t request[] = {next, count, wallStart + sinceStart(next).count()};
        int64_t fault = Unplug;
        if (send(test, request, sizeof request, MSG_NOSIGNAL) < 0 || !receive(&fault, sizeof fault)) fault = Unplug;
        switch (fault) {
        case Overflow: next += lostSamples; return metadata ? SOAPY_SDR_OVERFLOW : 0;
        case Drop: next += lostSamples; return 0;
        case Stall: active = false; return SOAPY_SDR_TIMEOUT;
        case Fail: active = false; return SOAPY_SDR_STREAM_ERROR;
        case Vanish: vanished = true; return SOAPY_SDR_TIMEOUT;
        case Unplug: unplugged = true; present();
        }
        samples.resize(2 * count);
        for (int channel = 0; channel < 2; channel++) {
            unplugged = !receive(samples.data(), samples.size() * sizeof(float));
            present();
            if (format == "CS16") quantise<int16_t>(buffers[channel], 2048, 0);
            else if (format == "CS8") quantise<int8_t>(buffers[channel], 128, 0);
            else if (format == "CU8") quantise<uint8_t>(buffers[channel], 128, 127.5);
            else std::copy(samples.begin(), samples.end(), static_cast<float *>(buffers[channel]));
        }
        flags = has("unstamped") ? 0 : SOAPY_SDR_HAS_TIME;
        timeNs = has("frozen") || !metadata ? 0 : radioTime(start + sinceStart(next));
        next += count;
        return count;
    }

private:
    bool has(const char *quirk) const { return args.count(quirk) != 0; }
    void present() const { if (unplugged) throw std::runtime_error("LIBUSB_ERROR_NO_DEVICE"); }
    nanoseconds sinceStart(int64_t sample) const { return nanoseconds(std::llround((sample - firstOfRun) * 1e9 / rate)); }
    long long radioTime(Clock::time_point t) const { return clockAtPowerOn + (t - powerOn).count(); }

    bool receive(void *into, size_t size) {
        for (char *p = static_cast<char *>(into); size > 0;) {
            const ssize_t n = read(test, p, size);
            if (n == 0 || (n < 0 && errno != EINTR)) return false;
            if (n > 0) p += n, size -= n;
        }
        return true;
    }
    template <class T> void quantise(void *buffer, double fullScale, double zero) const {
        const double top = zero > 0 ? 255 : fullScale - 1, bottom = zero > 0 ? 0 : -fullScale;
        std::transform(samples.begin(), samples.end(), static_cast<T *>(buffer),
                       [&](float x) { return T(std::clamp(std::round(x * fullScale + zero), bottom, top)); });
    }
    template <class... Values> void note(const char *what, const Values &...values) {
        log << what;
        ((log << ' ' << values), ...);
        log << std::endl;
    }

    const Kwargs args;
    std::ofstream log;
    int test;
    mutable int lockPolls = 0;
    double rate = 1e6, frequency[2] = {};
    std::string format, clockSource;
    std::vector<float> samples;
    const Clock::time_point powerOn = Clock::now();
    Clock::time_point start;
    int64_t wallStart = 0, firstOfRun = 0, next = 0;
    bool active = false, unplugged = false, vanished = false, biasTee = false, metadata = true, overran = false;
};

SoapySDR::KwargsList find(const Kwargs &args) {
    const char *dir = args.count("dir") ? args.at("dir").c_str() : getenv("EMULATED_RADIO");
    SoapySDR::KwargsList found;
    for (int i = 1; dir && i <= (args.count("twins") ? 2 : 1); i++) {
        const std::string serial = "E" + std::to_string(i);
        if (!args.count("serial") || args.at("serial") == serial) found.push_back({{"label", "Emulated radio"}, {"serial", serial}, {"dir", dir}});
    }
    return found;
}

SoapySDR::Registry registry("emulated", find, [](const Kwargs &args) -> SoapySDR::Device * { return new Radio(args); }, SOAPY_SDR_ABI_VERSION);

} // namespace
