package mdptest

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Pair is two unrelated MDPs in one PRISM model, which the constant K chooses between.
type Pair struct {
	Models [2]*MDP
	// Initials counts the initial states of each, which come first.
	Initials int
}

// RandomPair returns two MDPs of 3 to most states, with no negative reward.
func RandomPair(o Objective, seed uint64, most, initials int) *Pair {
	p := &Pair{Initials: initials}
	for k := range p.Models {
		p.Models[k] = Random(o, 2*seed+uint64(k), most)
		for _, s := range p.Models[k].States {
			earns := map[string]float64{} // PRISM rewards a label, not a command
			for i, c := range s.Choices {
				if _, ok := earns[c.Label]; !ok {
					earns[c.Label] = math.Abs(c.Reward)
				}
				s.Choices[i].Reward = earns[c.Label]
			}
		}
	}
	return p
}

// PRISM writes the model.
func (p *Pair) PRISM() string {
	var commands, rewards []string
	initial, goal, bad := "false", "false", "false"
	for k, m := range p.Models {
		for i, s := range m.States {
			here := fmt.Sprintf("K=%d & x=%d & y=%d", k, s.X, s.Y)
			for condition, holds := range map[*string]bool{&initial: i < p.Initials, &goal: s.Goal, &bad: s.Bad} {
				if holds {
					*condition += " | " + here
				}
			}
			for _, c := range s.Choices {
				var updates []string
				for t, prob := range c.Prob {
					if prob > 0 {
						updates = append(updates, fmt.Sprintf("%v : (x'=%d) & (y'=%d)", prob, m.States[t].X, m.States[t].Y))
					}
				}
				commands = append(commands, fmt.Sprintf("[%s] %s -> %s;", c.Label, here, strings.Join(updates, " + ")))
				if reward := fmt.Sprintf("[%s] %s : %v;", c.Label, here, c.Reward); !slices.Contains(rewards, reward) {
					rewards = append(rewards, reward)
				}
			}
		}
	}
	return fmt.Sprintf("mdp const K; module m x : [0..9]; y : [0..1];\n%s\nendmodule\nrewards \"r\"\n%s\nendrewards\n"+
		"init %s endinit\nlabel \"goal\" = %s;\nlabel \"bad\" = %s;\n",
		strings.Join(commands, "\n"), strings.Join(rewards, "\n"), initial, goal, bad)
}

// Both returns an MDP with the states of both and no end, for listing trees. It cannot be valued.
func (p *Pair) Both() *MDP {
	return &MDP{Objective: Objective{Path: "D"}, States: slices.Concat(p.Models[0].States, p.Models[1].States)}
}

// Own returns what a policy of Both plays in model k.
func (p *Pair) Own(policy Policy, k int) (own Policy) {
	copy(own[:], policy[k*len(p.Models[0].States):])
	return own
}

// Reachable lists the states of model k that its initial ones lead to, past the goal too.
func (p *Pair) Reachable(k int) (states []int) {
	for i := range p.Initials {
		states = append(states, i)
	}
	for i := 0; i < len(states); i++ {
		for _, c := range p.Models[k].States[states[i]].Choices {
			for t, prob := range c.Prob {
				if prob > 0 && !slices.Contains(states, t) {
					states = append(states, t)
				}
			}
		}
	}
	return states
}

// View returns model k with an objective and a start.
func (p *Pair) View(k int, o Objective, start int) *MDP {
	return &MDP{Objective: o, States: p.Models[k].States, Start: start}
}

// FallsBack reports whether a policy needs a random number in a state that it reaches.
func (m *MDP) FallsBack(p Policy) bool {
	_, _, reaches := m.chain(p)
	for i, s := range m.States {
		if reaches[m.Start][i] && !m.Ends(s) && p[i]&(p[i]-1) != 0 {
			return true
		}
	}
	return false
}
