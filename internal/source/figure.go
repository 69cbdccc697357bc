package source

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Figure is a value in an output that may be infinite, or undefined.
type Figure float64

// MarshalJSON writes infinity as "inf", and an undefined value as null.
func (n Figure) MarshalJSON() ([]byte, error) {
	switch x := float64(n); {
	case math.IsNaN(x):
		return []byte("null"), nil
	case math.IsInf(x, 0):
		return []byte(`"` + n.String() + `"`), nil
	case x == 0:
		return []byte("0"), nil
	default:
		return json.Marshal(x)
	}
}

// UnmarshalJSON reads a number, or "inf".
func (n *Figure) UnmarshalJSON(text []byte) error {
	x, err := strconv.ParseFloat(strings.Trim(string(text), `"`), 64)
	*n = Figure(x)
	return err
}

// String rounds to nine digits.
func (n Figure) String() string {
	switch x := float64(n); {
	case math.IsNaN(x):
		return "undefined"
	case math.IsInf(x, 0):
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(x), "+"))
	case x == 0:
		return "0"
	default:
		return strconv.FormatFloat(x, 'g', 9, 64)
	}
}

// Exact is String with every digit, and nothing for an undefined value.
func (n Figure) Exact() string {
	text, _ := n.MarshalJSON()
	return strings.TrimSuffix(strings.Trim(string(text), `"`), "null")
}

// Count writes a number with its noun, as in "1 node" and "2 nodes".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
