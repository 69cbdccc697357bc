package lowerbound

import (
	"math"
	"testing"

	. "dtshrink/internal/mdptest"
)

// The best tree plays left in x=0 and right in x=1, and is worth 0.81. A single leaf is worth 0.25 at most.
const twoDoors = `mdp module m x : [0..3];
	[left]  x=0 -> 0.9:(x'=1) + 0.1:(x'=3);   [right] x=0 -> 0.1:(x'=1) + 0.9:(x'=3);
	[left]  x=1 -> 0.1:(x'=2) + 0.9:(x'=3);   [right] x=1 -> 0.9:(x'=2) + 0.1:(x'=3);
	[end] x>1 -> true; endmodule`

func TestAWrongValueRulesNothingOut(t *testing.T) {
	p := New(Compress(t, Load(t, twoDoors, "Pmax=? [F x=2]")), Nodes, 0.8)
	defer p.Close()
	x, part := p.relaxation, p.relaxation.parts[0]
	x.prepare(part)
	Must(0, part.optimizer.Solve(t.Context()))(t)
	for s := range part.optimizer.Values {
		part.optimizer.Values[s] /= 2
	}
	if x.misses(t.Context(), part) {
		t.Error("the threshold 0.8 is ruled out by an estimate that is too low, but the optimum is 0.81")
	}
}

func TestWhatHeldForFewerActionsIsForgotten(t *testing.T) {
	p := New(Compress(t, Load(t, twoDoors, "Pmax=? [F x=2]")), Nodes, 0.8)
	defer p.Close()
	p.ctx, p.until = t.Context(), math.MaxInt
	p.keepTo(p.only(fallback))
	if p.mayFit(p.whole, 1) {
		t.Fatal("random play seems to meet the threshold")
	}
	if p.keepTo(p.whole.offered); !p.mayFit(p.whole, 1) {
		t.Error("one test is still ruled out, though all actions are allowed again")
	}
}

// The corridor has enough states for two horizons. A run must turn at its far end, which the first does not see.
func TestALossBeyondTheFirstHorizonCounts(t *testing.T) {
	const corridor = `mdp module m x : [0..4200]; lost : bool;
		[on]   !lost & x<4200 -> (x<4190 ? 1 : 0.5):(x'=x+1) + (x<4190 ? 0 : 0.5):(lost'=true);
		[turn] !lost & x<4200 -> (x<4190 ? 0.5 : 1):(x'=x+1) + (x<4190 ? 0.5 : 0):(lost'=true);
		[end]  lost | x=4200 -> true; endmodule`
	m := Compress(t, Load(t, corridor, "Pmax=? [F x=4200]"))
	if m.States() < leastHorizon*horizonGrowth {
		t.Fatalf("%d states make for one horizon", m.States())
	}
	p := New(m, Nodes, 0.9)
	defer p.Close()
	if finish(t, p, 2); p.Bound != 1 || p.Found() == nil {
		t.Errorf("got the bound %d and the tree %v, want a tree of 1 node", p.Bound, p.Found())
	}
}
