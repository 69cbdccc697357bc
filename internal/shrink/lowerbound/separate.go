package lowerbound

import (
	"encoding/binary"
	"slices"
	"sort"

	"dtshrink/internal/bitset"
)

// Counting actions gives each action one leaf. This file proves that some actions take further leaves.
//
// Suppose that a tree has exactly the actions U, and that the action a has one leaf. If the goal is missed when no
// state with x ≥ c may play a, then that leaf reaches up to c. Such bounds on all features are the extent of the leaf.
// Any group of leaves is parted by the test of its lowest common ancestor. So if no test parts a group of extents
// without cutting through one, then an action of the group has several leaves. Some test parts those in turn, and
// the argument goes on with one leaf of that action on each side of the test.
//
// The sets U are taken one by one, because in a symmetric model the mirrored policy avoids any one action.

// extent is what is known of a leaf that is the only one with its action in a domain.
type extent struct {
	action int
	domain box
	// box says that the leaf reaches down to low and up to high in each feature. Where low exceeds high, the leaf may
	// lie on either side of a test between the two. The box is nil if the goal can be met with no such leaf.
	box box
}

const (
	// leastSeparated is the number of needed actions from which extents pay. With fewer, a search through all trees is
	// about as quick [2, 8].
	leastSeparated = 6
	// mostSpareLeaves is the most leaves that a tree may have beyond the fewest actions. Each spare leaf multiplies the
	// cases by about the number of actions and tests [0, 3].
	mostSpareLeaves = 2
)

// lacksLeaves reports whether the extents prove that every tree has more than the given leaves.
func (p *Prover) lacksLeaves(leaves int) bool {
	fewest := max(leaves-mostSpareLeaves, leastSeparated)
	if fewest > leaves || p.hit(p.needsWithin(p.whole), p.whole.offered, fewest-1) != nil {
		return false
	}
	s := separation{Prover: p, order: slices.Collect(p.whole.offered.All())}
	var untried []bitset.Set // the complement of each set that was ruled out; any other set has an action from each
	for size := fewest; size <= leaves; {
		actions := p.hit(slices.Concat(p.needsWithin(p.whole), untried), p.whole.offered, size)
		switch {
		case !p.goOn():
			return false
		case actions == nil:
			size++
		case !p.isViable(p.whole, actions, true):
			// The next set must hit the need that was just learned.
		case s.mayExistWith(actions, leaves-actions.Count()):
			return false
		default:
			untried = append(untried, p.allBut(actions))
		}
	}
	return true
}

// separation tries to part the leaves of the trees with one set of actions.
type separation struct {
	*Prover
	order   []int // of the actions; those that were last inseparable come first
	actions bitset.Set
	known   map[string]extent // by action and domain
}

// mayExistWith reports whether a tree may have exactly the given actions, and up to spare further leaves.
func (s *separation) mayExistWith(actions bitset.Set, spare int) bool {
	s.actions, s.known = actions, map[string]extent{}
	var waiting []int
	for _, action := range s.order {
		if actions.Has(action) {
			waiting = append(waiting, action)
		}
	}
	return s.separates(nil, waiting, spare)
}

// separates reports whether tests may part the extents and those of the waiting actions, with the spare leaves. An
// extent is costly, so one is added only once the others are parted.
func (s *separation) separates(extents []extent, waiting []int, spare int) bool {
	group := s.inseparable(extents)
	switch {
	case !s.goOn() || group == nil && len(waiting) == 0:
		return true
	case group == nil:
		return s.separates(s.with(extents, waiting[0], s.whole.box), waiting[1:], spare)
	}
	for _, e := range group {
		i := slices.Index(s.order, e.action)
		copy(s.order[1:i+1], s.order[:i])
		s.order[0] = e.action
	}
	return spare > 0 && slices.ContainsFunc(group, func(repeated extent) bool {
		others := slices.DeleteFunc(slices.Clone(extents), func(e extent) bool {
			return e.action == repeated.action && slices.Equal(e.domain, repeated.domain)
		})
		return s.separatesDivided(repeated, others, waiting, spare-1)
	})
}

// separatesDivided is separates with a leaf of the repeated action on each side of some test.
func (s *separation) separatesDivided(repeated extent, others []extent, waiting []int, spare int) bool {
	for v, all := range repeated.domain {
		for cut := all.low; cut < all.high; cut++ {
			yes := s.with(others, repeated.action, repeated.domain.with(v, span{all.low, cut}))
			if spare == 0 && s.inseparable(yes) != nil {
				break // the extent only grows with the cut
			}
			if s.separates(s.with(yes, repeated.action, repeated.domain.with(v, span{cut + 1, all.high})), waiting, spare) {
				return true
			}
		}
	}
	return false
}

// with returns the extents with that of one more leaf, unless the goal can be met without that leaf.
func (s *separation) with(extents []extent, action int, domain box) []extent {
	key := string(domain.appendKey(binary.AppendUvarint(nil, uint64(action))))
	e, isKnown := s.known[key]
	if !isKnown {
		e = extent{action, domain, s.reach(action, domain)}
		s.known[key] = e
	}
	if e.box == nil {
		return extents
	}
	return append(slices.Clip(extents), e)
}

// reach finds the box of an extent by bisection.
func (s *separation) reach(action int, domain box) box {
	others := slices.Clone(s.actions)
	others.Remove(action)
	isNeededIn := func(part box) bool { return s.rulesOut(rule{s.whole.box, s.actions}, rule{part, others}) }
	if !isNeededIn(domain) {
		return nil
	}
	reach := make(box, len(domain))
	for v, all := range domain {
		cuts := int(all.high - all.low)
		isSpareIn := func(low, high int32) bool { return !isNeededIn(domain.with(v, span{low, high})) }
		up := sort.Search(cuts, func(i int) bool { return isSpareIn(all.low+int32(i)+1, all.high) })
		down := sort.Search(cuts, func(i int) bool { return isSpareIn(all.low, all.high-int32(i)-1) })
		reach[v] = span{all.high - int32(down), all.low + int32(up)}
	}
	return reach
}

// inseparable returns a group of the extents that no test parts, or nil if there is none. Such a group stays together
// under every test that parts a larger one, so it does not matter which test is taken.
func (p *Prover) inseparable(extents []extent) []extent {
	if len(extents) < 2 {
		return nil
	}
	for v, all := range p.whole.box {
		for cut := all.low; cut < all.high; cut++ {
			p.work += 5 * len(extents)
			if yes, no := parted(extents, v, cut); len(yes) > 0 && len(no) > 0 {
				if group := p.inseparable(yes); group != nil {
					return group
				}
				return p.inseparable(no)
			}
		}
	}
	return extents
}

// parted puts each extent on one side of a test, and if it can at least one on each. It returns nothing if the test
// cuts through an extent.
func parted(extents []extent, feature int, cut int32) (yes, no []extent) {
	var either []extent
	for _, e := range extents {
		switch mayPass, mayFail := e.box[feature].high <= cut, e.box[feature].low > cut; {
		case mayPass && mayFail:
			either = append(either, e)
		case mayPass:
			yes = append(yes, e)
		case mayFail:
			no = append(no, e)
		default:
			return nil, nil
		}
	}
	for _, e := range either {
		if len(yes) == 0 {
			yes = append(yes, e)
		} else {
			no = append(no, e)
		}
	}
	return yes, no
}
