package mdp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// bounded is a bounded property of a random model, which value iteration on counts can check.
type bounded struct {
	*MDP
	relation string
	limit    float64
	byReward bool
}

func (b bounded) within(count float64) bool {
	return map[string]bool{"<=": count <= b.limit, "<": count < b.limit, ">=": count >= b.limit,
		">": count > b.limit}[b.relation]
}

// solve returns the value from the first state. Play combines the values of a state's choices.
func (b bounded) solve(play func(state int, count float64, values []float64) float64) float64 {
	// All rewards are multiples of a half, and no count above top differs from it.
	top := 2*b.limit + 2
	type node struct {
		state int
		count float64
	}
	values := map[node]float64{}
	for moved := true; moved; {
		moved = false
		for halves := top; halves >= 0; halves-- {
			for i, s := range b.States {
				here := node{i, halves / 2}
				next := b.step(s, here.count, func(to int, count float64) float64 { return values[node{to, min(count, top/2)}] },
					func(q []float64) float64 { return play(i, here.count, q) })
				moved = moved || math.Abs(next-values[here]) > 1e-15
				values[here] = next
			}
		}
	}
	if b.Path == "G" || b.Path == "W" {
		return 1 - values[node{}]
	}
	return values[node{}]
}

// step is one Bellman step. For G and W it works on the chance of a violation.
func (b bounded) step(s State, count float64, later func(to int, count float64) float64,
	play func([]float64) float64) float64 {
	hit := map[string]bool{"F": s.Goal, "U": s.Goal, "G": s.Bad, "W": s.Bad && !s.Goal}[b.Path]
	stops := b.Path == "U" && s.Bad || b.Path == "W" && (s.Bad || s.Goal)
	switch {
	case hit && b.within(count):
		return 1
	case stops, b.Path == "C" && !b.within(count+1):
		return 0
	}
	choices := s.Choices
	if len(choices) == 0 {
		if b.byReward {
			return 0
		}
		choices = []Choice{{Prob: make([]float64, len(b.States))}}
		choices[0].Prob[slices.IndexFunc(b.States, func(t State) bool { return t.X == s.X && t.Y == s.Y })] = 1
	}
	var q []float64
	for _, c := range choices {
		cost, value := 1.0, 0.0
		if b.byReward {
			cost = c.Reward
		}
		if b.Path == "C" {
			value = c.Reward
		}
		for to, p := range c.Prob {
			value += p * later(to, count+cost)
		}
		q = append(q, value)
	}
	return play(q)
}

func (b bounded) property() string {
	bound := fmt.Sprint(b.relation, b.limit)
	if b.byReward {
		bound = []string{`{"r"}` + bound, `^{rew{"r"}` + bound + "}"}[int(b.limit)%2]
	}
	operator := "[" + b.Path
	if b.Path == "U" || b.Path == "W" {
		operator = " " + b.Path
	}
	return strings.Replace(b.String(), operator, operator+bound, 1)
}

func TestBoundsEqualIteration(t *testing.T) {
	for _, o := range Objectives() {
		if !strings.Contains("FUGWC", o.Path) {
			continue
		}
		for seed := range uint64(120) {
			rng := rand.New(rand.NewPCG(seed, 11))
			b := bounded{MDP: Random(o, seed, 6), relation: []string{"<=", "<", ">=", ">"}[rng.IntN(4)],
				limit: float64(rng.IntN(6))}
			b.States[0].Goal = seed%10 == 0
			if o.Path == "C" {
				b.relation = strings.Replace(b.relation, ">", "<", 1)
				for _, s := range b.States {
					for i := range s.Choices {
						s.Choices[i].Reward -= float64(seed % 3 * 2) // none, some or all of the rewards are negative
					}
				}
			} else if b.byReward = rng.IntN(2) == 0; b.byReward && seed%2 == 0 {
				b.limit += 0.5
				b.States[1].Choices = slices.Clone(b.States[1].Choices)
				for i := range b.States[1].Choices {
					b.States[1].Choices[i].Reward /= 2
				}
			}
			if b.relation == "<" && b.limit == 0 {
				b.relation = "<="
			}
			checkBounded(t, b, rng)
		}
	}
}

