// Package separate finds a hyperplane through the origin that has some vectors on its positive side. A point of the
// other class is given with its sign changed, and a constant last entry stands for the bound.
package separate

import (
	"math"
	"slices"
)

// Margin finds the weights w of least norm for which a·w ≥ 1 holds for every vector a, which is the plane of the widest
// margin. It takes the vectors one at a time, and is the dual method of Goldfarb and Idnani (1983).
//
// The vectors have a handful of entries, and there are millions of such problems. A call of gonum's routines costs more
// than the arithmetic then, and its simplex method cannot go on from a solution.
type Margin struct {
	Weights []float64
	vectors []float64 // one after the other
	// The vectors with a·w = 1 are active. Active vector j is Σ factors[j][i]·basis[i] over i ≤ j, where the basis is
	// orthonormal, and w = Σ duals[j]·(active vector j).
	basis, factors [][]float64
	duals          []float64
	shares         []float64
	// Work counts the multiplications, roughly.
	Work int
}

// Reset forgets all vectors, and sets the length of the next ones.
func (m *Margin) Reset(length int) {
	if len(m.basis) <= length {
		m.basis, m.factors = make([][]float64, length+1), make([][]float64, length+1)
		for i := range m.basis {
			m.basis[i], m.factors[i] = make([]float64, length), make([]float64, length+1)
		}
		m.shares = make([]float64, length)
	}
	m.Weights = append(m.Weights[:0], make([]float64, length)...)
	m.vectors, m.duals = m.vectors[:0], m.duals[:0]
}

const (
	// Reached is what a·w is at least, for every vector that was added. To insist on 1 would only cost more steps.
	Reached = 0.9
	// mostNorm is where a margin counts as none, for entries of about 1.
	mostNorm = 1 << 22
	// dependent is the squared distance from the span of the active vectors within which a vector lies in it.
	dependent = 1e-18
	// stepsPerEntry ends a solution that rounding has led into a cycle.
	stepsPerEntry = 50
)

// Add adds a vector. It reports false if no plane is left, and the weights then mean nothing.
func (m *Margin) Add(a []float64) bool {
	m.vectors = append(m.vectors, a...)
	length := len(a)
	for range stepsPerEntry * length {
		if dot(a, m.Weights) >= Reached {
			return true
		}
		if !m.activate(a) {
			return false
		}
		least := Reached
		for rest := m.vectors; len(rest) > 0; rest = rest[length:] {
			if product := dot(rest[:length], m.Weights); product < least {
				a, least = rest[:length], product
			}
		}
		m.Work += len(m.vectors)
	}
	return false
}

// activate moves the weights until a·w = 1. On the way, it releases each active vector whose dual falls to 0.
func (m *Margin) activate(a []float64) bool {
	for dual := 0.0; ; {
		active := len(m.duals)
		m.Work += 3 * len(a) * (active + 1)
		// Split a into Σ shares[j]·(active vector j) and a rest that is orthogonal to those.
		rest, factors, shares := m.basis[active][:len(a)], m.factors[active], m.shares[:active]
		copy(rest, a)
		for i := range active {
			factors[i] = dot(rest, m.basis[i])
			addTimes(rest, -factors[i], m.basis[i])
		}
		copy(shares, factors)
		step, released := math.Inf(1), -1
		for j := active - 1; j >= 0; j-- {
			shares[j] /= m.factors[j][j]
			addTimes(shares[:j], -shares[j], m.factors[j])
			if shares[j] > 0 && m.duals[j] < step*shares[j] {
				step, released = m.duals[j]/shares[j], j
			}
		}
		squared := dot(rest, rest)
		if active < len(a) && squared > dependent {
			if full := (1 - dot(a, m.Weights)) / squared; full <= step {
				step, released = full, -1
			}
			addTimes(m.Weights, step, rest)
		}
		if math.IsInf(step, 1) || !(dot(m.Weights, m.Weights) < mostNorm*mostNorm) {
			return false
		}
		addTimes(m.duals, -step, shares)
		if dual += step; released >= 0 {
			m.release(released, len(a))
			continue
		}
		factors[active] = math.Sqrt(squared)
		for i := range rest {
			rest[i] /= factors[active]
		}
		m.duals = append(m.duals, dual)
		return true
	}
}

// release drops an active vector. Givens rotations of the basis then make the factors triangular again.
func (m *Margin) release(released, length int) {
	m.duals = slices.Delete(m.duals, released, released+1)
	active := len(m.duals)
	for i := released; i < active; i++ {
		m.factors[i], m.factors[i+1] = m.factors[i+1], m.factors[i]
	}
	for i := released; i < active; i++ {
		x, y := m.factors[i][i], m.factors[i][i+1]
		norm := math.Sqrt(x*x + y*y)
		cos, sin := x/norm, y/norm
		for _, f := range m.factors[i:active] {
			f[i], f[i+1] = cos*f[i]+sin*f[i+1], cos*f[i+1]-sin*f[i]
		}
		u, v := m.basis[i][:length], m.basis[i+1][:length]
		for k := range u {
			u[k], v[k] = cos*u[k]+sin*v[k], cos*v[k]-sin*u[k]
		}
	}
}

// dot and addTimes take as many entries of the second list as the first has.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

func addTimes(to []float64, factor float64, a []float64) {
	a = a[:len(to)]
	for i, x := range a {
		to[i] += factor * x
	}
}
