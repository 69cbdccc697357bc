package reduce_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/synth"
	"dtshrink/tree"
)

// start is one start of one requirement, as brute force sees it.
type start struct {
	*MDP
	model, requirement int
	kept               bool
	threshold          float64
}

// task is a random list of requirements.
type task struct {
	*Pair
	model        *mdp.Model
	input        *tree.Node // may be nil
	policy       *mdp.Policy
	budget       reduce.Budget
	strict       bool
	starts       []start
	requirements int
	unattainable bool // a kept threshold is beyond its own optimum
}

const keepError = 0.13

// randomTask draws several initial states, further starts, a kept threshold or query, and a second model, in any mix.
func randomTask(t *testing.T, main Objective, seed uint64, withInput bool) *task {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 7))
	k := &task{Pair: RandomPair(main, seed, 5, 1+rng.IntN(4)/3)}
	o := mdp.Options{Property: main.String(), Constants: map[string]string{"K": "0"}, KeepError: new(keepError)}
	models := 1 + rng.IntN(2)
	if models == 2 {
		o.Also = []map[string]string{{"K": "1"}}
	}
	if rng.IntN(2) == 0 {
		o.From = []string{"true", `y=0 | "init"`}[rng.IntN(2)]
	}
	if withInput {
		k.input = k.Both().RandomTree(rng, 3)
	}
	kept, form := Objectives()[rng.IntN(len(Objectives()))], rng.IntN(3)
	stated := between(k.View(0, kept, 0), rng)
	switch relation := map[bool]string{true: ">=", false: "<="}[kept.Maximize]; form {
	case 1:
		o.Keep = []string{kept.String()}
	case 2:
		comparison := fmt.Sprintf("%s%v", relation, stated)
		o.Keep = []string{strings.NewReplacer("max=?", comparison, "min=?", comparison).Replace(kept.String())}
	}

	loss := []float64{0, 0.037, 0.31}[rng.IntN(3)]
	normalized := rng.IntN(2) == 0
	for model := range models {
		for _, i := range k.Reachable(model) {
			if i < k.Initials || o.From == "true" || o.From != "" && k.Models[model].States[i].Y == 0 {
				s := start{MDP: k.View(model, main, i), model: model, requirement: k.requirements}
				normalized = normalized && !math.IsInf(s.RandomValue(), 0)
				k.starts = append(k.starts, s)
			}
		}
		k.requirements++
		for i := 0; i < k.Initials && o.Keep != nil; i++ {
			s := start{MDP: k.View(model, kept, i), model: model, requirement: k.requirements, kept: true, threshold: stated}
			base := s.Optimum()
			k.unattainable = k.unattainable || form == 2 && !s.AtLeast(base, stated)
			if withInput {
				base = s.Value(s.Play(k.input))
			}
			if form == 1 {
				s.threshold = s.less(base, keepError*math.Abs(base))
			}
			k.starts = append(k.starts, s)
		}
		k.requirements += len(o.Keep)
	}
	if k.budget = reduce.Absolute(loss); normalized {
		k.budget = reduce.Normalized(loss)
	}
	for i, s := range k.starts {
		if best := s.Optimum(); !s.kept && normalized {
			k.starts[i].threshold = s.less(best, loss*math.Abs(best-s.RandomValue()))
		} else if !s.kept {
			k.starts[i].threshold = s.less(best, loss)
		}
	}
	t.Logf("%+v, %+v, input %v\n%s", o, k.budget, k.input, k.PRISM())
	k.model = Must(mdp.Load(t.Context(), Write(t, "m.prism", k.PRISM()), o))(t)
	if withInput {
		k.policy = Bind(t, k.model, k.input)
	}
	return k
}

// between draws a finite value near the range from random play to the optimum, or one of its ends.
func between(m *MDP, rng *rand.Rand) float64 {
	best, random := min(m.Optimum(), 20), min(m.RandomValue(), 20)
	value := best + (random-best)*[]float64{0, 0.27, 0.63, 1}[rng.IntN(4)]
	value = math.Round(value*64) / 64
	if strings.HasPrefix(m.String(), "P") {
		value = min(value, 1)
	}
	return value + 0
}

