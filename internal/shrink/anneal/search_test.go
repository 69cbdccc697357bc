package anneal

import (
	"fmt"
	"slices"
	"testing"

	"dtshrink/dtio"
	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/shrink/compressed"
)

// courierSearch prepares to shrink the example at a normalized error of 1%.
func courierSearch(t testing.TB, jobs int) *Search {
	t.Helper()
	p := (*problem.Handle)(Courier(t)).List().Main()
	m, ends := Compress(t, Courier(t)), Must(p.Ranges(t.Context()))(t).At(0)
	budget := 0.01 * ends.Scale()
	s := New(m, Options{Threshold: ends.Optimum.Value - budget, MaxDepth: Unlimited, Scale: budget}, 1, jobs)
	Must(s.Offer(t.Context(), m.Import(Must(dtio.ReadTree(Root("examples/courier/tree.json")))(t))))(t)
	return s
}

func TestFrontHoldsTrueValuesInOrder(t *testing.T) {
	s := courierSearch(t, 2)
	Must(0, s.Run(t.Context(), 1<<25))(t)
	front, p := s.Front(), (*problem.Handle)(Courier(t)).List().Main()
	if len(front) < 3 {
		t.Fatalf("the front has only %d trees", len(front))
	}
	for i, c := range front {
		if want := Must(p.Certify(t.Context(), s.m.Export(c.Tree)))(t).Starts[0].Value; c.Value < want-1e-5 ||
			c.Value > want+1e-5 {
			t.Errorf("the tree of %d nodes is listed with the value %v, want %v", c.Tree.Size, c.Value, want)
		}
		if i > 0 && (c.Tree.Size <= front[i-1].Tree.Size || c.Value <= front[i-1].Value) {
			t.Errorf("the tree of %d nodes is no improvement on the one before", c.Tree.Size)
		}
	}
}

func BenchmarkMove(b *testing.B) {
	s := courierSearch(b, 1)
	Must(0, s.Run(b.Context(), 1<<22))(b)
	w := s.workers[0]
	for w.current.Tree == nil {
		Must(0, s.Run(b.Context(), 1))(b)
	}
	for b.Loop() {
		w.mutator.mutate(w.current.Tree, w.sampler.samples, Unlimited)
	}
}

func BenchmarkWorkers(b *testing.B) {
	for _, eager := range []bool{false, true} {
		for _, jobs := range []int{1, 2} {
			b.Run(fmt.Sprintf("eager=%t/jobs=%d", eager, jobs), func(b *testing.B) {
				s, evaluations := courierSearch(b, jobs), 0
				s.goal.Eager = eager
				for b.Loop() {
					Must(0, s.Run(b.Context(), 1<<25))(b)
				}
				for _, w := range s.workers {
					evaluations += w.eval.evaluations
				}
				b.ReportMetric(float64(evaluations)/b.Elapsed().Seconds(), "evaluations/s")
			})
		}
	}
}

func TestRunRepeatsForItsSeedAndJobs(t *testing.T) {
	var fronts [2][]uint64
	for i := range fronts {
		s := courierSearch(t, 3)
		for round := range 12 {
			var task func() error
			if round%3 == 0 {
				task = func() error { return nil }
			}
			Must(0, s.RunBeside(t.Context(), 1<<22, task))(t)
		}
		if len(s.race.stages) < 2 {
			t.Fatalf("no line was promoted: %d stages", len(s.race.stages))
		}
		for _, c := range s.Front() {
			fronts[i] = append(fronts[i], c.Tree.Hash)
		}
	}
	if !slices.Equal(fronts[0], fronts[1]) {
		t.Errorf("two runs gave the fronts %x", fronts)
	}
}

func ofSize(nodes int32) Candidate { return Candidate{Tree: &compressed.Tree{Size: nodes}, Value: 1} }

func TestBetterHalfIsPromoted(t *testing.T) {
	for _, c := range []struct {
		own      int32
		others   []int32
		promoted bool
	}{
		{10, nil, false},
		{10, []int32{11}, true},
		{11, []int32{10}, false},
		{10, []int32{10}, false},
		{10, []int32{10, 12, 13}, true},
		{12, []int32{10, 11, 13}, false},
	} {
		r := race{goal: &Options{Threshold: 1, Scale: 1}}
		for _, nodes := range append(c.others, c.own) {
			r.note(result{best: ofSize(nodes)})
		}
		if got := r.promotes(&restart{stages: 1, best: ofSize(c.own)}); got != c.promoted {
			t.Errorf("%+v: promoted is %v", c, got)
		}
	}
}

func TestTheRaceIsLedByTheFirstOfItsBestResults(t *testing.T) {
	r := race{goal: &Options{Threshold: 1, Scale: 1}}
	for _, news := range []result{{0, ofSize(12), strong}, {0, ofSize(10), mild}, {0, ofSize(10), unconfined}} {
		r.note(news)
	}
	if r.leader.confinement != mild {
		t.Errorf("the leader has the confinement %+v, want %+v", r.leader.confinement, mild)
	}
}