func checkBounded(t *testing.T, b bounded, rng *rand.Rand) {
	t.Helper()
	m := Load(t, b.DRN(), b.property())
	best := b.solve(func(_ int, _ float64, q []float64) float64 {
		if b.Maximize != (b.Path == "G" || b.Path == "W") {
			return slices.Max(q)
		}
		return slices.Min(q)
	})
	// A tree that changes its mind after the first step, or one that knows nothing of the counter.
	early, late := b.RandomTree(rng, 2), b.RandomTree(rng, 2)
	root := tree.Split(m.Vars()[2], 0, early, late)
	if rng.IntN(2) == 0 || b.limit == 0 && b.relation == ">=" {
		root, late = early, early
	}
	endless := &MDP{Objective: Objective{Path: "D"}, States: b.States}
	played := b.solve(func(state int, count float64, q []float64) float64 {
		bits := endless.Play(map[bool]*tree.Node{true: early, false: late}[count == 0])[state]
		sum, n := 0.0, 0.0
		for i, value := range q {
			if bits>>i&1 != 0 || len(q) == 1 {
				sum, n = sum+value, n+1
			}
		}
		return sum / n
	})
	got := Must(m.Evaluate(t.Context(), Bind(t, m, root)))(t).Value
	if optimum := optimum(t, m); !Close(optimum, best) || !Close(got, played) {
		t.Fatalf("%s has the optimum %v and the value %v, want %v and %v\n%s",
			b.property(), optimum, got, best, played, b.DRN())
	}
}

// Each spelling has the value of a plain one, or 1 minus that of its opposite.
func TestSpellingsAgree(t *testing.T) {
	same := map[string]string{
		`Pmax=? [F[0,2] "goal"]`:                                 `Pmax=? [F<=2 "goal"]`,
		`Pmax=? [F=0 "goal"]`:                                    `Pmax=? [F<=0 "goal"]`,
		`Pmax=? [F steps<=2 x=1]`:                                `Pmax=? [F<=2 x=1]`,
		`Pmax=? [F time[0,2] (x=1)]`:                             `Pmax=? [F<=2 x=1]`,
		`Pmax=? [F{steps>1} "goal"]`:                             `Pmax=? [F>=2 "goal"]`,
		`Pmax=? [F^{<=2} "goal"]`:                                `Pmax=? [F<=2 "goal"]`,
		`Pmax=? [!"bad" U rew{"r"}<=2 !"init"]`:                  `Pmax=? [!"bad" U{"r"}<=2 !"init"]`,
		`Pmax=? [F rew<3 "goal"]`:                                `Pmax=? [F{"r"}[0,2] "goal"]`,
		`Pmax=? [F^{{"r"}<=2} "goal"]`:                           `Pmax=? [F{rew{"r"}<=2} "goal"]`,
		`const steps = 9; Pmax=? [F steps<=4]`:                   `Pmax=? [F false]`,
		`const time = 1; Pmax=? [F time<4 & x=1]`:                `Pmax=? [F x=1]`,
		`Rmax=? [C steps<=2]`:                                    `Rmax=? [C<=2]`,
		`Rmax=? [C{steps<=2}]`:                                   `Rmax=? [C<=2]`,
		`Rmax=? [C{0.9}]`:                                        `Rmax=? [Cdiscount=0.9]`,
		`const double d = 0.5; Rmin=? [C{d}{y=0 | "init"}{max}]`: `filter(max, Rmin=? [Cdiscount=0.5], y=0 | "init")`,
		`const double d = 0.5; filter(max, Rmin=? [C{d}])`:       `filter(max, Rmin=? [Cdiscount=0.5])`,
		`Rmin=? [C{"init"}]`:                                     `Rmin=? [C]`,
		`Rmax=? [C<=60 discount=0.5]`:                            `Rmax=? [Cdiscount=0.5]`,
		`Rmax=? [C<=1 discount=0.5]`:                             `Rmax=? [C<=1]`,
		`<<*>> Pmin=? [F "goal"]`:                                `Pmin=? [F "goal"]`,
		`[[*]] (Pmax=? [F "goal"])`:                              `Pmax=? [F "goal"]`,
		`filter(print, Pmax=? [F "goal"], y=1)`:                  `Pmax=? [F "goal"]`,
		`P>=0.5 [F "goal" {y=0 | "init"}]`:                       `filter(min, Pmax=? [F "goal"], y=0 | "init")`,
		`filter(forall, (!"goal") => (P>=0.5 [F "goal"]))`:       `filter(min, Pmax=? [F "goal"], !"goal")`,
		`"init" => P<0.5 [F "goal"]`:                             `Pmin=? [F "goal"]`,
		`x>=0 => P<0.5 [F "goal"]`:                               `Pmin=? [F "goal"]`,
		`Pmax=? [((F "goal"))]`:                                  `Pmax=? [F "goal"]`,
		`(Pmin=? [!(G !"goal")])`:                                `Pmin=? [F "goal"]`,
		`Pmax=? ["goal" R !"bad"]`:                               `Pmax=? [!"bad" W !"bad" & "goal"]`,
		`Pmin=? [!(!(!"bad" U<=2 "goal"))]`:                      `Pmin=? [!"bad" U^{steps<3} "goal"]`,
		`Rmin=? [true U "goal"]`:                                 `Rmin=? [F "goal"]`,
		`Pmax=? [F "goal" {y=0 | "init"}{min}]`:                  `filter(min, Pmax=? [F "goal"], y=0 | "init")`,
		`filter(state, Pmax=? [F "goal"], "init")`:               `Pmax=? [F "goal"]`,
		`const k = 2; Pmax=? [F<=k (x=1 | "goal")]`:              `Pmax=? [F<=2 x=1 | "goal"]`,
		`Pmax=? [!(!"bad" U "goal")]`:                            `1-Pmin=? [!"bad" U "goal"]`,
		`Pmin=? ["bad" R<=3 !"goal"]`:                            `1-Pmax=? [!"bad" U<=3 "goal"]`,
		`filter(first, Pmax=? [F "goal"], true)`:                 `Pmax=? [F "goal"]`,
		`filter(forall, P>=0.5 [F "goal"], y=y)`:                 `filter(min, Pmax=? [F "goal"])`,
		`Pmax=? [!("goal" W "bad")]`:                             `1-Pmin=? ["goal" W "bad"]`,
		`Pmax=? [F^{rew>=0} "goal"]`:                             `Pmax=? [F "goal"]`,
		`filter(sum, Rmin=? [C<=1], "init" & y<=y+1)`:            `Rmin=? [C<2]`,
	}
	for seed := range uint64(25) {
		drn := Random(Objective{Path: "U"}, seed, 7).DRN()
		for spelled, plain := range same {
			plain, opposite := strings.CutPrefix(plain, "1-")
			got, want := optimum(t, Load(t, drn, spelled)), optimum(t, Load(t, drn, plain))
			if opposite {
				want = 1 - want
			}
			if !Close(got, want) {
				t.Errorf("seed %d: %s is %v, want %v", seed, spelled, got, want)
			}
		}
	}
}