// less returns a value made worse by a loss.
func (s start) less(value, loss float64) float64 {
	if math.IsInf(value, 0) {
		return value
	}
	if loss = max(loss, 1e-9*math.Abs(value)); s.Maximize {
		return value - loss
	}
	return value + loss
}

func (k *task) value(s start, p Policy) float64 { return s.Value(k.Own(p, s.model)) }

// meets reports whether a policy of both models meets the kept requirements, and if asked the others.
func (k *task) meets(p Policy, all bool) bool {
	return !slices.ContainsFunc(k.starts, func(s start) bool {
		return k.strict && s.FallsBack(k.Own(p, s.model)) || (all || s.kept) && !s.AtLeast(k.value(s, p), s.threshold)
	})
}

// checkReport compares the figures of each requirement with brute force.
func (k *task) checkReport(t *testing.T, reports []mdp.Requirement, root *tree.Node) {
	t.Helper()
	if len(reports) != k.requirements {
		t.Fatalf("got %d requirements, want %d", len(reports), k.requirements)
	}
	for i, report := range reports {
		starts, missed, named := 0, 0, false
		for _, s := range k.starts {
			if s.requirement != i {
				continue
			}
			starts++
			value, state := s.Value(s.Play(root)), s.States[s.Start]
			if (s.kept || !math.IsNaN(report.Threshold)) && !s.AtLeast(value, s.threshold) {
				missed++
			}
			if report.State == fmt.Sprintf("(x=%d, y=%d)", state.X, state.Y) {
				named = Close(report.Value.Value, value) &&
					(Close(report.Threshold, s.threshold) || math.IsNaN(report.Threshold) && !s.kept)
			}
		}
		if report.Starts != starts || report.Missed != missed || !named {
			t.Errorf("got %+v, want %d starts, of which %d are missed, and the figures of one", report, starts, missed)
		}
	}
}

// eachTask runs a check on some seeds for each main objective.
func eachTask(t *testing.T, seeds uint64, check func(t *testing.T, main Objective, seed uint64)) {
	t.Helper()
	for i, main := range Objectives() {
		for seed := range seeds {
			seed += uint64(i) * seeds
			t.Run(fmt.Sprint(main.Path, seed), func(t *testing.T) {
				t.Parallel()
				check(t, main, seed)
			})
		}
	}
}

// refusesUnattainable checks the error for a kept threshold that no policy meets, and reports whether there is one.
func (k *task) refusesUnattainable(t *testing.T, err error) bool {
	t.Helper()
	if refused := err != nil && strings.Contains(err.Error(), "no policy meets the kept"); refused != k.unattainable {
		t.Fatalf("got %v, where a threshold is unattainable: %v", err, k.unattainable)
	}
	return k.unattainable
}

func TestEveryRequirementIsValued(t *testing.T) {
	eachTask(t, 20, func(t *testing.T, main Objective, seed uint64) {
		k := randomTask(t, main, seed, false)
		root := k.Both().RandomTree(rand.New(rand.NewPCG(seed, 8)), 3)
		evaluation, reports, err := reduce.Check(t.Context(), k.model, Bind(t, k.model, root), k.budget)
		Must(0, err)(t)
		k.checkReport(t, reports, root)
		// The figures are those of an initial state with the worst optimum.
		initial := k.starts[:k.Initials]
		isLead := func(s start) bool {
			return Close(evaluation.Value, s.Value(s.Play(root))) &&
				!slices.ContainsFunc(initial, func(other start) bool { return !s.AtLeast(other.Optimum(), s.Optimum()) })
		}
		if !slices.ContainsFunc(initial, isLead) {
			t.Errorf("got the value %v", evaluation.Value)
		}
	})
}

