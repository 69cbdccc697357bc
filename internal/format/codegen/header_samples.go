package codegen

import (
	"math"
	"slices"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// point has a value for each field of a decider.
type point []float64

// sampler picks the states of a self-test. It reads the tree's own tests, and nothing of the generated code.
type sampler struct {
	*decider
	answer    func(leaf *tree.Node) int
	compiled  map[string]func(*expr.Env) float64 // the formulas
	env       expr.Env
	low, high point // the box that the bounds on single fields leave
	steps     int   // left for the search at hand
	picked    []point
}

// The sampler begins with at most mostSeeds states of the model or the table. At a test that is no bound on a field,
// it varies mostVaried of them. It looks at mostSteps nodes to find where the two sides of a bound disagree.
const (
	mostSeeds  = 20_000
	mostVaried = 16
	mostSteps  = 2_000
)

// samples returns, as far as it can find them, a state for each leaf, and one on each side of each test. The latter are
// as near to the bound as can be, and lie where the two subtrees give different answers, so a shifted bound shows.
func samples(d *decider, answer func(*tree.Node) int) *sampler {
	s := &sampler{decider: d, answer: answer, compiled: map[string]func(*expr.Env) float64{}}
	for name := range d.formulas {
		s.compiled[name] = d.main.Program.Derived[name].Number()
		s.env.Values = make([]int32, len(d.main.Vars)+1)
	}
	for _, f := range d.fields {
		s.low, s.high = append(s.low, f.low), append(s.high, f.high)
	}
	s.visit(d.root, s.seeds())
	slices.SortFunc(s.picked, slices.Compare)
	s.picked = slices.CompactFunc(s.picked, slices.Equal)
	return s
}

// seeds returns the points to begin with. Real states are needed only where a box does not tell the branch.
func (s *sampler) seeds() []point {
	all := []point{s.clamped(make(point, len(s.fields)))}
	needsStates := slices.ContainsFunc(feature.Nodes(s.root),
		func(n *tree.Node) bool { return n.Test != nil && s.boundedField(n.Test) < 0 })
	switch {
	case !needsStates:
	case s.main != nil:
		for state := 0; state < s.main.States(); state += s.main.States()/mostSeeds + 1 {
			p := slices.Clone(all[0])
			for v, variable := range s.main.Vars {
				p[s.places[variable.Name]] = float64(s.main.Get(s.main.State(int32(state)), v))
			}
			all = append(all, p)
		}
	case s.table != nil:
		for state := 0; state < s.table.States(); state += s.table.States()/mostSeeds + 1 {
			p := slices.Clone(all[0])
			s.table.State(state, p)
			all = append(all, s.clamped(p))
		}
	}
	return all
}

// clamped returns the point of the box that is nearest to p, in the precision of the fields.
func (s *sampler) clamped(p point) point {
	own := make(point, len(p))
	for i, x := range p {
		if own[i] = max(s.low[i], min(x, s.high[i])); s.fields[i].cType == cFloat {
			own[i] = float64(float32(own[i]))
		}
	}
	return own
}

// boundedField returns the field that a test bounds, or -1 if it is of any other kind.
func (s *sampler) boundedField(t *tree.Test) int {
	if t.Kind != tree.AtMost || s.formulas[t.Var] != nil {
		return -1
	}
	return s.places[t.Var]
}

// excess returns the left side of a test minus its right side. It is NaN if a formula is undefined at the point.
func (s *sampler) excess(t *tree.Test, p point) (sum float64) {
	value := func(name string) float64 {
		if s.compiled[name] == nil {
			return p[s.places[name]]
		}
		for v, variable := range s.main.Vars {
			s.env.Values[v] = int32(p[s.places[variable.Name]])
		}
		s.env.Err = nil
		if x := s.compiled[name](&s.env); s.env.Err == nil {
			return x
		}
		return math.NaN()
	}
	if t.Kind != tree.Polynomial {
		return value(t.Var) - t.Bound - t.Value.Number
	}
	for _, term := range t.Terms {
		product := 1.0
		for _, name := range term.Vars {
			product *= value(name)
		}
		sum += float64(term.Coefficient * product)
	}
	const rounding = 1e-9 // a compiler may add the terms more precisely, so a point this near is no fair test
	if _, isPlain := feature.Normalize(t); !isPlain && math.Abs(sum-t.Bound) < rounding*(1+math.Abs(t.Bound)) {
		return math.NaN()
	}
	return sum - t.Bound
}

// side returns the child to which a test sends a point, or -1 if it is undefined there.
func (s *sampler) side(t *tree.Test, p point) int {
	switch excess := s.excess(t, p); {
	case math.IsNaN(excess):
		return -1
	case excess == 0 || excess < 0 && t.Kind != tree.Equal:
		return 0
	}
	return 1
}

// follow returns the first node on the way of a point that is a leaf or the given node, or nil if a test is undefined.
func (s *sampler) follow(n, until *tree.Node, p point) *tree.Node {
	for n != until && n.Test != nil {
		side := s.side(n.Test, p)
		if side < 0 {
			return nil
		}
		n = n.Children[side]
	}
	return n
}

// visit picks points for a subtree, given some that come to it.
func (s *sampler) visit(n *tree.Node, pool []point) {
	if n.Test == nil {
		s.picked = append(s.picked, pool[:min(len(pool), 1)]...)
		return
	}
	for _, p := range s.nearTheBound(n, pool) {
		if s.follow(s.root, n, p) == n {
			pool = append(pool, p)
		}
	}
	var sides [2][]point
	for _, p := range pool {
		if side := s.side(n.Test, p); side >= 0 {
			sides[side] = append(sides[side], p)
		}
	}
	for side, own := range sides {
		s.pickNearest(n, own)
		s.within(n.Test, side, false, func() { s.visit(n.Children[side], own) })
	}
}

// pickNearest picks, of some points on one side of a test, the nearest to it. It prefers one at which the test matters.
func (s *sampler) pickNearest(n *tree.Node, points []point) {
	var best point
	least, matters := math.Inf(1), false
	for _, p := range points {
		distance := math.Abs(s.excess(n.Test, p))
		if matters && distance >= least {
			continue
		}
		yes, no := s.follow(n.Children[0], nil, p), s.follow(n.Children[1], nil, p)
		if yes == nil || no == nil {
			continue
		}
		if differ := s.answer(yes) != s.answer(no); differ || !matters && distance < least {
			best, least, matters = p, distance, differ
		}
	}
	if best != nil {
		s.picked = append(s.picked, best)
	}
}

// beside returns the values of a field that lie next to a bound: the last that passes it, and the first that does not.
func (f field) beside(bound float64) (last, next float64) {
	const leastNormal = 0x1p-126 // some processors take smaller floats for 0
	switch f.cType {
	case cDouble:
		return bound, math.Nextafter(bound, math.Inf(1))
	case cFloat:
		below := float32(bound)
		if float64(below) > bound {
			below = math.Nextafter32(below, -math.MaxFloat32)
		}
		if next = float64(math.Nextafter32(float32(bound), math.MaxFloat32)); next > 0 {
			next = max(next, leastNormal)
		}
		return float64(below), next
	}
	return math.Floor(bound), math.Floor(bound) + 1
}

// within does something while the box is narrowed to one side of a test, or with isPinned to the one value next to its
// bound. It does nothing if that leaves no point.
func (s *sampler) within(t *tree.Test, side int, isPinned bool, do func()) {
	i := s.boundedField(t)
	if i < 0 {
		do()
		return
	}
	low, high := s.low[i], s.high[i]
	if last, next := s.fields[i].beside(t.Bound); side == 0 {
		if s.high[i] = min(high, last); isPinned {
			s.low[i] = max(low, s.high[i])
		}
	} else if s.low[i] = max(low, next); isPinned {
		s.high[i] = min(high, s.low[i])
	}
	if s.low[i] <= s.high[i] {
		do()
	}
	s.low[i], s.high[i] = low, high
}

// nearTheBound returns further points that may lie next to the bound of a node, on either side.
func (s *sampler) nearTheBound(n *tree.Node, pool []point) (near []point) {
	varied := pool[:min(len(pool), mostVaried)]
	if s.boundedField(n.Test) < 0 {
		for _, p := range varied {
			near = append(near, s.crossings(n.Test, p)...)
		}
		return near
	}
	for side := 0; side < 2 && len(pool) > 0; side++ {
		s.within(n.Test, side, true, func() {
			s.steps = mostSteps
			near = append(near, s.clamped(pool[0]))
			s.findDisagreement(n.Children[0], n.Children[1], func() { near = append(near, mapped(varied, s.clamped)...) })
		})
	}
	return near
}

// findDisagreement narrows the box until two subtrees come to different answers in it, and then calls found.
func (s *sampler) findDisagreement(a, b *tree.Node, found func()) {
	if a.Test == nil {
		a, b = b, a
	}
	switch s.steps--; {
	case s.steps < 0:
	case a.Test != nil:
		for side, child := range a.Children {
			s.within(a.Test, side, false, func() { s.findDisagreement(child, b, found) })
		}
	case s.answer(a) != s.answer(b):
		found()
		s.steps = 0
	}
}

// crossings moves a point along each field that a test reads, and returns the points at which the sign of its excess
// changes, by bisection.
func (s *sampler) crossings(t *tree.Test, from point) (found []point) {
	const farthest, halvings = 1 << 20, 40 // for a real field
	var read []string
	for _, name := range feature.Names(t) {
		if s.formulas[name] == nil {
			read = append(read, name)
		} else {
			read = append(read, s.reads(name)...)
		}
	}
	isAbove := func(p point) bool { return s.excess(t, p) > 0 }
	for _, name := range slices.Compact(slices.Sorted(slices.Values(read))) {
		i := s.places[name]
		at := func(x float64) point {
			p := slices.Clone(from)
			if p[i] = x; s.fields[i].isWhole() {
				p[i] = math.Floor(x)
			}
			return s.clamped(p)
		}
		for _, end := range []float64{from[i] - farthest, from[i] + farthest} {
			near, far := from, at(end)
			for step := 0; step < halvings && isAbove(near) != isAbove(far); step++ {
				if middle := at(near[i]/2 + far[i]/2); isAbove(middle) == isAbove(near) {
					near = middle
				} else {
					far = middle
				}
			}
			found = append(found, near, far)
		}
	}
	return found
}
