package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dtshrink/internal/model/sparse"
)

// A gridKind gives the probabilities of a step in the chosen direction and of stopping.
type gridKind struct {
	name           string
	side           int // large enough for a large block with long runs
	forwards, stop float64
	cost           float64 // of each step
	runs           runs    // under the policy that heads for the goal
}

var gridKinds = []gridKind{
	{name: "drift", forwards: 0.7, stop: 1e-3, side: 150, runs: drifting},
	{name: "costs", forwards: 0.7, cost: 1, side: 150, runs: drifting},
	{name: "no drift", forwards: 0.25, stop: 2e-3, side: 46, runs: diffusing},
	{name: "weak drift with costs", forwards: 0.26, stop: 2e-3, cost: 1, side: 46, runs: diffusing},
}

// randomGrid returns a square grid whose last cell is the goal. The choices are east, north, west and south.
func randomGrid(side int, kind gridKind, seed uint64) *sparse.MDP {
	rng, m := rand.New(rand.NewPCG(seed, 0)), sparse.New(0, false)
	if kind.cost > 0 {
		m.Never, m.Endless = math.Inf(-1), math.Inf(-1)
	}
	for s := range side*side - 1 {
		x, y := s%side, s/side
		neighbours := []int{y*side + min(x+1, side-1), min(y+1, side-1)*side + x, y*side + max(x-1, 0), max(y-1, 0)*side + x}
		for chosen := range neighbours {
			row := sparse.Row{Stop: kind.stop * 2 * rng.Float64(), Reward: -kind.cost * (1 + rng.Float64())}
			for direction, to := range neighbours {
				p := (1 - kind.forwards) / 3
				if direction == chosen {
					p = kind.forwards
				}
				row.Add(int32(to), p*(1-row.Stop))
			}
			m.AddChoice(&row)
		}
		m.EndState()
	}
	m.AddChoice(&sparse.Row{Stop: 1, Reward: 1 - kind.cost})
	m.EndState()
	m.Starts = []int32{0}
	return m
}

// iterateValues is plain value iteration over the choices from first(s) up to end(s).
func iterateValues(m *sparse.MDP, first, end func(s int32) int32) []float64 {
	x := make([]float64, m.States())
	for moved := true; moved; {
		moved = false
		for s := int32(len(x) - 1); s >= 0; s-- {
			best := math.Inf(-1)
			for c := first(s); c < end(s); c++ {
				best = max(best, m.Q(c, x))
			}
			moved = moved || math.Abs(best-x[s]) > 1e-14*math.Abs(best)
			x[s] = best
		}
	}
	return x
}

func TestLargeGridsEqualValueIteration(t *testing.T) {
	for seed, kind := range gridKinds {
		t.Run(kind.name, func(t *testing.T) {
			t.Parallel()
			m := randomGrid(kind.side, kind, uint64(seed))
			want := iterateValues(m, func(s int32) int32 { return m.ChoiceStart[s] },
				func(s int32) int32 { return m.ChoiceStart[s+1] })[0]
			got, o, err := Optimum(t.Context(), m)
			if err != nil {
				t.Fatal(err)
			}
			if slack := 1e-10 * math.Abs(want); got[0].Low > want+slack || got[0].High < want-slack ||
				got[0].High-got[0].Low > slack {
				t.Errorf("got %+v, want %v", got[0], want)
			}
			if len(o.chain.solver.large.x) == 0 {
				t.Error("no block was solved as a large one")
			}
		})
	}
}