func TestReducedTreeMeetsItsList(t *testing.T) {
	const listed = 2 // nodes, up to which all trees are tried
	eachTask(t, 16, func(t *testing.T, main Objective, seed uint64) {
		k := randomTask(t, main, seed, seed%3 > 0)
		k.strict = seed%4 == 0
		r, err := reduce.Reduce(t.Context(), k.model, k.policy,
			reduce.Options{Budget: k.budget, Strict: k.strict, Seed: seed, Jobs: 1})
		if k.refusesUnattainable(t, err) {
			return
		}
		least := math.MaxInt
		for policy, size := range k.Both().Least(listed, BySize) {
			if size < least && k.meets(policy, true) {
				least = size
			}
		}
		inputMeets := k.input != nil && k.meets(k.Both().Play(k.input), true)
		if errors.Is(err, reduce.ErrNoTree) {
			if least <= listed || inputMeets || !strings.Contains(err.Error(), "the nearest tree") {
				t.Errorf("got %v, but the least size is %d, and the input meets the list: %v", err, least, inputMeets)
			}
			return
		}
		Must(0, err)(t)
		k.checkReport(t, r.Requirements, r.Tree)
		switch size := r.Tree.Size(); {
		case !k.meets(k.Both().Play(r.Tree), true):
			t.Errorf("got %+v, which misses the list", r)
		case inputMeets && size > k.input.Size():
			t.Errorf("the tree grew from %d to %d nodes", k.input.Size(), size)
		case r.LowerBound > min(least, size), r.Status == synth.Optimal && size > least:
			t.Errorf("got %+v with %d nodes, but the least size is %d", r, size, least)
		case least <= listed && r.Status != synth.Optimal:
			t.Errorf("got %+v with %d nodes, want a proved %d", r, size, least)
		}
	})
}

// worst returns the least normalized value of the main objective's starts, or NaN if one has an infinite optimum.
func (k *task) worst(p Policy) float64 {
	worst := 1.0
	for _, s := range k.starts {
		best, gap := s.Optimum(), math.Abs(s.Optimum()-s.RandomValue())
		switch {
		case s.kept:
			continue
		case math.IsInf(best, 0):
			return math.NaN()
		case math.IsInf(gap, 0) || gap <= 1e-9*math.Abs(best):
			if gap = math.Abs(best); gap < 1e-12 {
				gap = 1
			}
		}
		worst = min(worst, 1-math.Abs(best-k.value(s, p))/gap)
	}
	return worst
}

// The best tree of one test is the same by depth and by size.
func TestBestValueKeepsItsList(t *testing.T) {
	eachTask(t, 8, func(t *testing.T, main Objective, seed uint64) {
		k := randomTask(t, main, seed, false)
		want, exists := math.Inf(-1), false
		for policy := range k.Both().Least(1, BySize) {
			if k.meets(policy, false) {
				want, exists = max(want, k.worst(policy)), true
			}
		}
		check := func(root *tree.Node, reports []mdp.Requirement) {
			k.checkReport(t, reports, root)
			policy := k.Both().Play(root)
			if got := k.worst(policy); !k.meets(policy, false) || root.Size() > 1 || got < want-1e-7 {
				t.Errorf("got %v with the worst normalized value %v, want %v", root, got, want)
			}
		}
		byDepth, errDepth := synth.Synthesize(t.Context(), k.model, synth.Options{Depth: 1, Seed: seed, Jobs: 1})
		bySize, errSize := reduce.Reduce(t.Context(), k.model, nil, reduce.Options{MaxNodes: new(1), Seed: seed, Jobs: 1})
		switch {
		case k.refusesUnattainable(t, errDepth) && k.refusesUnattainable(t, errSize):
		case !exists:
			if !errors.Is(errDepth, synth.ErrNotFound) || !errors.Is(errSize, reduce.ErrNoTree) {
				t.Errorf("got %v and %v, where no tree meets the kept properties", errDepth, errSize)
			}
		default:
			Must(0, errors.Join(errDepth, errSize))(t)
			check(byDepth.Tree, byDepth.Requirements())
			check(bySize.Tree, bySize.Requirements)
			if w := byDepth.Worst; byDepth.Status != synth.Optimal ||
				w != nil && (w.Bound < want-1e-7 || math.Abs(w.Normalized-want) > 1e-7) {
				t.Errorf("got %+v and %+v, want a proved %v", byDepth, w, want)
			}
		}
	})
}
