package source

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseNumber reads a finite decimal number, or a fraction of two.
func ParseNumber(text string) (float64, bool) {
	top, bottom, isFraction := strings.Cut(text, "/")
	x, err := strconv.ParseFloat(top, 64)
	if isFraction && err == nil {
		var divisor float64
		divisor, err = strconv.ParseFloat(bottom, 64)
		x /= divisor
	}
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// ParseIndex reads a number that is neither negative nor beyond 32 bits.
func ParseIndex(text []byte) (int32, bool) {
	n := 0
	for _, c := range text {
		if n = 10*n + int(c-'0'); c-'0' > 9 || n >= math.MaxInt32 {
			return 0, false
		}
	}
	return int32(n), len(text) > 0
}

// Value is the value of a variable. A boolean is 0 or 1.
type Value struct {
	Number float64
	Bool   bool
}

// ParseValue reads true, false or a number.
func ParseValue(text []byte) (Value, error) {
	switch string(text) {
	case "true", "True":
		return Value{1, true}, nil
	case "false", "False":
		return Value{0, true}, nil
	}
	if n, ok := ParseIndex(text); ok {
		return Value{Number: float64(n)}, nil
	}
	x, ok := ParseNumber(string(text))
	if !ok {
		return Value{}, fmt.Errorf("the value %.40q is neither a boolean nor a number", text)
	}
	return Value{Number: x}, nil
}

// Shortest returns the number with the fewest decimal digits that is within a tolerance of x.
func Shortest(x, tolerance float64) float64 {
	const digitsOfADouble = 17
	return ShortestOf(digitsOfADouble, x, tolerance)
}

// ShortestOf is Shortest among the numbers of at most so many digits. It returns x if none is near enough.
func ShortestOf(mostDigits int, x, tolerance float64) float64 {
	if math.Abs(x) <= tolerance {
		return 0
	}
	for decimals := range mostDigits {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', decimals, 64), 64)
		if math.Abs(rounded-x) <= tolerance {
			return rounded
		}
	}
	return x
}
