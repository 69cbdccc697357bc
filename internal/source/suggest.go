package source

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns `; the nearest is "x"` for the known name closest to name,
// or nothing where none is known.
func Nearest(name string, known []string) string {
	const longest = 200 // the distance takes quadratic time
	fold := func(s string) string { return strings.ToLower(s[:min(len(s), longest)]) }
	best, least := "", -1
	for _, candidate := range known {
		d := levenshtein.ComputeDistance(fold(name), fold(candidate))
		if least < 0 || d < least || d == least && candidate < best {
			best, least = candidate, d
		}
	}
	if least < 0 {
		return ""
	}
	return fmt.Sprintf("; the nearest is %q", best)
}
