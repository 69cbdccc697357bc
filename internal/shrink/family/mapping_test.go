package family

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dtshrink/internal/bitset"
	. "dtshrink/internal/mdptest"
)

// anyMeets tries every member of a family.
func anyMeets(f *family, demands []demand, member assignment) bool {
	if len(member) == len(f.shape) {
		return !slices.ContainsFunc(demands, func(d demand) bool { return !f.meets(member, 0, d) })
	}
	for value := range f.domain(len(member)).All() {
		if anyMeets(f, demands, append(member, value)) {
			return true
		}
	}
	return false
}

// randomQuestion returns a family with up to three values a node, and some demands.
func randomQuestion(sp *space, rng *rand.Rand) (*family, []demand) {
	shapes := shapes(rng.IntN(5))
	f := sp.whole(shapes[rng.IntN(len(shapes))])
	for n := range f.shape {
		values := f.domain(n).Count()
		clear(f.domain(n))
		for range 3 {
			f.domain(n).Add(rng.IntN(values))
		}
	}
	demands := make([]demand, 2+rng.IntN(6))
	for i := range demands {
		demands[i] = demand{sp.m.Deciding[rng.IntN(len(sp.m.Deciding))], make(bitset.Set, sp.words)}
		for range 1 + rng.IntN(6) {
			demands[i].actions.Add(rng.IntN(len(sp.actions)))
		}
	}
	return f, demands
}

// Both solvers get the same questions, and must give the answers of brute force.
func TestSolvers(t *testing.T) {
	sp := Must(newSpace(Compress(t, Courier(t))))(t)
	for name, solver := range map[string]Solver{"native": Native, "z3": Z3} {
		t.Run(name, func(t *testing.T) {
			if solver == Z3 {
				Require(t, "z3")
			}
			mapper, members, pairs := solver.mapper(), 0, 0
			defer mapper.close()
			for seed := range uint64(400) {
				f, demands := randomQuestion(sp, rand.New(rand.NewPCG(seed, 0)))
				member, core, err := fit(t.Context(), mapper, f, demands, math.MaxInt32)
				if want := anyMeets(f, demands, nil); err != nil || want != (member != nil) {
					t.Fatalf("seed %d: got %v and %v, but brute force says %t", seed, member, err, want)
				}
				if member != nil {
					if members++; !f.has(member) || !anyMeets(f, demands, member) {
						t.Fatalf("seed %d: %v is no solution", seed, member)
					}
					continue
				}
				checkCore(t, f, demands, core)
				if p := Must(mapper.harmonize(t.Context(), core))(t); p != nil {
					pairs++
					checkPair(t, f, core, p)
				}
			}
			if members < 50 || pairs < 50 {
				t.Errorf("the questions gave only %d solutions and %d pairs", members, pairs)
			}
		})
	}
}

func checkCore(t *testing.T, f *family, demands, core []demand) {
	t.Helper()
	if anyMeets(f, core, nil) {
		t.Fatal("a core can be met")
	}
	prefix := 1
	for anyMeets(f, demands[:prefix], nil) {
		prefix++
	}
	for _, d := range core {
		if !slices.ContainsFunc(demands[:prefix], func(e demand) bool { return &e.actions[0] == &d.actions[0] }) {
			t.Fatal("a core reaches beyond the shortest prefix that cannot be met")
		}
	}
}

func checkPair(t *testing.T, f *family, core []demand, p *pair) {
	t.Helper()
	for n := range f.shape {
		if (p.first[n] != p.second[n]) != (n == p.node) || !f.has(p.first) || !f.has(p.second) {
			t.Fatalf("%+v are not two members that differ in one parameter", p)
		}
	}
	for _, d := range core {
		if !f.meets(p.first, 0, d) && !f.meets(p.second, 0, d) {
			t.Fatalf("%+v do not cover the core", p)
		}
	}
	a, b := f.split(p.node, p.first[p.node], p.second[p.node])
	shared, _ := a.domain(p.node).Sides(b.domain(p.node))
	if na, nb := a.domain(p.node).Count(), b.domain(p.node).Count(); shared || na == 0 ||
		nb == 0 || na+nb != f.domain(p.node).Count() {
		t.Fatalf("the split for %+v is no partition", p)
	}
}

// shapes returns every template with a given number of inner nodes.
func shapes(size int) (all []Template) {
	if size == 0 {
		return []Template{{0}}
	}
	for left := range size {
		for _, yes := range shapes(left) {
			for _, no := range shapes(size - 1 - left) {
				all = append(all, join(yes, no))
			}
		}
	}
	return all
}