// The block solver hides a method that fails by trying the next, so each method is tested on its own.
func TestEachMethodSolvesALargeBlock(t *testing.T) {
	for seed, kind := range gridKinds {
		side := kind.side
		m := randomGrid(side, kind, uint64(seed))
		toGoal := func(s int32) int32 {
			if int(s)%side > int(s)/side {
				return m.ChoiceStart[s] + 1
			}
			return m.ChoiceStart[s]
		}
		want := iterateValues(m, toGoal, func(s int32) int32 { return toGoal(s) + 1 })
		chain, k := NewChain(m, Precise), new(block)
		chain.AddStarts(toGoal)
		chain.load(k, 1, want)

		var solver largeSolver
		if got := solver.prepare(k); got != kind.runs {
			t.Errorf("%s: the runs are of kind %v, want %v", kind.name, got, kind.runs)
		}
		check := func(method string, solve func(x []float64) bool) {
			x := make([]float64, k.size())
			if !solve(x) {
				t.Errorf("%s: %s does not converge", kind.name, method)
			}
			isNear := func(got float64, s int32) bool { return math.Abs(got-want[s]) <= 1e-10*math.Abs(want[s]) }
			if !slices.EqualFunc(x, chain.Members(1), isNear) {
				t.Errorf("%s: %s gives wrong values", kind.name, method)
			}
		}
		check("BiCGSTAB", func(x []float64) bool { return solver.solve(t.Context(), chain.b, x, Precise) })
		if kind.runs == drifting {
			check("Gauss-Seidel", func(x []float64) bool {
				return solver.inOrder(chain.b, x, func() bool { return solver.sweep(t.Context(), Precise) })
			})
			checkFailedSweeps(t, &solver, k, chain.b)
		}
	}
}

// checkFailedSweeps gives a prepared block a tolerance that no iteration meets, as if its drift had been misjudged.
func checkFailedSweeps(t *testing.T, solver *largeSolver, k *block, b []float64) {
	t.Helper()
	x, never := make([]float64, k.size()), Tolerance{Absolute: math.NaN()}
	if solver.solveDrifting(t.Context(), b, x, never) || slices.Max(x) != 0 || slices.Min(x) != 0 {
		t.Error("sweeps that cannot converge succeed, or change the estimate")
	}
	if solver.prepare(k) != short {
		t.Error("a block on which the sweeps failed is swept again")
	}
}

func TestANarrowBlockWithDriftIsEliminated(t *testing.T) {
	const width, length = 5, 500
	m := sparse.New(0, false)
	for s := range int32(width * length) {
		var row sparse.Row
		x, y := s%width, s/width
		row.Add(y*width+(x+1)%width, 0.1)
		row.Add(max(y-1, 0)*width+x, 0.1)
		if y == length-1 {
			row.Stop, row.Reward = 0.8, 1
		} else {
			row.Add(s+width, 0.8)
		}
		m.AddChoice(&row)
		m.EndState()
	}
	m.Starts = []int32{0}
	chain, k, x := NewChain(m, Precise), new(block), make([]float64, m.States())
	chain.AddStarts(func(s int32) int32 { return s })
	chain.load(k, 0, x)
	if got := new(largeSolver).prepare(k); got != drifting {
		t.Fatalf("the runs are of kind %v", got)
	}
	if err := chain.solver.solve(t.Context(), k, chain.b, x, Precise); err != nil || !k.factored {
		t.Errorf("the block was not eliminated; error %v", err)
	}
}

func TestAMethodThatKeepsFailingIsSeldomTried(t *testing.T) {
	const blocks = 1000
	for _, succeeds := range []bool{false, true} {
		var b backoff
		tries := 0
		for range blocks {
			if !b.skips() {
				b.note(succeeds)
				tries++
			}
		}
		if succeeds && tries != blocks || !succeeds && (tries > blocks/20 || tries < blocks/(longestPause+1)) {
			t.Errorf("with success %v, a method is tried on %d of %d blocks", succeeds, tries, blocks)
		}
	}
}

