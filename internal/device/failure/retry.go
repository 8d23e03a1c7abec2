package failure

import "context"

// attempts rides out a garbled reply and the one after it, which its remains may spoil too.
const attempts = 3

// Retry makes an exchange that does no harm when repeated, until it succeeds, ctx ends or the attempts run out.
func Retry(ctx context.Context, exchange func() error) (err error) {
	for range attempts {
		if err = exchange(); err == nil || ctx.Err() != nil {
			break
		}
	}
	return err
}
