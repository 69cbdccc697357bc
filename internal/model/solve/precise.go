package solve

import (
	"context"
	"maps"
	"math"
	"math/big"
	"slices"
)

// precise is policy iteration in arbitrary precision. Where runs take 10^16 steps, a choice that is far better
// overall gains too little in one step to change a double.
type precise struct {
	o       *Optimizer
	states  []int32
	place   map[int32]int32 // by state: its index in states
	bits    uint
	values  []*big.Float
	effort  *int // the work that may still be spent
	product *big.Float
}

const (
	// preciseEffort limits the arbitrary-precision work on one model, in word operations. It amounts to a few seconds.
	preciseEffort = 1 << 30
	// The precision is stepBits + valueBits + spareBits. Gains that are too small to count add up over at most
	// 2^stepBits steps, so a value is right to valueBits bits. The spareBits absorb the rounding of the arithmetic.
	spareBits = 48
	valueBits = 64
	// plannedPasses is how many passes over the edges of a component a solution is expected to take.
	plannedPasses = 20
)

// solvePrecisely solves the given states of a component again, unless that takes too long.
func (o *Optimizer) solvePrecisely(ctx context.Context, states []int32, stepBits float64) bool {
	p := &precise{o: o, states: states, effort: &o.preciseEffort,
		bits: uint(min(stepBits, math.MaxInt32)) + spareBits + valueBits}
	edges := 0
	for _, s := range states {
		edges += len(o.m.Successors(s))
	}
	if float64(p.cost())*plannedPasses*float64(edges) > float64(*p.effort) {
		return false
	}
	p.place, p.product = make(map[int32]int32, len(states)), p.number(0)
	policy := make([]int32, len(states))
	for i, s := range states {
		p.place[s], policy[i] = int32(i), o.Policy[s]
	}
	for switched := true; switched; switched = p.improve(policy) {
		if !p.evaluate(ctx, policy) {
			return false
		}
	}
	for i, s := range states {
		o.Values[s], _ = p.values[i].Float64()
		o.Policy[s] = policy[i]
	}
	return true
}

// stepBits bounds log2 of the expected steps that a run spends in the given states, under any policy that leaves
// them:
//
//	steps <= number of states / product over the states of their least probability
func (o *Optimizer) stepBits(states []int32) float64 {
	bits := math.Log2(float64(len(states)))
	for _, s := range states {
		least := 1.0
		for c := o.m.ChoiceStart[s]; c < o.m.ChoiceStart[s+1]; c++ {
			_, prob := o.m.Row(c)
			for _, p := range prob {
				least = min(least, p)
			}
			if o.m.Stop[c] > 0 {
				least = min(least, o.m.Stop[c])
			}
		}
		bits -= math.Log2(least)
	}
	return bits
}

// cost is the effort of one operation.
func (p *precise) cost() int {
	words := int(p.bits / 64)
	return 64 + words*words/4
}

func (p *precise) number(x float64) *big.Float { return new(big.Float).SetPrec(p.bits).SetFloat64(x) }

// addProduct adds a times b to a sum.
func (p *precise) addProduct(sum, a, b *big.Float) {
	*p.effort -= p.cost()
	sum.Add(sum, p.product.Mul(a, b))
}

// preciseRow is the equation of a state, without its self-loop:
//
//	x * (leave + sum of edges[k]) = reward + sum of edges[k] * x[k]
type preciseRow struct {
	reward, leave *big.Float
	edges         map[int32]*big.Float
	sources       map[int32]bool
}

// row returns the equation of a choice, or false if it may lead to an infinite loss.
func (p *precise) row(own, c int32) (preciseRow, bool) {
	m := p.o.m
	r := preciseRow{reward: p.number(m.Reward[c]), leave: p.number(m.Stop[c]), edges: map[int32]*big.Float{}}
	to, prob := m.Row(c)
	for i, t := range to {
		switch k, inside := p.place[t]; {
		case inside && k == own:
		case inside:
			r.edge(p, k).Add(r.edge(p, k), p.number(prob[i]))
		case !isFinite(p.o.Values[t]):
			return r, false
		default:
			r.leave.Add(r.leave, p.number(prob[i]))
			p.addProduct(r.reward, p.number(prob[i]), p.number(p.o.Values[t]))
		}
	}
	return r, true
}

