package lowerbound

import (
	"slices"

	"dtshrink/internal/bitset"
)

// need says that every tree that meets the goal gives one of the actions to at least one state of the box.
type need rule

// needsWithin returns the sets of actions of the needs inside a region. The region's leaves must have an action from
// each set. No set contains another.
func (p *Prover) needsWithin(r *region) []bitset.Set {
	for _, n := range p.needs[r.needsSeen:] {
		if n.box.within(r.box) {
			r.needs = withSet(r.needs, n.actions)
			p.work += 4 * len(r.needs)
		}
	}
	p.work += 4 * (len(p.needs) - r.needsSeen)
	r.needsSeen = len(p.needs)
	return r.needs
}

// unmetNeeds returns the sets of actions of the needs that no closed leaf meets. It reports false if one of them has
// none of the free actions.
func (p *Prover) unmetNeeds(free bitset.Set) (unmet []bitset.Set, ok bool) {
	for _, n := range p.needs {
		p.work += 2 + len(p.closed)
		meets := func(leaf rule) bool { return leaf.actions.Meets(n.actions) && leaf.box.meets(n.box) }
		if slices.ContainsFunc(p.closed, meets) {
			continue
		}
		if !n.actions.Meets(free) {
			return nil, false
		}
		p.work += len(unmet)
		unmet = withSet(unmet, n.actions)
	}
	return unmet, true
}

// withSet adds a set to a list, and keeps only the sets that contain no other.
func withSet(sets []bitset.Set, set bitset.Set) []bitset.Set {
	if slices.ContainsFunc(sets, func(old bitset.Set) bool { return old.Within(set) }) {
		return sets
	}
	return append(slices.DeleteFunc(sets, set.Within), set)
}

// fewSuffice reports whether a region may do with at most the given number of actions. It is an implicit hitting set
// search: it tries a set of actions that hits all known needs, and learns a new need whenever the set is ruled out.
func (p *Prover) fewSuffice(r *region, most int) bool {
	for most < r.sufficient && p.goOn() {
		actions := p.hit(p.needsWithin(r), p.actionsFor(r), most)
		if actions == nil {
			return false
		}
		if p.isViable(r, actions, most > 1) {
			r.sufficient = actions.Count()
			break
		}
	}
	return true
}

// leafGroups is the number of groups in which the trees of one leaf are first tried [2, 8].
const leafGroups = 3

// tryInGroups rules out the trees of one leaf, many actions at a time. On a large model each solve takes seconds, and
// a policy that may use one group of the actions seldom meets the goal either.
func (p *Prover) tryInGroups() {
	all := slices.Collect(p.whole.offered.All())
	for group := range slices.Chunk(all, (len(all)+leafGroups-1)/leafGroups) {
		actions := p.noActions()
		for _, action := range group {
			actions.Add(action)
		}
		p.isViable(p.whole, actions, false)
	}
}

// lacks reports whether a region is known to need more than the given action.
func (p *Prover) lacks(r *region, action int) bool {
	return slices.ContainsFunc(p.needsWithin(r), func(needed bitset.Set) bool { return !needed.Has(action) })
}

// isViable reports whether a set of actions is not ruled out for a region on its own. If the set is ruled out, it
// learns a need.
func (p *Prover) isViable(r *region, actions bitset.Set, grows bool) bool {
	if p.work += len(r.viable); slices.ContainsFunc(r.viable,
		func(known bitset.Set) bool { return known.Within(actions) }) {
		return true
	}
	if p.rulesOut(rule{r.box, actions}) {
		p.learn(r, actions, grows)
		return false
	}
	r.viable = append(r.viable, actions)
	return true
}

// learn adds the need that follows from a set of actions that was just ruled out for a region. It makes the need as
// strong as it cheaply can: with a smaller box, and with fewer actions, by further solving if grows is set.
func (p *Prover) learn(r *region, actions bitset.Set, grows bool) {
	n := p.strongest(r, actions)
	if grows {
		p.grow(r, &n, slices.Collect(r.offered.All()))
	}
	p.needs = append(p.needs, n)
}

