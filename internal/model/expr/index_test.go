package expr

import (
	"math/rand/v2"
	"slices"
	"testing"

	"dtshrink/internal/source"
)

func apply(t *testing.T, op Op, args ...*Expr) *Expr {
	t.Helper()
	e, err := Apply(source.Pos{}, op, args...)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// randomCondition reads two integers and a boolean.
func randomCondition(t *testing.T, rng *rand.Rand, depth int) *Expr {
	if depth > 0 {
		return apply(t, []Op{And, And, Or}[rng.IntN(3)], randomCondition(t, rng, depth-1),
			randomCondition(t, rng, rng.IntN(depth)))
	}
	operands := []*Expr{Var(Int, rng.IntN(2)), Constant(Real, float64(rng.IntN(24)-4)/2)}
	switch rng.IntN(8) {
	case 0:
		return Var(Bool, 2)
	case 1:
		return apply(t, Not, Var(Bool, 2))
	case 2, 3:
		slices.Reverse(operands)
	}
	return apply(t, []Op{Eq, Eq, Ne, Lt, Le, Gt, Ge}[rng.IntN(7)], operands...)
}

func TestIndexMissesNoCondition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	conditions := make([]*Expr, 500)
	for i := range conditions {
		conditions[i] = randomCondition(t, rng, rng.IntN(4))
	}
	index := NewIndex(conditions)
	for s := range int32(200) {
		env := &Env{Values: []int32{s%10 - 1, s / 10 % 10, s / 100}}
		candidates := index.Candidates(nil, env.Values)
		for i, condition := range conditions {
			if _, found := slices.BinarySearch(candidates, int32(i)); !found && condition.Condition()(env) {
				t.Fatalf("condition %d holds in %v, but is no candidate", i, env.Values)
			}
		}
	}
}

func TestIndexLeavesFewCandidates(t *testing.T) {
	const width = 70
	is := func(variable, value int) *Expr {
		return apply(t, Eq, Var(Int, variable), Constant(Int, float64(value)))
	}
	var cells []*Expr
	black := Truth(false)
	for i := range width * width {
		cells = append(cells, apply(t, And, is(0, i%width), is(1, i/width)))
		if i%2 == 0 {
			black = apply(t, Or, black, cells[i])
		}
	}
	index, isBlack := NewIndex(cells), black.Condition()
	for i := range int32(width * width) {
		env := &Env{Values: []int32{i % width, i / width}}
		if n := len(index.Candidates(nil, env.Values)); n > leafBoxes || isBlack(env) != (i%2 == 0) {
			t.Fatalf("cell %d has %d candidates, and the label says %v", i, n, isBlack(env))
		}
	}
}