func (r *preciseRow) edge(p *precise, k int32) *big.Float {
	if r.edges[k] == nil {
		r.edges[k] = p.number(0)
	}
	return r.edges[k]
}

func (r *preciseRow) moves(p *precise) *big.Float {
	sum := p.number(0).Set(r.leave)
	for _, k := range slices.Sorted(maps.Keys(r.edges)) {
		sum.Add(sum, r.edges[k])
	}
	return sum
}

// value solves an equation whose edges have values. It returns nil if runs never leave the state.
func (p *precise) value(r *preciseRow) *big.Float {
	sum, moves := p.number(0).Set(r.reward), r.moves(p)
	if moves.Sign() == 0 {
		return nil
	}
	for _, k := range slices.Sorted(maps.Keys(r.edges)) {
		p.addProduct(sum, r.edges[k], p.values[k])
	}
	*p.effort -= p.cost()
	return sum.Quo(sum, moves)
}

// evaluate computes the values of a policy by state elimination. States that cause little fill go first.
func (p *precise) evaluate(ctx context.Context, policy []int32) bool {
	rows, left := make([]preciseRow, len(policy)), make([]int32, len(policy))
	for i, c := range policy {
		var ok bool
		if rows[i], ok = p.row(int32(i), c); !ok {
			return false
		}
		rows[i].sources, left[i] = map[int32]bool{}, int32(i)
	}
	for i := range rows {
		for k := range rows[i].edges {
			rows[k].sources[int32(i)] = true
		}
	}
	var order []int32
	for limit := 2; len(left) > 0; limit *= 2 {
		left = slices.DeleteFunc(left, func(k int32) bool {
			if len(rows[k].edges)*len(rows[k].sources) > limit || *p.effort < 0 {
				return false
			}
			p.eliminate(rows, k)
			order = append(order, k)
			return true
		})
		if *p.effort < 0 || ctx.Err() != nil {
			return false
		}
	}
	p.values = make([]*big.Float, len(rows))
	for _, k := range slices.Backward(order) {
		if p.values[k] = p.value(&rows[k]); p.values[k] == nil {
			return false
		}
	}
	return true
}

func (p *precise) eliminate(rows []preciseRow, k int32) {
	pivot := &rows[k]
	moves := pivot.moves(p)
	for t := range pivot.edges {
		delete(rows[t].sources, k)
	}
	for source := range pivot.sources {
		r := &rows[source]
		share := r.edges[k]
		if delete(r.edges, k); moves.Sign() == 0 {
			continue // runs never leave the pivot, which value will report
		}
		share.Quo(share, moves)
		p.addProduct(r.reward, share, pivot.reward)
		p.addProduct(r.leave, share, pivot.leave)
		for t, prob := range pivot.edges {
			if t != source {
				p.addProduct(r.edge(p, t), share, prob)
				rows[t].sources[source] = true
			}
		}
	}
}

// improve switches each state to its best choice, and reports whether any gained.
func (p *precise) improve(policy []int32) (switched bool) {
	m := p.o.m
	for i, s := range p.states {
		noise := p.number(0).Abs(p.values[i])
		noise.Add(noise, p.number(p.o.span)).SetMantExp(noise, spareBits-int(p.bits))
		best := noise.Add(noise, p.values[i])
		for c := m.ChoiceStart[s]; c < m.ChoiceStart[s+1] && m.Decides(s); c++ {
			if r, ok := p.row(int32(i), c); ok && p.o.allowed(c) && c != policy[i] {
				if value := p.value(&r); value != nil && value.Cmp(best) > 0 {
					best, policy[i], switched = value, c, true
				}
			}
		}
	}
	return switched
}