func TestADescentStaysAboveTheValuesAtEveryHorizon(t *testing.T) {
	m := randomGrid(12, gridKinds[0], 1)
	_, o, err := Optimum(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	d := NewDescent(m, o.Ceiling)
	d.Allowed = make([]bool, m.Choices())
	d.Restrict = func(s int32) { d.Allowed[m.ChoiceStart[s]] = true }
	want := iterateValues(m, func(s int32) int32 { return m.ChoiceStart[s] },
		func(s int32) int32 { return m.ChoiceStart[s] + 1 })
	for _, horizon := range []int32{1, 20, 100, int32(m.States())} {
		before := d.Values[0]
		for d.Horizon = horizon; d.Sweep(); {
			if slices.Max(d.Reached) >= horizon {
				t.Fatalf("a sweep went beyond the horizon %d", horizon)
			}
		}
		for s, bound := range d.Values {
			if bound < want[s]*(1-1e-12) {
				t.Fatalf("at the horizon %d, state %d has the bound %v on %v", horizon, s, bound, want[s])
			}
		}
		if horizon > 1 && d.Values[0] >= before {
			t.Errorf("at the horizon %d, the bound stays at %v", horizon, before)
		}
	}
}

// Once a descent has reached most states of a large model, it sweeps them in sequence.
func TestADescentOnALargeModelStaysAboveTheValues(t *testing.T) {
	m := randomGrid(int(math.Sqrt(leastDense))+5, gridKinds[0], 1)
	_, o, err := Optimum(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	d := NewDescent(m, o.Ceiling)
	d.Allowed = make([]bool, m.Choices())
	first := func(s int32) int32 { return m.ChoiceStart[s] }
	d.Restrict = func(s int32) { d.Allowed[first(s)] = true }
	for explores := true; explores; {
		explores = d.Sweep()
	}
	if len(d.Reached) != m.States() {
		t.Fatalf("the sweeps came to %d of %d states", len(d.Reached), m.States())
	}
	before := slices.Clone(d.Values)
	d.Sweep()
	want, chain := make([]float64, m.States()), NewChain(m, Precise)
	for s := range int32(m.States()) {
		chain.Add(s, first)
	}
	if err := chain.Solve(t.Context(), want); err != nil {
		t.Fatal(err)
	}
	const rounding = 1e-12
	for s, bound := range d.Values {
		if step := m.Q(first(int32(s)), before); bound < want[s]-rounding || bound > step+rounding {
			t.Fatalf("state %d has the bound %v, want it from its value %v up to one step, %v", s, bound, want[s], step)
		}
	}
}

// A descent under a restriction must also bound the MDP that forbids only the choices that it blames.
func TestADescentBlamesEveryChoiceThatItsBoundsRestOn(t *testing.T) {
	for seed := range uint64(10) {
		m, rng := randomGrid(8, gridKinds[0], seed), rand.New(rand.NewPCG(seed, 1))
		_, o, err := Optimum(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		d := NewDescent(m, o.Ceiling)
		d.Allowed, d.Blames = make([]bool, m.Choices()), true
		d.Restrict = func(s int32) { d.Allowed[m.ChoiceStart[s]+rng.Int32N(m.ChoiceStart[s+1]-m.ChoiceStart[s])] = true }
		for range 1 + seed {
			d.Sweep()
		}
		o.Allowed = make([]bool, m.Choices())
		for c, isBlamed := range d.Blamed {
			o.Allowed[c] = !isBlamed
		}
		if err := o.Solve(t.Context()); err != nil {
			t.Fatal(err)
		}
		if bound, value := d.Values[0], o.Values[0]; bound < value*(1-1e-12) || bound >= o.Ceiling[0] {
			t.Errorf("seed %d: got the bound %v, want it from %v up to %v", seed, bound, value, o.Ceiling[0])
		}
	}
}

func BenchmarkGrid(b *testing.B) {
	for _, kind := range gridKinds {
		m := randomGrid(316, kind, 1)
		b.Run(kind.name, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := Optimum(b.Context(), m); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// A walk on a plane fills the matrix in, so its last states are eliminated in a dense one.
func TestAWalkWithNoDriftIsEliminated(t *testing.T) {
	const side = 60
	m := randomGrid(side, gridKind{forwards: 0.25, stop: 1e-3}, 1)
	first := func(s int32) int32 { return m.ChoiceStart[s] }
	want := iterateValues(m, first, func(s int32) int32 { return first(s) + 1 })
	chain, k, x := NewChain(m, Precise), new(block), make([]float64, m.States())
	chain.AddStarts(first)
	chain.load(k, 1, want)
	var e eliminator
	if !e.factor(k, math.MaxInt) || len(e.dense) < leastDenseStates*leastDenseStates {
		t.Fatalf("the dense matrix has %d entries", len(e.dense))
	}
	copy(x, chain.b)
	k.factors.solve(x)
	visits, total := make([]float64, k.size()), 0.0
	visits[0] = 1
	k.factors.solveTransposed(visits)
	for i, s := range chain.Members(1) {
		if total += visits[i] * chain.b[i]; math.Abs(x[i]-want[s]) > 1e-10*want[s] {
			t.Fatalf("state %d has the value %v, want %v", s, x[i], want[s])
		}
	}
	if math.Abs(total-x[0]) > 1e-12*x[0] {
		t.Errorf("the visits earn %v, want %v", total, x[0])
	}
}
