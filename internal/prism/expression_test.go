package prism_test

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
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
	if _, err := exec.LookPath("prism"); err != nil {
		t.Skip("prism is not installed")
	}
	var asked []expression
	var properties strings.Builder
	for _, e := range expressions(t) {
		if !e.stormOnly {
			asked = append(asked, e)
			properties.WriteString(e.text + ";\n")
		}
	}
	model := Write(t, "m.prism", "mdp module m two : [2..3]; [] true -> true; endmodule")
	out := Must(exec.CommandContext(t.Context(), "prism", "-explicit", model, Write(t, "m.props", properties.String())).Output())(t)
	results := regexp.MustCompile(`(?m)^Result: (\S+)`).FindAllStringSubmatch(string(out), -1)
	if len(results) != len(asked) {
		t.Fatalf("got %d results, want %d:\n%s", len(results), len(asked), out)
	}
	for i, e := range asked {
		if got := Must(strconv.ParseFloat(results[i][1], 64))(t); got != e.value {
			t.Errorf("in PRISM %s is %v, want %v", e.text, got, e.value)
		}
	}
}
