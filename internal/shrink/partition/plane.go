package partition

import (
	"math"
	"slices"
)

// Tests says what a tree may test beside bounds. If that is anything, the rows must be points.
type Tests struct {
	// Scales places the rows in the first columns. Only those are read by the further tests.
	Scales     []Scale
	Equalities bool
	// Directions are sums that may be compared with any bound.
	Directions [][]Term
	// Degree is 1 if the search also learns weighted sums, and 2 if those may have products.
	Degree int
}

func (t *Tests) areBounds() bool { return !t.Equalities && t.Directions == nil && t.Degree == 0 }

func (t *Tests) isDirection(terms []Term) bool {
	return slices.ContainsFunc(t.Directions, func(own []Term) bool { return slices.Equal(own, terms) })
}

// Scale gives the bins of a column their coordinates.
type Scale struct {
	Coordinates []float64 // by bin
	// IsWhole says that those are the numbers of cells, from 0 to Size. Otherwise Size only bounds them.
	IsWhole bool
	Size    float64
	// A tree that leaves the search reads a value and not a coordinate. In the unit of the coordinates, no value is larger
	// than Reach, and none lies further than Error from where its coordinate says.
	Reach, Error float64
}

// Plane is the test that the sum of some terms is at most a bound.
type Plane struct {
	Terms []Term
	Bound float64
	// Margin is set in a Tree. No row of its node has a sum within that distance of the bound.
	Margin float64
}

// Term is a weight times the coordinate in a column and, unless that is Nothing, in a second one.
type Term struct {
	Column, Times int32
	Weight        float64
}

// Nothing stands in the place of the second column of a linear term.
const Nothing = -1

func (t Term) isProduct() bool { return t.Times != Nothing }

// excess returns by how much the sum for a point exceeds the bound.
func (p *Plane) excess(x []float64) float64 {
	sum := -p.Bound
	for _, t := range p.Terms {
		if t.Times == Nothing {
			sum += t.Weight * x[t.Column]
		} else {
			sum += t.Weight * x[t.Column] * x[t.Times]
		}
	}
	return sum
}

func (p *Plane) degree() int {
	if slices.ContainsFunc(p.Terms, Term.isProduct) {
		return 2
	}
	return 1
}

// IsWhole reports whether a sum is a whole number in every cell.
func (t *Tests) IsWhole(terms []Term) bool {
	return !slices.ContainsFunc(terms, func(term Term) bool {
		return term.Weight != math.Trunc(term.Weight) || !t.Scales[term.Column].IsWhole ||
			term.isProduct() && !t.Scales[term.Times].IsWhole
	})
}

// The limits on a learned sum.
const (
	mostSum    = 1 << 30 // so that a device can work it out in 32 bits, for any cell
	mostWeight = 1 << 20 // so that the weights can be told from their quotients in doubles
	mostBound  = 1 << 50 // so that a double holds its halves
	// mostError is how far the sum of the values may be from that of the coordinates. A bound lies 0.5 from the nearest
	// whole sum, and may move a little for the sake of fewer digits.
	mostError = 0.05
	// sumRounding bounds the error of a short sum of products in doubles, relative to the size of its terms.
	sumRounding = 0x1p-48
)

// errorOf bounds how far a sum of the values may be from that of the coordinates.
func (t *Tests) errorOf(terms []Term) (sum float64) {
	for _, term := range terms {
		a, b := &t.Scales[term.Column], &Scale{Size: 1, Reach: 1}
		if term.isProduct() {
			b = &t.Scales[term.Times]
		}
		sum += math.Abs(term.Weight) * (a.Error*b.Size + b.Error*a.Size + sumRounding*a.Reach*b.Reach)
	}
	return sum
}

// room returns the largest factor by which the weights of a sum may be multiplied within the limits.
func (t *Tests) room(terms []Term) float64 {
	var size float64
	var largest [2]float64 // of the linear terms, and of the products
	for _, term := range terms {
		weight, a := math.Abs(term.Weight), &t.Scales[term.Column]
		if !term.isProduct() {
			if largest[0] = max(largest[0], weight); a.IsWhole {
				size += weight * a.Size
			}
		} else if largest[1] = max(largest[1], weight); a.IsWhole && t.Scales[term.Times].IsWhole {
			size += weight * a.Size * t.Scales[term.Times].Size
		}
	}
	if largest[1] == 0 {
		largest[1] = largest[0]
	}
	return min(mostSum/size, mostWeight/largest[1], mostError/t.errorOf(terms))
}

// coordinates returns those of all rows, one row after the other.
func (p *Problem) coordinates() []float64 {
	width := len(p.Scales)
	all := make([]float64, width*len(p.Low[0]))
	for column, scale := range p.Scales {
		for row, bin := range p.Low[column] {
			all[row*width+column] = scale.Coordinates[bin]
		}
	}
	return all
}

// point returns the coordinates of a row.
func (p *Problem) point(row int32) []float64 {
	width := len(p.Scales)
	return p.points[int(row)*width:][:width]
}

// passes reports whether a row that is a point is on the yes-side of a cut.
func (p *Problem) passes(c Cut, row int32) bool {
	switch {
	case c.Plane != nil:
		return c.Plane.excess(p.point(row)) <= 0
	case c.IsEqual:
		return p.Low[c.Column][row] == c.Bin
	}
	return p.Low[c.Column][row] <= c.Bin
}

// Sides reorders some rows that are points, and returns those on the two sides of a cut.
func (p *Problem) Sides(c Cut, rows []int32) (yes, no []int32) {
	n := 0
	switch {
	case c.Plane != nil:
		if p.points == nil {
			p.points = p.coordinates()
		}
		for i, row := range rows {
			rows[i], rows[n] = rows[n], row
			if c.Plane.excess(p.point(row)) <= 0 {
				n++
			}
		}
	case c.IsEqual:
		for i, row := range rows {
			rows[i], rows[n] = rows[n], row
			if p.Low[c.Column][row] == c.Bin {
				n++
			}
		}
	default:
		n = moveFirst(rows, p.Low[c.Column], c.Bin)
	}
	return rows[:n], rows[n:]
}

// centred returns a plane whose bound lies midway between the nearest rows on its sides. For a whole sum, it lies
// midway between two whole numbers.
func (s *space) centred(p *Plane, rows []int32) *Plane {
	below, above := math.Inf(-1), math.Inf(1)
	for _, row := range rows {
		if excess := p.excess(s.point(row)); excess <= 0 {
			below = max(below, excess)
		} else {
			above = min(above, excess)
		}
	}
	middle := p.Bound + (below+above)/2
	if s.IsWhole(p.Terms) {
		return &Plane{Terms: p.Terms, Bound: math.Floor(middle) + 0.5, Margin: 0.5}
	}
	return &Plane{Terms: p.Terms, Bound: middle, Margin: (above - below) / 2}
}
