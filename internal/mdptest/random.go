// Package mdptest makes small random MDPs for tests, and solves them by brute
// force with code that shares nothing with the product.
package mdptest

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"dtshrink/tree"
)

// Objective is a property of the labels "goal" and "bad" and the reward "r".
type Objective struct {
	Path     string // F, U, G, W, R, T, C for the total reward, or D for discounted
	Maximize bool
}

// Objectives lists every supported kind, in both directions.
func Objectives() (all []Objective) {
	for _, path := range []string{"F", "U", "G", "R", "T", "D", "W", "C"} {
		all = append(all, Objective{path, true}, Objective{path, false})
	}
	return all
}

const discount = 0.9

func (o Objective) String() string {
	form := map[string]string{"F": `P%s=? [F "goal"]`, "U": `P%s=? [!"bad" U "goal"]`, "G": `P%s=? [G !"bad"]`,
		"R": `R{"r"}%s=? [F "goal"]`, "T": `T%s=? [F "goal"]`, "D": `R%s=? [Cdiscount=0.9]`,
		"W": `P%s=? [!"bad" W "goal"]`, "C": `R%s=? [C]`}[o.Path]
	return fmt.Sprintf(form, o.direction())
}

func (o Objective) direction() string {
	if o.Maximize {
		return "max"
	}
	return "min"
}

// MDP is a small model with the variables x and y. In its file, state 0 is initial.
type MDP struct {
	Objective
	States []State
	Start  int // the state that values are from
	Tests  Tests
}

// State is a state. With no choices, it is a deadlock.
type State struct {
	X, Y      int
	Goal, Bad bool
	Choices   []Choice
}

// Choice is a choice, with a probability for each state.
type Choice struct {
	Label  string
	Reward float64
	Prob   []float64
}

// Random returns an MDP of 3 to most states, rich in what is hard: end
// components, cycles with no reward, deadlocks and labels offered twice.
func Random(o Objective, seed uint64, most int) *MDP {
	rng := rand.New(rand.NewPCG(seed, uint64(o.Path[0])))
	n := 3 + rng.IntN(most-2)
	m := &MDP{Objective: o}
	for i, place := range rng.Perm(2 * ((most + 1) / 2))[:n] {
		s := State{X: place / 2, Y: place % 2, Goal: i == n-1, Bad: i == n-2 && rng.IntN(4) > 0 || i == n-1 && o.Path == "G"}
		for range []int{1, 1, 2, 2, 2, 2, 3, 3, 3, min(i, 1) ^ 1}[rng.IntN(10)] {
			c := Choice{Label: string(rune('a' + rng.IntN(3))), Reward: float64(max(0, rng.IntN(6)-2)), Prob: make([]float64, n)}
			if o.Path == "D" {
				c.Reward = float64(rng.IntN(7) - 3)
			}
			for _, p := range [][]float64{{1}, {0.5, 0.5}, {0.25, 0.75}, {0.1, 0.2, 0.7}}[rng.IntN(4)] {
				c.Prob[rng.IntN(n)] += p
			}
			s.Choices = append(s.Choices, c)
		}
		m.States = append(m.States, s)
	}
	m.States[n-2].Bad = m.States[n-2].Bad || o.Path == "U" || o.Path == "W"
	return m
}

// DRN writes the model in Storm's format.
func (m *MDP) DRN() string {
	var text strings.Builder
	text.WriteString("@type: MDP\n@reward_models\nr\n@model\n")
	for i, s := range m.States {
		labels := ""
		for k, holds := range []bool{i == 0, s.Goal, s.Bad, s.value("odd") == 1} {
			if holds {
				labels += []string{" init", " goal", " bad", " odd"}[k]
			}
		}
		fmt.Fprintf(&text, "state %d [0]%s\n//[x=%d\t& y=%d]\n", i, labels, s.X, s.Y)
		for _, c := range s.Choices {
			fmt.Fprintf(&text, "\taction %s [%v]\n", c.Label, c.Reward)
			for t, p := range c.Prob {
				if p > 0 {
					fmt.Fprintf(&text, "\t\t%d : %v\n", t, p)
				}
			}
		}
	}
	return text.String()
}

// Actions lists what a leaf can say.
func (m *MDP) Actions() []string {
	actions, seen := []string{tree.Random}, map[string]bool{}
	for _, s := range m.States {
		count := map[string]int{}
		for _, c := range s.Choices {
			count[c.Label]++
			for _, name := range []string{c.Label, fmt.Sprintf("%s#%d", c.Label, count[c.Label])} {
				if !seen[name] {
					seen[name], actions = true, append(actions, name)
				}
			}
		}
	}
	return actions
}

// RandomTree returns a tree of at most the given depth.
func (m *MDP) RandomTree(rng *rand.Rand, depth int) *tree.Node {
	if depth == 0 || rng.IntN(5) == 0 {
		actions := m.Actions()
		return tree.Leaf(actions[rng.IntN(len(actions))])
	}
	variable, bound := "y", 0.5
	if rng.IntN(3) > 0 {
		variable, bound = "x", float64(rng.IntN(len(m.States)+2))/2-0.5
	}
	return tree.Split(variable, bound, m.RandomTree(rng, depth-1), m.RandomTree(rng, depth-1))
}
