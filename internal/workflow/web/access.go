package web

import (
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// Access says who may use a server.
type Access struct {
	Address netip.AddrPort // that it listens on
	Name    string         // a host name by which it may be asked for, besides localhost and any IP address
	Token   string         // that a browser must bring; empty for none
}

// NewAccess returns the access for a server at an address. It has a fresh token unless the address is loopback and
// none is wanted.
func NewAccess(address netip.AddrPort, name string, wantToken bool) Access {
	a := Access{Address: address, Name: name}
	if wantToken || !address.Addr().IsLoopback() {
		a.Token = strings.ToLower(rand.Text()[:16]) // 80 bits, in letters and digits that can be typed on a phone
	}
	return a
}

// URL returns the link, with the token if there is one, that opens the page at one of the server's hosts.
func (a Access) URL(host netip.Addr) string {
	link := url.URL{Scheme: "http", Host: netip.AddrPortFrom(host.Unmap(), a.Address.Port()).String(), Path: "/"}
	if a.Token != "" {
		link.RawQuery = "token=" + a.Token
	}
	return link.String()
}

// pagePolicy lets a page load only this server's own files, run no inline script, and be framed by no other.
const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:; " +
	"base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

func (a Access) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", pagePolicy)
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		switch {
		case !a.knowsHost(r.Host):
			http.Error(w, "holo does not answer to that host name: open the link that holo serve printed.", http.StatusMisdirectedRequest)
		case crossSite(r):
			http.Error(w, "holo refuses requests from other sites.", http.StatusForbidden)
		case a.Token == "", r.URL.Path == "/style.css":
			next.ServeHTTP(w, r)
		case r.URL.Path == "/" && a.accepts(r.URL.Query().Get("token")):
			// The cookie takes the token's place, so that it leaves the address bar.
			http.SetCookie(w, &http.Cookie{Name: a.cookie(), Value: a.Token, Path: "/", MaxAge: 7 * 24 * 3600, HttpOnly: true, SameSite: http.SameSiteLaxMode})
			http.Redirect(w, r, "/", http.StatusSeeOther)
		case a.admits(r):
			next.ServeHTTP(w, r)
		case r.URL.Path == "/":
			form, _ := page.ReadFile("page/token.html") // it is embedded
			h.Set("Content-Type", "text/html; charset=utf-8")
			w.WriteHeader(http.StatusUnauthorized)
			_, _ = w.Write(form) // a browser that has gone will ask again
		default:
			http.Error(w, "Open the link that holo serve printed: it has a new token each time it starts.", http.StatusUnauthorized)
		}
	})
}

// knowsHost keeps out DNS rebinding, in which a site points its own name at this server and so seems to the browser
// to be its owner. No site can do that with an IP address.
func (a Access) knowsHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	return strings.EqualFold(host, "localhost") || a.Name != "" && strings.EqualFold(host, a.Name)
}

// crossSite reports whether another site's page made a request, other than by a link to the front page. Browsers send
// Sec-Fetch-Site only to loopback and HTTPS, but Origin with every POST.
func crossSite(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" && !strings.EqualFold(origin, "http://"+r.Host) {
		return true
	}
	site := r.Header.Get("Sec-Fetch-Site")
	link := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
	return site != "" && site != "same-origin" && site != "none" && !link
}

// cookie names the cookie by the port, since a browser shares cookies among the ports of a host.
func (a Access) cookie() string { return "holo-" + strconv.Itoa(int(a.Address.Port())) }

func (a Access) admits(r *http.Request) bool {
	cookie, err := r.Cookie(a.cookie())
	return err == nil && a.accepts(cookie.Value)
}

func (a Access) accepts(token string) bool {
	return subtle.ConstantTimeCompare([]byte(strings.ToLower(strings.TrimSpace(token))), []byte(a.Token)) == 1
}
