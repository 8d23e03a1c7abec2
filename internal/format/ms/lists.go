package ms

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func items(list string) []string {
	var found []string
	for item := range strings.SplitSeq(list, ",") {
		if item = strings.TrimSpace(item); item != "" {
			found = append(found, item)
		}
	}
	return found
}

// numbers are ranges, each with its first and last number. None means every number.
type numbers [][2]int

func (n numbers) has(number int) bool {
	return len(n) == 0 || slices.ContainsFunc(n, func(r [2]int) bool { return r[0] <= number && number <= r[1] })
}

// parseNumbers reads a list such as 2,5-9. CASA's 5~9 is understood too.
func parseNumbers(key, list string) (numbers, error) {
	var n numbers
	for _, item := range items(list) {
		from, to, isRange := strings.Cut(strings.ReplaceAll(item, "~", "-"), "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.Atoi(strings.TrimSpace(from))
		last, lastErr := strconv.Atoi(strings.TrimSpace(to))
		if firstErr != nil || lastErr != nil || last < first {
			return nil, fmt.Errorf("%s has %q; give numbers and ranges, such as 2,5-9", key, item)
		}
		n = append(n, [2]int{first, last})
	}
	return n, nil
}
