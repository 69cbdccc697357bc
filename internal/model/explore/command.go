package explore

import (
	"math"
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// command is a compiled Command.
type command struct {
	pos   source.Pos
	guard []func(*expr.Env) bool // what the filter does not decide
	// the serials of commands that synchronize add up to a number that identifies their combination
	serial    uint32
	branches  []branch
	sum       float64 // of their probabilities
	evaluated int     // the value of explorer.entered for which the branches hold their outcome
}

// branch is a compiled Branch, with its outcome in the current state.
type branch struct {
	pos        source.Pos
	chance     func(*expr.Env) float64
	written    []uint64 // the bits of the assigned variables
	fixed      []uint64 // the values of those assigned a constant
	computed   []assignment
	transients []assignment
	sequence   []assignment // all the assignments of a sequential program, in place of the above

	prob float64
	bits []uint64
}

type assignment struct {
	pos         source.Pos
	variable    int
	isTransient bool // set only in a sequence
	level       int
	value       func(*expr.Env) float64
	result      float64 // in the current step, for a transient variable or in a sequence
}

func compileAssignment(a Assignment) assignment {
	return assignment{pos: a.Pos, variable: a.Var, value: a.Value.Number(), level: a.Level}
}

// compileCommand compiles all but the guard.
func compileCommand(c *Command, layout *model.Layout, sequential bool) command {
	out := command{pos: c.Pos}
	for i := range c.Branches {
		out.branches = append(out.branches, compileBranch(&c.Branches[i], layout, sequential))
	}
	return out
}

func compileBranch(b *Branch, layout *model.Layout, sequential bool) branch {
	w := layout.Words
	words := make([]uint64, 3*w)
	out := branch{pos: b.Pos, chance: b.Prob.Number(), written: words[:w], fixed: words[w : 2*w], bits: words[2*w:]}
	if sequential {
		for i, a := range slices.Concat(b.Assignments, b.Transients) {
			out.sequence = append(out.sequence, compileAssignment(a))
			out.sequence[i].isTransient = i >= len(b.Assignments)
		}
		return out
	}
	for _, a := range b.Transients {
		out.transients = append(out.transients, compileAssignment(a))
	}
	for _, a := range b.Assignments {
		layout.Cover(out.written, a.Var)
		if a.Value.Op == expr.Literal && inRange(&layout.Vars[a.Var], a.Value.Value) {
			layout.Put(out.fixed, a.Var, int32(a.Value.Value))
		} else {
			out.computed = append(out.computed, compileAssignment(a))
		}
	}
	copy(out.bits, out.fixed)
	return out
}

func inRange(v *model.Var, x float64) bool { return x >= float64(v.Low) && x <= float64(v.High) }

func outOfRange(pos source.Pos, v *model.Var, x float64) error {
	return pos.Errorf("the update sets %s to %s, outside its range [%d..%d]",
		v.Name, expr.Format(expr.Int, x), v.Low, v.High)
}

func bothWrite(pos source.Pos, variable string) error {
	return pos.Errorf("two commands that synchronize both write %s", variable)
}

func (c *command) enabled(env *expr.Env) bool {
	for _, holds := range c.guard {
		if !holds(env) {
			return false
		}
	}
	return true
}

// evaluate works out the probability and the new values of each branch.
func (c *command) evaluate(env *expr.Env, layout *model.Layout) error {
	sum := 0.0
	for i := range c.branches {
		b := &c.branches[i]
		b.prob = b.chance(env)
		const cancellation = 1e-14 // what 1-0.9-0.1 leaves
		if b.prob < 0 && b.prob > -cancellation {
			b.prob = 0
		}
		if !(b.prob >= 0) {
			return b.pos.Errorf("the probability is %v", b.prob)
		}
		if sum += b.prob; b.prob == 0 {
			continue
		}
		for j := range b.transients {
			b.transients[j].result = b.transients[j].value(env)
		}
		if b.computed != nil {
			copy(b.bits, b.fixed)
		}
		for j := range b.computed {
			a := &b.computed[j]
			v, x := &layout.Vars[a.variable], a.value(env)
			if !inRange(v, x) {
				return outOfRange(a.pos, v, x)
			}
			layout.Put(b.bits, a.variable, int32(x))
		}
	}
	if c.sum = sum; math.Abs(sum-1) > model.SumTolerance {
		return c.pos.Errorf("the probabilities sum to %.10g, not 1", sum)
	}
	return nil
}
