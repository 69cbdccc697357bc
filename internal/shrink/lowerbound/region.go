package lowerbound

import (
	"math"
	"slices"
	"sort"

	"dtshrink/internal/bitset"
	"dtshrink/internal/shrink/compressed"
)

// region is the decision states that come to a node, with what is known of the node's subtree while all other states
// are unrestricted.
type region struct {
	hull
	// Every capacity below least is ruled out. From the capacity enough on, there is a subtree of which no leaf is ruled
	// out on its own.
	least, enough capacity
	sufficient    int // the fewest actions that are known not to be ruled out
	needs         []bitset.Set
	needsSeen     int
	viable        []bitset.Set // actions that are known not to be ruled out
	splits        [][]split    // by feature, with rising bounds; nil until they are asked for
}

// split is a test with its two sides, neither of them empty.
type split struct {
	test    compressed.Test
	yes, no *region
}

// hull is what a set of states has in common.
type hull struct {
	box box // the smallest box that holds the states
	// offered has the fallback, and the actions that differ from it in at least one of the states. No other action is
	// worth a leaf.
	offered bitset.Set
}

func (p *Prover) emptyHull() hull { return hull{emptyBox(p.m.Width), p.only(fallback)} }

// include widens a hull to hold a state.
func (p *Prover) include(h hull, s int32) {
	h.box.stretch(p.m.Bins(s))
	p.addOffered(h.offered, p.m.Menu[s])
}

// addOffered adds to a set the actions that differ from the fallback in the states with a menu.
func (p *Prover) addOffered(actions bitset.Set, menu int32) {
	for _, o := range p.m.Offers(menu) {
		if i := p.relaxation.index[o.Action]; i >= 0 {
			actions.Add(i)
		}
	}
}

func (h hull) join(other hull) {
	h.box.join(other.box)
	h.offered.Join(other.offered)
}

// regionOf returns the one region of the states in a hull.
func (p *Prover) regionOf(h hull) *region {
	p.key = h.box.appendKey(p.key[:0])
	r := p.regions[string(p.key)]
	if r == nil {
		r = &region{hull: hull{slices.Clone(h.box), slices.Clone(h.offered)}}
		r.resetUpperBounds()
		p.regions[string(p.key)] = r
	}
	p.work += 50 + 4*len(h.box)
	return r
}

// resetUpperBounds forgets at which capacities the region could not be ruled out.
func (r *region) resetUpperBounds() { r.enough, r.sufficient = math.MaxInt, math.MaxInt }

// isFull reports whether the regions have all the memory that they may take.
func (p *Prover) isFull() bool {
	const mostBytes, regionBytes, featureBytes = 1 << 27, 400, 12
	return len(p.regions)*(regionBytes+featureBytes*p.m.Width) > mostBytes/p.teamSize()
}

// splitsOf returns the tests that part a region, by feature. Of tests that part it alike, it returns one.
func (p *Prover) splitsOf(r *region) [][]split {
	if r.splits != nil {
		return r.splits
	}
	m := p.m
	states := slices.DeleteFunc(slices.Clone(m.Deciding), func(s int32) bool { return !r.box.holds(m.Bins(s)) })
	p.work += 5 * len(m.Deciding)
	r.splits = make([][]split, 0, m.Width)
	type sides struct{ a, b *region }
	known := map[sides]bool{}
	for v, whole := range r.box {
		if whole.low >= whole.high {
			continue
		}
		if !p.goOn() {
			break
		}
		splits := slices.DeleteFunc(p.splitsOn(v, whole, states), func(s split) bool {
			repeated := known[sides{s.yes, s.no}] || known[sides{s.no, s.yes}]
			known[sides{s.yes, s.no}] = true
			return repeated
		})
		r.splits = append(r.splits, splits)
	}
	return r.splits
}

// splitsOn returns the splits of a region's states on feature v, in which their bins have the span whole.
func (p *Prover) splitsOn(v int, whole span, states []int32) (splits []split) {
	m := p.m
	layers := make([]hull, whole.high-whole.low+1) // by bin
	for _, s := range states {
		layer := &layers[m.Bins(s)[v]-whole.low]
		if layer.box == nil {
			*layer = p.emptyHull()
		}
		p.include(*layer, s)
	}
	p.work += len(layers) + len(states)*(m.Width+8)
	layers = slices.DeleteFunc(layers, func(h hull) bool { return h.box == nil })
	below, above := p.emptyHull(), p.emptyHull()
	for _, layer := range layers[:len(layers)-1] {
		below.join(layer)
		splits = append(splits, split{test: m.TestAt(layer.box[v].low), yes: p.regionOf(below)})
	}
	for i := len(splits) - 1; i >= 0; i-- {
		above.join(layers[i+1])
		splits[i].no = p.regionOf(above)
	}
	return splits
}

// mayFit reports whether a region may do with a given capacity, while all other states are unrestricted. The answer
// false is proved.
func (p *Prover) mayFit(r *region, given capacity) bool {
	if p.work += 5; given < r.least || given >= r.enough {
		return given >= r.least
	}
	fits := p.fewSuffice(r, p.measure.leaves(given)) && (given == 0 || p.mayFit(r, given-1) || p.maySplit(r, given))
	if fits {
		r.enough = min(r.enough, given)
	} else {
		r.least = given + 1
	}
	return fits
}

func (p *Prover) maySplit(r *region, given capacity) bool {
	for yes, no := range p.measure.divisions(given) {
		for _, splits := range p.splitsOf(r) {
			if len(p.viable(splits, yes, no, true)) > 0 || !p.goOn() {
				return true
			}
		}
	}
	return false
}

// viable returns the splits on one feature whose sides may do with the capacities yes and no. If one is set, it
// returns only one of them. As the bound of a split rises, its yes-side only grows and its no-side only shrinks, so
// the viable splits form one range.
func (p *Prover) viable(splits []split, yes, no capacity, one bool) []split {
	yesFits := func(s split) bool { return p.mayFit(s.yes, yes) }
	noFits := func(s split) bool { return p.mayFit(s.no, no) }
	// What is known already takes no solving.
	splits = splits[:boundary(splits, func(s split) bool { return !p.cannotFit(s.yes, yes) })]
	splits = splits[boundary(splits, func(s split) bool { return p.cannotFit(s.no, no) }):]
	if len(splits) == 0 {
		return nil
	}
	// The side with less capacity is the quicker to decide, and the likelier to fail. So it is tried first, with its
	// smallest region.
	tight, loose := yesFits, noFits
	if splits = slices.Clone(splits); no < yes {
		tight, loose = noFits, yesFits
		slices.Reverse(splits)
	}
	if !tight(splits[0]) {
		return nil
	}
	if splits = splits[:1+boundary(splits[1:], tight)]; !loose(splits[len(splits)-1]) {
		return nil
	}
	if one {
		return splits[len(splits)-1:]
	}
	if splits = splits[boundary(splits, func(s split) bool { return !loose(s) }):]; no < yes {
		slices.Reverse(splits)
	}
	return splits
}

// cannotFit reports whether the known needs alone rule out a capacity for a region.
func (p *Prover) cannotFit(r *region, given capacity) bool {
	if p.work += 5; given < r.least || given >= r.enough {
		return given < r.least
	}
	if p.hit(p.needsWithin(r), p.actionsFor(r), p.measure.leaves(given)) == nil {
		r.least = given + 1
	}
	return given < r.least
}

// boundary returns the index of the first split that fails a check. All splits that pass must come before all that
// fail.
func boundary(splits []split, passes func(split) bool) int {
	return sort.Search(len(splits), func(i int) bool { return !passes(splits[i]) })
}
