package explore

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
)

func randomNumber(r *rand.Rand, depth int) string {
	forms := []string{"x", "y", "z", "2", "-1", "0.5",
		"(N+N)", "(N-N)", "(N*N)", "(N/N)", "(-N)", "min(N,N)", "max(N,N)", "mod(x+y,3)", "(C?N:N)"}
	const atoms = 6
	if depth <= 0 {
		forms = forms[:atoms]
	}
	return expand(r, forms[r.IntN(len(forms))], depth)
}

func randomCondition(r *rand.Rand, depth int) string {
	forms := []string{"(N=N)", "(N!=N)", "(N<N)", "(N<=N)", "(N>N)", "(N>=N)",
		"(!C)", "(C&C)", "(C|C)", "(C=>C)", "(C<=>C)", "(C?C:C)", "(x=0.5|C)", "(y=1&C)"}
	const comparisons = 6
	if depth <= 0 {
		forms = forms[:comparisons]
	}
	return expand(r, forms[r.IntN(len(forms))], depth)
}

// expand replaces each N in a form by a number, and each C by a condition.
func expand(r *rand.Rand, form string, depth int) string {
	var text strings.Builder
	for _, c := range form {
		switch c {
		case 'N':
			text.WriteString(randomNumber(r, depth-1))
		case 'C':
			text.WriteString(randomCondition(r, depth-1))
		default:
			text.WriteRune(c)
		}
	}
	return text.String()
}

// startingIf returns a program over x, y and z with an initial condition, and the initial states that it finds.
func startingIf(t *testing.T, low, high int32, condition string) (*Program, [][3]int32) {
	t.Helper()
	p := new(Program)
	for _, name := range []string{"x", "y", "z"} {
		p.Vars = append(p.Vars, model.Var{Name: name, Low: low, High: high})
	}
	var err error
	if p.InitialIf, err = expr.Scope(p.LookUp).Resolve(syntax.NewParser("", condition).Expression()); err != nil {
		t.Fatal(err)
	}
	var found [][3]int32
	err = p.eachInitial(t.Context(), func(values []int32) error {
		found = append(found, [3]int32(values))
		return nil
	})
	if (err != nil) != (found == nil) {
		t.Fatalf("%s: got %d states and the error %v", condition, len(found), err)
	}
	return p, found
}

func TestInitialStatesAgreeWithEnumeration(t *testing.T) {
	const low, values = -2, 6
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		condition := randomCondition(r, 3)
		p, got := startingIf(t, low, low+values-1, condition)
		holds := p.InitialIf.Condition()
		var want [][3]int32
		for i := range int32(values * values * values) {
			state := [3]int32{low + i/values/values, low + i/values%values, low + i%values}
			if holds(&expr.Env{Values: state[:]}) {
				want = append(want, state)
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%s: got %v, want %v", condition, got, want)
		}
	}
}

func TestFewInitialStatesAmongVeryMany(t *testing.T) {
	var listed []string
	for i := range 1000 {
		listed = append(listed, fmt.Sprintf("(x=%d & %d=y & z>=%d & z<%d)", i*i, 7*i, i, i+1))
	}
	for condition, want := range map[string]int{
		strings.Join(listed, " | "):                    len(listed),
		"x+y+z <= 2":                                   10,
		"!(x!=5 | y!=6) & (z=1 | z=999999999)":         2,
		"(x<2 ? y=3 : false) & (z>0 => z=x+100000000)": 4,
	} {
		if _, got := startingIf(t, 0, 1_000_000_000, condition); len(got) != want {
			t.Errorf("%.60s: got %d states, want %d", condition, len(got), want)
		}
	}
}