// strongest returns the need that follows from the last solve, which ruled out a set of actions for a region.
func (p *Prover) strongest(r *region, actions bitset.Set) need {
	plain := need{r.box, p.allBut(actions)}
	if actions.Has(fallback) {
		plain.actions.Intersect(r.offered) // the others play the fallback
	}
	switch n, isProved := p.blame(); {
	case n == nil:
	case isProved:
		return *n
	case n.box.within(r.box) && n.actions.Within(plain.actions):
		isSame := slices.Equal(n.box, plain.box) && slices.Equal(n.actions, plain.actions)
		if !isSame && p.rulesOut(rule{n.box, p.allBut(n.actions)}) {
			return *n
		}
	}
	return plain
}

// grow takes a need of a region, and by bisection allows as many of the other actions as leave the region ruled out.
func (p *Prover) grow(r *region, n *need, others []int) {
	others = slices.DeleteFunc(slices.Clone(others), func(action int) bool { return !n.actions.Has(action) })
	if len(others) == 0 || !p.goOn() {
		return
	}
	wider := p.allBut(n.actions)
	wider.Intersect(r.offered)
	for _, action := range others {
		wider.Add(action)
	}
	switch half := len(others) / 2; {
	case !r.offered.Within(wider) && p.rulesOut(rule{r.box, wider}):
		*n = p.strongest(r, wider)
	case half > 0:
		p.grow(r, n, others[:half])
		p.grow(r, n, others[half:])
	}
}

func (p *Prover) noActions() bitset.Set { return make(bitset.Set, bitset.WordsFor(len(p.actions))) }

func (p *Prover) only(action int) bitset.Set {
	one := p.noActions()
	one.Add(action)
	return one
}

func (p *Prover) allBut(actions bitset.Set) bitset.Set {
	others := p.noActions()
	others.Fill(len(p.actions))
	others.Subtract(actions)
	return others
}

// actionsFor returns the actions that the leaves of a region may have.
func (p *Prover) actionsFor(r *region) bitset.Set {
	actions := slices.Clone(r.offered)
	actions.Intersect(p.useful)
	if !p.useful.Within(r.offered) {
		actions.Add(fallback) // an action that no state here offers plays the fallback
	}
	return actions
}

// affordable returns the free actions that are in a hitting set of the given sets with at most so many members as
// there are leaves. It reports false if there is no such hitting set.
func (p *Prover) affordable(free bitset.Set, sets []bitset.Set, leaves int) (bitset.Set, bool) {
	useful := p.noActions()
	if !p.extend(useful, free, sets, leaves) {
		return useful, false
	}
	if useful.Count() < leaves {
		return free, true
	}
	for action := range free.All() {
		if chosen := p.only(action); !useful.Has(action) && p.extend(chosen, free, sets, leaves-1) {
			useful.Join(chosen)
		}
	}
	return useful, true
}

// hit returns a hitting set of the given sets, with from 1 to most of the free actions. It returns nil if there is
// none.
func (p *Prover) hit(sets []bitset.Set, free bitset.Set, most int) bitset.Set {
	chosen := p.noActions()
	if free.First() < 0 || !p.extend(chosen, free, sets, most) {
		return nil
	}
	if chosen.First() < 0 {
		chosen.Add(free.First())
	}
	return chosen
}

// extend adds up to most of the free actions to those chosen, so that they hit all the sets. It reports whether it
// could.
func (p *Prover) extend(chosen, free bitset.Set, sets []bitset.Set, most int) bool {
	// Disjoint sets take an action each, which gives a lower bound.
	narrowest, taken, left := bitset.Set(nil), p.noActions(), p.noActions()
	apart := 0
	for _, set := range sets {
		if set.Meets(chosen) {
			continue
		}
		if copy(left, set); !left.Intersect(free) {
			return false
		}
		if narrowest == nil || left.Count() < narrowest.Count() {
			narrowest = append(narrowest[:0], left...)
		}
		if !left.Meets(taken) {
			taken.Join(left)
			apart++
		}
	}
	if p.work += 50 + 5*len(sets); narrowest == nil || apart > most {
		return narrowest == nil
	}
	free = slices.Clone(free)
	for action := range narrowest.All() {
		chosen.Add(action)
		if !p.goOn() || p.extend(chosen, free, sets, most-1) {
			return true
		}
		chosen.Remove(action)
		free.Remove(action)
	}
	return false
}
