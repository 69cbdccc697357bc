package mdptest

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"dtshrink/tree"
)

// Policy holds, for each state, a bit for each choice that it plays uniformly.
type Policy [16]uint8

// Ends reports whether the objective is decided in a state.
func (m *MDP) Ends(s State) bool {
	if m.Path == "D" || m.Path == "C" {
		return false
	}
	return s.Goal && m.Path != "G" || s.Bad && (m.Path == "U" || m.Path == "G" || m.Path == "W")
}

// selects returns the choices that an action plays in a state.
func (m *MDP) selects(s State, action string) (bits uint8) {
	count := map[string]int{}
	for i, c := range s.Choices {
		if count[c.Label]++; action == c.Label || action == fmt.Sprintf("%s#%d", c.Label, count[c.Label]) {
			bits |= 1 << i
		}
	}
	if bits == 0 || m.Ends(s) {
		return 1<<len(s.Choices) - 1
	}
	return bits
}

// Play returns the policy of a tree with one action a leaf.
func (m *MDP) Play(root *tree.Node) (p Policy) {
	for i, s := range m.States {
		n := root
		for n.Test != nil {
			n = Child(n, s.value)
		}
		p[i] = m.selects(s, n.Actions[0])
	}
	return p
}

// chain returns the transition matrix and the rewards of a policy, and which states reach which.
func (m *MDP) chain(p Policy) (step *mat.Dense, reward []float64, reaches [16][16]bool) {
	n := len(m.States)
	step, reward = mat.NewDense(n, n, nil), make([]float64, n)
	for i, s := range m.States {
		var played []Choice
		for k, c := range s.Choices {
			if p[i]>>k&1 != 0 && !m.Ends(s) {
				played = append(played, c)
			}
		}
		for _, c := range played {
			reward[i] += c.Reward / float64(len(played))
			for t, prob := range c.Prob {
				step.Set(i, t, step.At(i, t)+prob/float64(len(played)))
				reaches[i][t] = reaches[i][t] || prob > 0
			}
		}
		if reaches[i][i] = true; played == nil && !m.Ends(s) {
			step.Set(i, i, 1)
		}
	}
	for k := range n {
		for i := range n {
			for j := range n {
				reaches[i][j] = reaches[i][j] || reaches[i][k] && reaches[k][j]
			}
		}
	}
	return step, reward, reaches
}

// Agree reports whether q plays as p does in every state that p reaches.
func (m *MDP) Agree(p, q Policy) bool {
	_, _, reaches := m.chain(p)
	for i := range m.States {
		if reaches[m.Start][i] && p[i] != q[i] {
			return false
		}
	}
	return true
}

// Value solves the chain of a policy as one linear system.
func (m *MDP) Value(p Policy) float64 {
	n := len(m.States)
	step, reward, reaches := m.chain(p)
	system, right := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i, s := range m.States {
		system.Set(i, i, 1)
		mayEnd, factor := m.Path == "D", 1.0
		for j, t := range m.States {
			mayEnd = mayEnd || reaches[i][j] && m.Ends(t)
			if m.Path == "C" { // a run can leave the states that it may come back to
				mayEnd = mayEnd || reaches[i][j] && !reaches[j][i]
			}
		}
		switch {
		case !reaches[m.Start][i]:
			continue
		case !mayEnd && (m.Path == "R" || m.Path == "T" || m.Path == "C" && reward[i] > 0):
			return math.Inf(1)
		case !mayEnd && (m.Path == "G" || m.Path == "W"),
			m.Ends(s) && s.Goal && (m.Path == "F" || m.Path == "U" || m.Path == "W"):
			right.SetVec(i, 1)
			continue
		case !mayEnd || m.Ends(s):
			continue
		case m.Path == "T":
			right.SetVec(i, 1)
		case m.Path == "R" || m.Path == "C":
			right.SetVec(i, reward[i])
		case m.Path == "D":
			right.SetVec(i, reward[i])
			factor = discount
		}
		for j := range n {
			system.Set(i, j, system.At(i, j)-factor*step.At(i, j))
		}
	}
	var x mat.VecDense
	if err := x.SolveVec(system, right); err != nil {
		panic(err)
	}
	return x.AtVec(m.Start)
}

// Better returns the better of two values.
func (m *MDP) Better(a, b float64) float64 {
	if m.Maximize {
		return max(a, b)
	}
	return min(a, b)
}

// AtLeast reports whether a is as good as b, but for rounding.
func (m *MDP) AtLeast(a, b float64) bool { return m.Better(a, b) == a || Close(a, b) }

// Close reports whether two values are equal but for rounding.
func Close(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-11*(1+min(math.Abs(a), math.Abs(b)))
}

// Optimum tries every deterministic policy.
func (m *MDP) Optimum() float64 {
	var best func(p Policy, i int) float64
	best = func(p Policy, i int) float64 {
		if i == len(m.States) {
			return m.Value(p)
		}
		p[i] = 1
		value := best(p, i+1)
		for k := 1; k < len(m.States[i].Choices); k++ {
			p[i] = 1 << k
			value = m.Better(value, best(p, i+1))
		}
		return value
	}
	return best(Policy{}, 0)
}

// RandomValue returns the value of uniform play.
func (m *MDP) RandomValue() float64 { return m.Value(m.Play(tree.Leaf(tree.Random))) }

// Least returns the policies of all trees, each with the least measure of a tree
// that plays it, up to most. Combine gives the measure of a tree from those of its children.
func (m *MDP) Least(most int, combine func(yes, no int) int) map[Policy]int {
	least, byMeasure := map[Policy]int{}, make([][]Policy, max(most, 0)+1)
	add := func(p Policy, measure int) {
		if _, ok := least[p]; !ok {
			least[p], byMeasure[measure] = measure, append(byMeasure[measure], p)
		}
	}
	for _, action := range m.Actions() {
		add(m.Play(tree.Leaf(action)), 0)
	}
	passing := m.passingStates()
	for measure := 1; measure <= most; measure++ {
		for pair := range measure * measure {
			if a, b := pair/measure, pair%measure; combine(a, b) == measure {
				eachSplit(byMeasure[a], byMeasure[b], passing, func(p Policy) { add(p, measure) })
			}
		}
	}
	return least
}

// passingStates lists, for each test, the states in which it holds.
func (m *MDP) passingStates() (passing [][]int) {
	for _, holds := range m.allTests() {
		var states []int
		for i, s := range m.States {
			if holds(s) {
				states = append(states, i)
			}
		}
		passing = append(passing, states)
	}
	return passing
}

// eachSplit visits every policy that is one of yeses in the states that pass a test, and one of noes in the others.
func eachSplit(yeses, noes []Policy, passing [][]int, visit func(Policy)) {
	for _, yes := range yeses {
		for _, no := range noes {
			for _, states := range passing {
				p := no
				for _, i := range states {
					p[i] = yes[i]
				}
				visit(p)
			}
		}
	}
}

// ByDepth measures trees by depth.
func ByDepth(yes, no int) int { return max(yes, no) + 1 }

// BySize measures trees by inner nodes.
func BySize(yes, no int) int { return yes + no + 1 }
