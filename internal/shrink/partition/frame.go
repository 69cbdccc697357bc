package partition

import (
	"math"
	"slices"
)

// frame is the terms among which a plane is learned, with an origin and units that suit some rows. A solver sees a row
// as a vector: 1, then each coordinate z = (x − centre)/radius, then each product of two of those.
type frame struct {
	columns        []int32
	pairs          [][2]int32 // places in columns
	centre, radius []float64  // by place in columns
	vector         []float64
	// plane is what the solver's weights were last converted to. It has a term for each entry of the vector but the 1.
	plane Plane
}

// The most terms of a learned sum. The work of a solver grows with their cube.
const (
	mostColumns = 24
	mostPairs   = 21
)

// keptShare is the chance that a term stays in a sum when there are too many to try them all.
const keptShare = 0.75

// chooseTerms gives the frame all the terms up to a degree or, if those are too many, most of those of a plane and some
// others. The plane may be nil.
func (w *worker) chooseTerms(degree int, like *Plane) {
	f := &w.frame
	f.columns, f.pairs = f.columns[:0], f.pairs[:0]
	width := int32(len(w.Scales))
	isWide := width > mostColumns
	for column := int32(0); column < width && !isWide; column++ {
		f.columns = append(f.columns, column)
	}
	for i := 0; isWide && like != nil && i < len(like.Terms); i++ {
		if t := like.Terms[i]; !t.isProduct() && w.rng.Float64() < keptShare {
			f.place(t.Column)
		}
	}
	for isWide && len(f.columns) < mostColumns {
		f.place(w.rng.Int32N(width))
	}
	if width = int32(len(f.columns)); degree < 2 {
		return
	}
	if width*(width+1)/2 <= mostPairs {
		for i := range width {
			for j := i; j < width; j++ {
				f.pairs = append(f.pairs, [2]int32{i, j})
			}
		}
		return
	}
	for k := 0; like != nil && k < len(like.Terms); k++ {
		i, j := slices.Index(f.columns, like.Terms[k].Column), slices.Index(f.columns, like.Terms[k].Times)
		if min(i, j) >= 0 && w.rng.Float64() < keptShare {
			f.addPair(int32(i), int32(j))
		}
	}
	for len(f.pairs) < mostPairs {
		f.addPair(w.rng.Int32N(width), w.rng.Int32N(width))
	}
}

// useTerms gives the frame just the terms of a sum, and the linear terms of the columns in its products.
func (f *frame) useTerms(terms []Term) {
	f.columns, f.pairs = f.columns[:0], f.pairs[:0]
	for _, t := range terms {
		if i := f.place(t.Column); t.isProduct() {
			f.addPair(i, f.place(t.Times))
		}
	}
}

// place returns that of a column, which it adds if need be.
func (f *frame) place(column int32) int32 {
	if i := slices.Index(f.columns, column); i >= 0 {
		return int32(i)
	}
	f.columns = append(f.columns, column)
	return int32(len(f.columns) - 1)
}

func (f *frame) addPair(i, j int32) {
	if pair := [2]int32{min(i, j), max(i, j)}; !slices.Contains(f.pairs, pair) {
		f.pairs = append(f.pairs, pair)
	}
}

// framedRows is how many rows tell the centre and the radius.
const framedRows = 8

// frameAround fits the frame to some rows, and returns the length of a vector. The centre is whole, so that whole
// weights in the frame are whole outside it too.
func (w *worker) frameAround(rows []int32) int {
	f := &w.frame
	f.centre, f.radius, f.plane.Terms, f.plane.Bound = f.centre[:0], f.radius[:0], f.plane.Terms[:0], 0
	for _, column := range f.columns {
		low, high := math.Inf(1), math.Inf(-1)
		for i := 0; i < len(rows); i += len(rows)/framedRows + 1 {
			x := w.point(rows[i])[column]
			low, high = min(low, x), max(high, x)
		}
		f.centre, f.radius = append(f.centre, math.Round((low+high)/2)), append(f.radius, max((high-low)/2, 1))
		f.plane.Terms = append(f.plane.Terms, Term{Column: column, Times: Nothing})
	}
	for _, pair := range f.pairs {
		f.plane.Terms = append(f.plane.Terms, Term{Column: f.columns[pair[0]], Times: f.columns[pair[1]]})
	}
	return len(f.plane.Terms) + 1
}

// vectorOf returns the vector that has a positive product with the weights if a point is on a side of their plane. The
// next call overwrites it.
func (f *frame) vectorOf(x []float64, yes bool) []float64 {
	sign := 1.0
	if yes {
		sign = -1
	}
	v := append(f.vector[:0], sign)
	for i, column := range f.columns {
		v = append(v, sign*(x[column]-f.centre[i])/f.radius[i])
	}
	for _, pair := range f.pairs {
		v = append(v, sign*v[1+pair[0]]*v[1+pair[1]])
	}
	f.vector = v
	return v
}

// convert sets the plane whose excess is the product of a factor, some weights and the vector for the no-side. With
// isRounded, its weights are rounded to whole numbers. That is done about the centre, where it changes least.
func (f *frame) convert(weights []float64, factor float64, isRounded bool) {
	terms, constant := f.plane.Terms, factor*weights[0]
	round := func(x float64) float64 {
		if isRounded {
			return math.Round(x)
		}
		return x
	}
	for i := range f.columns {
		terms[i].Weight = round(factor * weights[1+i] / f.radius[i])
		constant -= terms[i].Weight * f.centre[i]
	}
	for k, pair := range f.pairs {
		i, j, own := pair[0], pair[1], len(f.columns)+k
		weight := round(factor * weights[1+own] / (f.radius[i] * f.radius[j]))
		terms[own].Weight = weight
		terms[i].Weight -= weight * f.centre[j]
		terms[j].Weight -= weight * f.centre[i]
		constant += weight * f.centre[i] * f.centre[j]
	}
	f.plane.Bound = -constant
}

// wholePlane returns the plane of some weights times a factor, with whole weights. It returns nil if that has no term,
// or is beyond the limits.
func (w *worker) wholePlane(weights []float64, factor float64) *Plane {
	w.frame.convert(weights, factor, true)
	p := &Plane{Bound: w.frame.plane.Bound, Terms: make([]Term, 0, len(w.frame.plane.Terms))}
	for _, t := range w.frame.plane.Terms {
		if t.Weight != 0 {
			p.Terms = append(p.Terms, t)
		}
	}
	if len(p.Terms) == 0 || !(w.room(p.Terms) >= 1 && math.Abs(p.Bound) < mostBound) {
		return nil
	}
	if w.IsWhole(p.Terms) {
		p.Bound = math.Floor(p.Bound) + 0.5
	}
	return p
}

// finestPlane is wholePlane with about the largest factor that the limits allow.
func (w *worker) finestPlane(weights []float64) *Plane {
	const forRounding = 0.9
	w.frame.convert(weights, 1, false)
	return w.wholePlane(weights, forRounding*w.room(w.frame.plane.Terms))
}
