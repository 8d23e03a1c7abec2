package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/skip2/go-qrcode"
	"github.com/spf13/cobra"

	"github.com/radio-holography/holo/campaign"
	"github.com/radio-holography/holo/internal/workflow/web"
)

const servePort = "8315"

type serveOptions struct {
	listen string
	token  bool
}

// serving is what holo serve prints once it is ready.
type serving struct {
	URLs  []string `json:"urls"`
	Token string   `json:"token,omitempty"`
}

func newServeCommand(con *console) *cobra.Command {
	var opts serveOptions
	cmd := &cobra.Command{
		Use:   "serve DIR",
		Short: "Show a campaign in a browser, and its work order on the crew's phones",
		Long: `Serve shows the campaign in DIR as a web page: its maps and trend, and the current
work order, which the crew ticks off. Ticks go straight into the journal. Other
holo commands may use the campaign meanwhile. Ctrl-C stops it.

By default only this computer can open the page. For phones, join them to one
network with it and give --listen 0.0.0.0. Any address but loopback needs the
token in the link that is printed, which is new at each start. The connection
is not encrypted, so use a network that you trust.`,
		Example: `  holo serve dish
  holo serve dish --listen 0.0.0.0`,
		Args: explained(cobra.ExactArgs(1), "name one campaign's folder"),
		RunE: func(cmd *cobra.Command, args []string) error { return runServe(cmd.Context(), con, opts, args[0]) },
	}
	cmd.Flags().StringVar(&opts.listen, "listen", "127.0.0.1:"+servePort, "`ADDRESS` to listen on, as HOST or HOST:PORT; port 0 takes any that is free")
	cmd.Flags().BoolVar(&opts.token, "token", false, "ask for a token on loopback too, as on a computer that others use")
	return cmd
}

// listenAddress splits the value of --listen, which need not have a port.
func listenAddress(text string) (host, port string, err error) {
	if host, port, err = net.SplitHostPort(text); err != nil {
		host, port = strings.Trim(text, "[]"), servePort
	}
	_, badPort := strconv.ParseUint(port, 10, 16)
	_, notIP := netip.ParseAddr(host)
	// A bare number would be taken for a host, and an empty value for every network.
	oddName := notIP != nil && host != "" && (strings.ContainsAny(host, ":/ ") || strings.Trim(host, "0123456789.") == "")
	if badPort != nil || oddName || err != nil && host == "" {
		return "", "", usagef("--listen is %q: give a host and perhaps a port, such as 127.0.0.1:9000 or 0.0.0.0", text)
	}
	return host, port, nil
}

func runServe(ctx context.Context, con *console, opts serveOptions, dir string) error {
	host, port, err := listenAddress(opts.listen)
	if err != nil {
		return err
	}
	c, err := campaign.Open(dir)
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, port))
	if err != nil {
		return fmt.Errorf("%w: give another address or port with --listen", err)
	}
	defer listener.Close() //nolint:errcheck // web.Serve has usually closed it
	access := web.NewAccess(listener.Addr().(*net.TCPAddr).AddrPort(), host, opts.token)
	own, _ := net.InterfaceAddrs() // without them the link for this computer is still right
	hosts := linkHosts(access.Address.Addr(), own)
	ready := serving{Token: access.Token}
	for _, host := range hosts {
		ready.URLs = append(ready.URLs, access.URL(host))
	}
	if err := con.result(ready, func(w io.Writer) { fmt.Fprintf(w, "Serving %s at\n  %s\n", dir, strings.Join(ready.URLs, "\n  ")) }); err != nil {
		return err
	}
	switch {
	case access.Address.Addr().IsLoopback():
		con.notef("Only this computer can open it: for phones, give --listen 0.0.0.0.")
	case hosts[0].IsLoopback():
		con.warn("This computer is on no network, so no phone can reach it. Join one, and start holo serve again.")
	case isTerminal(con.stdout) && !con.json && !con.quiet:
		fmt.Fprintf(con.stdout, "For a phone's camera, the first link:\n%s", terminalCode(ready.URLs[0]))
	}
	con.notef("Press Ctrl-C to stop.")
	return web.Serve(ctx, listener, web.Handler(c, access))
}

// linkHosts returns the addresses at which a listener can be reached, given the computer's own. Loopback comes last.
func linkHosts(bound netip.Addr, own []net.Addr) []netip.Addr {
	if !bound.Unmap().IsUnspecified() {
		return []netip.Addr{bound}
	}
	var hosts []netip.Addr
	for _, address := range own {
		if prefix, err := netip.ParsePrefix(address.String()); err == nil && prefix.Addr().Is4() && !prefix.Addr().IsLoopback() {
			hosts = append(hosts, prefix.Addr())
		}
	}
	return append(hosts, netip.AddrFrom4([4]byte{127, 0, 0, 1}))
}

// terminalCode returns a QR code of a link, in black on white whatever the terminal's colours.
func terminalCode(link string) string {
	code, err := qrcode.New(link, qrcode.Low)
	if err != nil {
		return "" // only for a link of thousands of characters
	}
	var out strings.Builder
	for line := range strings.Lines(code.ToSmallString(true)) {
		out.WriteString("\x1b[30;107m" + strings.TrimSuffix(line, "\n") + "\x1b[0m\n")
	}
	return out.String()
}
