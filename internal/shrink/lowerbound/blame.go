package lowerbound

import (
	"math"
	"slices"

	"dtshrink/internal/bitset"
)

// blame is called after one rule was ruled out. It returns the need to play one of the forbidden choices that would
// have gained, or nil if those are not known. A descent proves that need, and otherwise it is only likely.
func (p *Prover) blame() (_ *need, isProved bool) {
	x := p.relaxation
	part := x.failed
	switch part.ruledOut {
	case byDescent:
		isBlamed := func(_, c int32) bool { return part.descent.Blamed[c] }
		// In a strict problem, a choice may also be forbidden for what the rule does to its successors.
		return p.needOf(part, part.descent.Reached, isBlamed), !p.m.Strict
	case bySolving:
		copy(part.values, part.descent.Values)
		for _, s := range part.optimizer.Order {
			part.values[s] = part.optimizer.Values[s]
		}
		return p.needOf(part, part.optimizer.Order, part.seemsToGain), false
	}
	return nil, false
}

// seemsToGain reports whether choice c of state s is forbidden, and beats the state's entry in p.values.
func (p *relaxedPart) seemsToGain(s, c int32) bool {
	const rounding = 1e-9
	if p.allowed[c] {
		return false
	}
	q := p.Q(c, p.values)
	return q-p.values[s] > rounding*math.Abs(q) || math.IsInf(q, 1)
}

// needOf returns the need to play a blamed choice in one of some states of a part, or nil if none is blamed.
func (p *Prover) needOf(part *relaxedPart, states []int32, isBlamed func(s, c int32) bool) *need {
	n := &need{emptyBox(p.m.Width), p.noActions()}
	var blamed []bool // by slot
	for _, s := range states {
		blamed = blamed[:0]
		for c := part.ChoiceStart[s]; c < part.ChoiceStart[s+1]; c++ {
			blamed = append(blamed, isBlamed(s, c))
		}
		if p.work += 5 + 2*len(blamed); slices.Contains(blamed, true) {
			n.box.stretch(p.m.Bins(part.First + s))
			p.addPlayers(n.actions, p.m.Menu[part.First+s], blamed)
		}
	}
	if n.actions.First() < 0 {
		return nil
	}
	return n
}

// addPlayers adds to a set the actions that play one of the marked slots of a menu.
func (p *Prover) addPlayers(actions bitset.Set, menu int32, marked []bool) {
	for _, o := range p.m.Offers(menu) {
		if i := p.relaxation.index[o.Action]; i >= 0 && marked[o.Slot] {
			actions.Add(i)
		}
	}
	if marked[0] {
		actions.Join(p.fallingBack(menu))
	}
	p.work += 10 + p.m.Width
}

// fallingBack returns the actions that play the fallback in the states with a menu. The caller must not change it.
func (p *Prover) fallingBack(menu int32) bitset.Set {
	if p.unoffered[menu] == nil {
		offered := p.noActions()
		p.addOffered(offered, menu)
		p.unoffered[menu] = p.allBut(offered)
	}
	return p.unoffered[menu]
}