func TestFiltersEqualBruteForce(t *testing.T) {
	for _, o := range Objectives() {
		for seed := range uint64(12) {
			pair := RandomPair(o, seed, 5, 1+int(seed%2))
			root := pair.Models[0].RandomTree(rand.New(rand.NewPCG(seed, 12)), 2)
			var optima, values []float64
			states := pair.Reachable(0)
			slices.SortFunc(states, func(a, b int) int {
				s, u := pair.Models[0].States[a], pair.Models[0].States[b]
				return 2*s.X + s.Y - 2*u.X - u.Y
			})
			for _, s := range states {
				view := pair.View(0, o, s)
				optima, values = append(optima, view.Optimum()), append(values, view.Value(view.Play(root)))
			}
			sum := func(all []float64) (sum float64) {
				for _, x := range all {
					sum += x
				}
				return sum
			}
			for name, combine := range map[string]func([]float64) float64{
				"min": slices.Min[[]float64], "max": slices.Max[[]float64], "sum": sum,
				"avg":   func(all []float64) float64 { return sum(all) / float64(len(all)) },
				"first": func(all []float64) float64 { return all[0] },
			} {
				options := mdp.Options{Property: fmt.Sprintf("filter(%s, %s)", name, o), Constants: map[string]string{"K": "0"}}
				m := Must(mdp.Load(t.Context(), Write(t, "m", pair.PRISM()), options))(t)
				e := Must(m.Evaluate(t.Context(), Bind(t, m, root)))(t)
				checkBounds(t, options.Property, Must(m.Range(t.Context()))(t).Optimum, combine(optima))
				checkBounds(t, "a tree under "+options.Property, mdp.Bounds{Low: e.Low, Value: e.Value, High: e.High},
					combine(values))
			}
		}
	}
}

func TestABoundThatWouldNotFitIsRefusedWithItsSize(t *testing.T) {
	path := Write(t, "m", `mdp module m x : [0..9]; [a] true -> 0.5 : (x'=mod(x+1, 10)) + 0.5 : true; `+
		`endmodule rewards true : 2; endrewards`)
	wantError(t, path, mdp.Options{Property: "Pmax=? [F<=2000000000 false]", MaxStates: 1000},
		"about 2e+10 states and 4e+10 transitions")
	wantError(t, path, mdp.Options{Property: "Pmax=? [F^{rew<=2000000000} false]", MaxStates: 1e5}, "about 1e+10 states")
}
