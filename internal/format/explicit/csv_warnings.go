package explicit

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dtshrink/internal/model/tabular"
)

// warnOfLookalikes warns of the first two actions whose names may be one name that was typed in two ways.
func warnOfLookalikes(t *tabular.Table) {
	spellings := map[string]string{}
	for _, a := range t.Actions {
		plain := strings.TrimRight(strings.ToLower(norm.NFKC.String(a.Name)), ".")
		if other, seen := spellings[plain]; seen {
			t.Warnings = append(t.Warnings, fmt.Sprintf("%s has both %+q and %+q, which count as two actions",
				t.File, other, a.Name))
			return
		}
		spellings[plain] = a.Name
	}
}
