package requirement_test

import (
	"testing"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// From x=0, safe wins 0.5 and never loses, and bold wins 0.8 and loses 0.2. From x=1, there is one way, which wins 0.3.
const wager = `mdp module m x : [0..4];
	[safe] x=0 -> 0.5:(x'=2) + 0.5:(x'=4);
	[bold] x=0 -> 0.8:(x'=2) + 0.2:(x'=3);
	[only] x=1 -> 0.3:(x'=2) + 0.7:(x'=4);
	[end] x>1 -> true; endmodule init x<2 endinit`

func measure(t *testing.T, input *tree.Node, keep ...string) *requirement.List {
	t.Helper()
	m := Must(mdp.Load(t.Context(), Write(t, "m", wager), mdp.Options{Property: "Pmax=? [F x=2]", Keep: keep}))(t)
	var policy *bind.Policy
	if input != nil {
		policy = (*bind.Handle)(Bind(t, m, input)).Policy()
	}
	o := requirement.Options{Budget: &requirement.Budget{Kind: requirement.Absolute, Loss: 0.1}}
	return Must(requirement.Measure(t.Context(), (*problem.Handle)(m).List(), policy, o))(t)
}

func TestTheFiguresAreThoseOfTheWorstInitialState(t *testing.T) {
	list := measure(t, nil)
	if got := list.Evaluation(list.Optima()).Value; !Close(got, 0.3) || !Close(list.Threshold(), 0.2) {
		t.Errorf("got the optimum %v and the threshold %v, want those of x=1", got, list.Threshold())
	}
}

func TestAKeptQueryIsMeasuredFromTheInput(t *testing.T) {
	bold := tree.Leaf("bold")
	for input, want := range map[*tree.Node]bool{bold: true, nil: false} {
		list := measure(t, input, "Pmin=? [F x=3]")
		if got := list.Accepts(Must(list.Certify(t.Context(), bold))(t)); got != want {
			t.Errorf("with the input %v, bold play is accepted: %v", input, got)
		}
	}
}
