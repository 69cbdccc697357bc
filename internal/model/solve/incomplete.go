package solve

import (
	"math"
	"slices"
)

// incomplete is a modified incomplete LU factorization (Gustafsson, 1978), the preconditioner for large blocks.
//
// The rows are ordered from the exits outwards, so that A = L + U, where L has the steps towards the exits and U the
// steps back. A Gauss-Seidel sweep follows any number of steps in L but only one in U, so it takes a sweep for each
// step back of a run: hundreds, in a grid world. The factorization M = (D − U)·D⁻¹·(D − L) of I − A instead treats a
// step back and the next step forwards as a self-loop. That is exact where neighbouring states have equal values.
type incomplete struct {
	matrix            // the block in the new order; each row has its entries of L first
	split   []int32   // by row: where its entries of U begin
	inverse []float64 // by row: 1/D
	order   []int32   // by row: its row in the block
	rank    []int32   // by row of the block: its place in order
	sources matrix    // the transpose of the block
	t       []float64
	work    int
}

// levels is the number of steps in which the order tells probabilities apart [4, 64].
const levels = 16

// arrange orders the rows of a block. The next row is always one with the highest probability of leaving the block or
// of going to a row that has its place. So every row has some such probability, and no pivot is 0.
func (f *incomplete) arrange(k *block) {
	const unplaced = -1
	n := k.size()
	last := int32(n - 1)
	sources := &f.sources
	k.transpose(sources)
	f.order, f.rank = f.order[:0], resized(f.rank, n)
	f.t = append(f.t[:0], k.leave...)
	forwards := f.t
	level := func(i int32) int { return min(int(math.Ceil(forwards[i]*levels)), levels) }
	var queues [levels + 1][]int32 // a row enters a queue each time that its level rises
	for i := range last + 1 {
		f.rank[i] = unplaced
		queues[level(i)] = append(queues[level(i)], i)
	}
	for top := levels; top >= 0; {
		if len(queues[top]) == 0 {
			top--
			continue
		}
		i := queues[top][0]
		if queues[top] = queues[top][1:]; f.rank[i] != unplaced {
			continue
		}
		f.rank[i] = int32(len(f.order))
		f.order = append(f.order, i)
		for at := sources.start[last-i]; at < sources.start[last-i+1]; at++ {
			source := last - sources.col[at]
			before := level(source)
			forwards[source] += sources.prob[at]
			if now := level(source); now > before && f.rank[source] == unplaced {
				queues[now] = append(queues[now], source)
				top = max(top, now)
			}
		}
	}
}

// factor orders a block, and finds the D with which M and I − A have the same row sums:
//
//	D[i] = Σ L[i,·] + out[i], where out[i] = leave[i] + Σ U[i,j]·out[j]/D[j].
func (f *incomplete) factor(k *block) {
	f.arrange(k)
	n := k.size()
	f.start, f.split, f.inverse = zeroed(f.start, n+1), resized(f.split, n), resized(f.inverse, n)
	f.col, f.prob = resized(f.col, len(k.col)), resized(f.prob, len(k.col))
	leaving := f.t // out/D
	end := int32(len(k.col))
	for i, row := range slices.Backward(f.order) {
		f.start[i+1] = end
		first := end - (k.start[row+1] - k.start[row])
		low, high := first, end
		forwards, out := 0.0, k.leave[row]
		for at := k.start[row]; at < k.start[row+1]; at++ {
			j, p := f.rank[k.col[at]], k.prob[at]
			if j < int32(i) {
				f.col[low], f.prob[low] = j, p
				forwards += p
				low++
			} else {
				high--
				f.col[high], f.prob[high] = j, p
				out += p * leaving[j]
			}
		}
		f.split[i], f.inverse[i] = low, 1/(forwards+out)
		leaving[i], end = out*f.inverse[i], first
	}
	f.work += 30*n + 8*len(k.col)
}

// precondition turns the change r that a Gauss-Seidel sweep would make into (D − U)⁻¹·(I − L)·r.
func (f *incomplete) precondition(r []float64) {
	for i := len(r) - 1; i >= 0; i-- {
		r[i] = (r[i] - f.dot(f.start[i], f.split[i], r) + f.dot(f.split[i], f.start[i+1], r)) * f.inverse[i]
	}
}

// forwards sets out to (D − L)⁻¹·D·in. The two may be the same slice.
func (f *incomplete) forwards(in, out []float64) {
	for i, inverse := range f.inverse {
		out[i] = in[i] + inverse*f.dot(f.start[i], f.split[i], out)
	}
}

// apply sets out to (D − U)⁻¹·(I − A)·(D − L)⁻¹·D·in. Since I − A = (D − L) + (D − U) + (I − 2D), that takes one pass
// over the entries (Eisenstat, 1981).
func (f *incomplete) apply(in, out []float64) {
	t := f.t
	f.forwards(in, t)
	for i, inverse := range slices.Backward(f.inverse) {
		out[i] = in[i] - 2*t[i] + inverse*(t[i]+f.dot(f.split[i], f.start[i+1], out))
	}
	for i := range out {
		out[i] += t[i]
	}
	f.work += len(f.col) + 5*len(in)
}

// stepsBack estimates the mean and the variance of the number of steps in U that the longest runs take. With u the
// row sums of U, the mean is (I − A)⁻¹·u, and the second moment about 2·(I − A)⁻¹·(u·mean). M stands in for I − A.
func (f *incomplete) stepsBack() (mean, variance float64) {
	v := f.t
	for i := range v {
		v[i] = 1
	}
	nextMoment := func() float64 {
		for i, inverse := range slices.Backward(f.inverse) {
			first, end := f.split[i], f.start[i+1]
			back := 0.0
			for _, p := range f.prob[first:end] {
				back += p
			}
			v[i] = inverse * (back*v[i] + f.dot(first, end, v))
		}
		f.forwards(v, v)
		return slices.Max(v)
	}
	mean = nextMoment()
	return mean, 2*nextMoment() - mean*mean
}
