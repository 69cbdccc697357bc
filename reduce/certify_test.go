package reduce

import (
	"errors"
	"testing"

	"dtshrink/internal/decision"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/model"
	"dtshrink/internal/problem"
	"dtshrink/internal/search"
	"dtshrink/synth"
)

func TestCertificateDoesNotTrustTheSearch(t *testing.T) {
	r := &reduction{problems: (*problem.Handle)(Courier(t)).List()}
	if err := errors.Join(r.checkOptions(), r.measure(t.Context()), r.start(t.Context())); err != nil {
		t.Fatal(err)
	}
	honest := r.size()
	r.record(search.Candidate{Tree: decision.Leaf(model.Random), Value: 1}, bySearch)
	if result := Must(r.certify(t.Context(), synth.Stalled))(t); result.Tree.Size() != honest || result.Evaluation.Low < result.Threshold {
		t.Errorf("got %+v, want the last tree that really meets the budget", result)
	}
	r.found = r.found[1:]
	if result := Must(r.certify(t.Context(), synth.Stalled))(t); result.Evaluation.Low < result.Threshold {
		t.Errorf("got %+v, want the optimal tree", result)
	}
	r.optimal = decision.Leaf(model.Random)
	if _, err := r.certify(t.Context(), synth.Stalled); !errors.Is(err, ErrNoTree) {
		t.Errorf("got %v, want ErrNoTree", err)
	}
}
