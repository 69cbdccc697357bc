package reduce

import (
	"errors"
	"testing"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/synth"
	"dtshrink/tree"
)

func TestCertificateDoesNotTrustTheSearch(t *testing.T) {
	r := liar(t, Options{})
	honest := int(r.shrinker.Found[len(r.shrinker.Found)-2].Tree.Size)
	if result := Must(r.certify(t.Context(), synth.Stalled))(t); result.Tree.Size() != honest ||
		result.Evaluation.Low < result.Threshold {
		t.Errorf("got %+v, want the last tree that really meets the budget", result)
	}
	r.shrinker.Found = r.shrinker.Found[1:]
	if result := Must(r.certify(t.Context(), synth.Stalled))(t); result.Evaluation.Low < result.Threshold {
		t.Errorf("got %+v, want the optimal tree", result)
	}
	r.shrinker.Optimal = compressed.Leaf(compressed.Fallback)
	if _, err := r.certify(t.Context(), synth.Stalled); !errors.Is(err, ErrNoTree) {
		t.Errorf("got %v, want ErrNoTree", err)
	}
}

// liar returns a run whose search has just claimed that random play is worth 1.
func liar(t *testing.T, o Options) *reduction {
	t.Helper()
	r := &reduction{Options: o, problems: (*problem.Handle)(Courier(t)).List()}
	Must(0, errors.Join(r.checkOptions(), r.measure(t.Context()), r.start(t.Context())))(t)
	r.shrinker.Record(compressed.Candidate{Tree: compressed.Leaf(compressed.Fallback), Value: 1}, portfolio.BySearch)
	return r
}

func TestACheckpointDoesNotTrustTheSearch(t *testing.T) {
	var written []*tree.Node
	r := liar(t, Options{Checkpoint: func(root *tree.Node) error {
		written = append(written, root)
		return nil
	}})
	written, r.saves = nil, portfolio.Pacer{} // the tree that the run started from was written
	Must(0, r.report(t.Context()))(t)
	if len(written) > 0 {
		t.Errorf("the checkpoint has a tree of %d nodes that misses the budget", written[0].Size())
	}
}

func TestATreeBeyondMaxNodesIsNoResult(t *testing.T) {
	r := liar(t, Options{MaxNodes: new(3)})
	r.shrinker.Found = []portfolio.Finding{{Candidate: compressed.Candidate{Tree: r.shrinker.Optimal, Value: 1}}}
	if result := Must(r.certify(t.Context(), synth.Stalled))(t); result.Tree.Size() > 3 {
		t.Errorf("got %d nodes, want at most 3", result.Tree.Size())
	}
}

// A name such as act7 is replaced by what it means in the main model, which it need not mean in another.
func TestARenamedInputIsCertifiedAgain(t *testing.T) {
	r := liar(t, Options{})
	renamed := &bind.Policy{Named: tree.Leaf(tree.Random), Meanings: []bind.Meaning{{}}, Others: []*bind.Policy{{}}}
	if Must(0, r.holdGiven(t.Context(), renamed, r.list.Optima()))(t); r.given != nil {
		t.Error("random play is held as a result, on the strength of the values of another policy")
	}
}
