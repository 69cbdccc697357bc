package solve

import (
	"context"
	"math"
)

// Tolerance says when an iteration may stop: once no sweep moves a value x by more than Absolute + Relative*|x|.
type Tolerance struct{ Relative, Absolute float64 }

// Precise asks for full double precision.
var Precise = Tolerance{Relative: 4 * epsilon, Absolute: 1e-300}

const epsilon = 0x1p-52

// krylov runs BiCGSTAB (van der Vorst, 1992), preconditioned by a Gauss-Seidel sweep. Where Gauss-Seidel needs n
// sweeps to damp the error, it needs about √n steps.
type krylov struct {
	weight, r, shadow, p, v, t, step []float64
	work                             int
	// factors, if set, are those of the matrix, and take the place of the sweep as the preconditioner.
	factors *incomplete
}

// solve improves x towards x = b + Ax, and reports whether it got within the tolerance.
func (k *krylov) solve(ctx context.Context, a *matrix, b, x []float64, tolerance Tolerance, steps int) bool {
	for _, v := range []*[]float64{&k.weight, &k.r, &k.shadow, &k.p, &k.v, &k.t, &k.step} {
		*v = resized(*v, len(x))
	}
	// Small values are refined in later rounds, once the large ones give their scale.
	for floor := 1e-3; ; floor *= 1e-6 {
		excess := k.residual(a, b, x, tolerance, floor)
		if excess <= 1 {
			return true
		}
		if steps <= 0 || ctx.Err() != nil {
			return false
		}
		steps -= k.round(ctx, a, x, max(0.1/excess, 1e-10), steps)
	}
}

// residual sweeps x once, and leaves in k.r what another sweep would add. It
// returns how many times the largest entry exceeds the tolerance.
func (k *krylov) residual(a *matrix, b, x []float64, tolerance Tolerance, floor float64) float64 {
	next, largest := k.t, 0.0
	for i := range x {
		sum := b[i]
		for at := a.start[i]; at < a.start[i+1]; at++ {
			sum += a.prob[at] * x[a.col[at]]
		}
		x[i], next[i], largest = sum, sum, max(largest, math.Abs(sum))
	}
	excess := 0.0
	for i := range x {
		sum, size := b[i], math.Abs(b[i])
		for at := a.start[i]; at < a.start[i+1]; at++ {
			term := a.prob[at] * next[a.col[at]]
			sum, size = sum+term, size+math.Abs(term)
		}
		next[i], k.r[i] = sum, sum-x[i]
		noise := 1 + float64(a.start[i+1]-a.start[i])/16 // long sums round more
		allowed := tolerance.Absolute + tolerance.Relative*noise*size
		excess = max(excess, math.Abs(k.r[i])/allowed)
		k.weight[i] = 1 / (allowed + tolerance.Relative*max(floor, 1e-120)*largest)
	}
	k.work += 3 * (len(a.col) + len(x))
	return excess
}

// apply multiplies by the preconditioned matrix. With no factors, out is in minus its Gauss-Seidel sweep.
func (k *krylov) apply(a *matrix, in, out []float64) {
	if k.factors != nil {
		k.factors.apply(in, out)
		return
	}
	copy(out, in)
	at := a.start[0]
	for i, end := range a.start[1:] {
		sum, col, prob := 0.0, a.col[at:end], a.prob[at:end]
		for n, j := range col {
			sum += prob[n] * out[j]
		}
		out[i], at = sum, end
	}
	for i := range out {
		out[i] = in[i] - out[i]
	}
	k.work += len(a.col) + 3*len(in)
}

func (k *krylov) dot(a, b []float64) (sum float64) {
	for i, w := range k.weight {
		sum += (w * a[i]) * (w * b[i])
	}
	return sum
}

// round shrinks the residual by the given factor, and returns the steps that it took.
func (k *krylov) round(ctx context.Context, a *matrix, x []float64, factor float64, most int) (steps int) {
	r, p, v, t, step := k.r, k.p, k.v, k.t, k.step
	if k.factors != nil {
		k.factors.precondition(r)
	}
	copy(k.shadow, r)
	copy(p, r)
	clear(step)
	rho := k.dot(r, r)
	start, norm := rho, rho
	for steps = 1; steps <= most && ctx.Err() == nil; steps++ {
		k.apply(a, p, v)
		alpha := rho / k.dot(k.shadow, v)
		if !isFinite(alpha) {
			break
		}
		for i := range r {
			r[i] -= alpha * v[i]
		}
		k.apply(a, r, t)
		omega := k.dot(t, r) / k.dot(t, t)
		if !isFinite(omega) {
			omega = 0
		}
		next := 0.0
		norm = 0
		for i, w := range k.weight {
			step[i] += alpha*p[i] + omega*r[i]
			r[i] -= omega * t[i]
			norm += (w * r[i]) * (w * r[i])
			next += (w * r[i]) * (w * k.shadow[i])
		}
		beta := next / rho * alpha / omega
		if norm <= factor*factor*start || !isFinite(beta) || beta == 0 {
			break
		}
		for i := range p {
			p[i] = r[i] + beta*(p[i]-omega*v[i])
		}
		rho = next
	}
	if norm < start { // after a breakdown, the sweeps between rounds still make progress
		if k.factors != nil {
			k.factors.forwards(step, step)
		}
		for i := range x {
			x[i] += step[i]
		}
	}
	return steps
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
