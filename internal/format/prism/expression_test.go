package prism_test

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
)

type expression struct {
	text      string
	value     float64
	stormOnly bool
}

func expressions(t *testing.T) (all []expression) {
	t.Helper()
	for line := range strings.Lines(string(Must(os.ReadFile("testdata/expressions.tsv"))(t))) {
		if fields := strings.Split(strings.TrimSpace(line), "\t"); line[0] != '#' {
			all = append(all, expression{fields[0], Must(strconv.ParseFloat(fields[1], 64))(t), len(fields) > 2})
		}
	}
	return all
}

func TestExpressions(t *testing.T) {
	for _, e := range expressions(t) {
		// Once folded as a constant, and once compiled.
		for _, two := range []string{"const two = 2;", "global two : [2..3];"} {
			model := fmt.Sprintf("mdp %s module m [] true -> true; endmodule rewards true : %s; endrewards", two, e.text)
			if got := Must(Load(t, model, "Rmax=? [Cdiscount=0]").Range(t.Context()))(t).Optimum.Value; got != e.value {
				t.Errorf("with %s %s is %v, want %v", two, e.text, got, e.value)
			}
		}
	}
}

func TestExpressionsInPRISM(t *testing.T) {
	asked := slices.DeleteFunc(expressions(t), func(e expression) bool { return e.stormOnly })
	var properties []string
	for _, e := range asked {
		properties = append(properties, e.text)
	}
	for i, got := range NewPRISM(t).Ask("-explicit",
		"mdp module m two : [2..3]; [] true -> true; endmodule", properties...) {
		if got != asked[i].value {
			t.Errorf("in PRISM %s is %v, want %v", asked[i].text, got, asked[i].value)
		}
	}
}
