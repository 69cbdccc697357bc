package sympy_test

import (
	"math"
	"strings"
	"testing"

	"dtshrink/internal/format/sympy"
)

// x_0 is 2 and x_1 is 9.
func compile(text string) (float64, error) {
	f, err := sympy.Compile(text, func(name string) (int, error) { return int(name[len(name)-1] - '0'), nil })
	if err != nil {
		return 0, err
	}
	return f(func(v int) float64 { return []float64{2, 9}[v] }), nil
}

// The expected values are Python's.
func TestArithmetic(t *testing.T) {
	for text, want := range map[string]float64{
		"-x_0**2": -4, "x_0**3**2": 512, "x_0**-1": 0.5, "x_1 - x_0 - 1": 6, "x_1/x_0*2": 9, "x_1**0.5 + 1.0e-1": 3.1,
		"sqrt(x_1)*(x_0 + 1)": 9, "Max(x_0, 1, x_1)": 9, "Abs(x_0 - x_1)": 7, "Mod(-x_0, x_1)": 7,
		"log(E) + cos(pi)": 0, "sign(-x_1)": -1,
	} {
		if got, err := compile(text); err != nil || math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v with the error %v, want %v", text, got, err, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, text := range []string{"", "x_0 +", "(x_0", "x_0 x_1", "gamma(x_0)", "x_0 ? 1",
		"sqrt(1, 2)", ".", strings.Repeat("(", 1e6)} {
		if _, err := compile(text); err == nil {
			t.Errorf("%.20q compiles", text)
		}
	}
}
