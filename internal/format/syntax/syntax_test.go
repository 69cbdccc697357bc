package syntax

import (
	"cmp"
	"strings"
	"testing"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

func scope() *expr.Table {
	t := expr.NewTable(expr.Given{})
	_ = model.DefineVars(t, source.Pos{}, []model.Var{{Name: "x"}, {Name: "b", Bool: true}})
	_ = t.Define(expr.Label, "init", expr.Known(source.Pos{}, expr.Truth(true)))
	return t
}

func TestOperatorsGroupAsInPRISM(t *testing.T) {
	for text, want := range map[string]string{
		"x - x - x * x":        "(x - x) - (x * x)",
		"-x ^ x ^ x":           "pow(-x, pow(x, x))",
		"b => b => b <=> !b":   "b => (b => (b <=> (!b)))",
		"!x = 1 & b | b":       "(!(x = 1) & b) | b",
		"b ? x : b ? 1 : 2":    "b ? x : (b ? 1 : 2)",
		"max(x, 1, x) /* c */": "max(max(x, 1), x)",
	} {
		p := NewParser("", text)
		e, err := scope().Scope().Resolve(p.Expression())
		if err := cmp.Or(p.Err, err); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := e.Print([]string{"x", "b"}); got != want {
			t.Errorf("%s is read as %s, want %s", text, got, want)
		}
	}
}

// Each property is followed by its goal as a property of a chain, or by a part of its error.
func TestPropertiesComeToTheirGoals(t *testing.T) {
	for text, want := range map[string]string{
		`Pmax=? [F x=1]`:                    `P=? [(true) U (x = 1)]`,
		`Pmin=? [G<3 b]`:                    `P=? [!((true) U<3 (!b))]`,
		`Pmax=? [b W x=1]`:                  `P=? [!((b & !(x = 1)) U (!b & !(x = 1)))]`,
		`Pmax=? [!(b R>=2 x=1)]`:            `P=? [(!b) U>=2 (!(x = 1))]`,
		`P<0.5 [F{"r"}[0,4] b]`:             `filter(forall, P<0.5 [(true) U^{rew{1}<=4} (b)], "init")`,
		`filter(avg, Rmin=? [C{0.5}], x>0)`: `filter(avg, R{1}=? [Cdiscount=0.5], "init")`,
		`Tmin=? [F b]`:                      `T=? [F (b)]`,
		`Pmax=? [F x]`:                      `f:1:11: the target has type int, want bool`,
		`Pmax=? [F b`:                       `want ']'`,
		`P>2 [F b]`:                         `a probability lies from 0 to 1`,
	} {
		if got := goalOf(t, text); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func goalOf(t *testing.T, text string) string {
	t.Helper()
	file, err := ParseFile(t.Context(), "f", []byte(text))
	if err != nil {
		return err.Error()
	}
	query, err := file.Query("")
	if err != nil {
		return err.Error()
	}
	goal, err := query.Goal(scope())
	if err != nil {
		return err.Error()
	}
	return goal.OnInitialStates(goal.OfChain([]string{"x", "b"}, "1"))
}
