package lowerbound

import "slices"

// witness is a policy that meets the goal, listed in the decision states that it reaches. A recent witness obeys most
// rules, and those then need no solving.
type witness []play

// play is a state of a part with its choice.
type play struct{ state, choice int32 }

const (
	mostWitnesses = 32
	mostPlays     = 1 << 21 // in all of a part's witnesses
)

// follow sets the chain to that of a policy.
func (p *relaxedPart) follow(policy []int32) {
	p.chain.Reset()
	p.chain.AddStarts(func(s int32) int32 { return policy[s] })
}

// addWitness keeps the policy of the chain.
func (p *relaxedPart) addWitness() {
	var w witness
	for _, s := range p.chain.Order {
		if p.Decides(s) {
			w = append(w, play{s, p.chain.Choice[s]})
		}
	}
	kept := min(len(p.witnesses), mostWitnesses-1, mostPlays/(len(w)+1))
	p.witnesses = slices.Insert(p.witnesses[:kept], 0, w)
}

func (x *relaxation) isWitnessed(p *relaxedPart) bool {
	for i, w := range p.witnesses {
		if x.keeps(p, w) {
			copy(p.witnesses[1:i+1], p.witnesses[:i])
			p.witnesses[0] = w
			return true
		}
	}
	return false
}

// keeps reports whether a witness obeys the rules.
func (x *relaxation) keeps(p *relaxedPart, w witness) bool {
	for i, play := range w {
		if x.restrict(p, play.state); !p.allowed[play.choice] {
			w[0], w[i] = w[i], w[0] // it is likely to break the next rules too
			return false
		}
	}
	return true
}
