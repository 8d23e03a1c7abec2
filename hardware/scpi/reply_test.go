package scpi

import "testing"

// FuzzReply checks that a reply gives the numbers asked for or an error, and that a status word is one number.
func FuzzReply(f *testing.F) {
	for _, seed := range []string{"1.5e-3,-2", "9.91E37;0", "32", "-1", "nan", `-113,"Undefined header"`, `+0,"No error"`, ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, reply string) {
		if values, err := numbers(reply, 2); err == nil && len(values) != 2 {
			t.Errorf("%d numbers, want 2", len(values))
		}
		if word, err := register(reply); err == nil {
			if values, err := numbers(reply, 1); err != nil || values[0] != float64(word) {
				t.Errorf("the status word is %d, but the numbers are %v, %v", word, values, err)
			}
		}
		if fault, err := parseError("SYST:ERR?", reply); fault != "" && err != nil {
			t.Errorf("both the fault %q and the error %v", fault, err)
		}
	})
}
