package explicit

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strconv"

	"dtshrink/internal/model/game"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// space is a uniform grid of SCOTS. Its points are numbered with the first dimension counting fastest.
type space struct {
	axes  []tree.Axis
	size  uint64
	known []map[uint64]float64 // by dimension and cell: the centre
}

const mostGridPoints = 1 << 62

// point fills x with the centre of a cell.
func (g *space) point(id uint64, x []float64) {
	for d, axis := range g.axes {
		cell := id % uint64(axis.Cells)
		centre, ok := g.known[d][cell]
		if !ok {
			centre = grid.Axis(axis).Centre(int(cell))
			g.known[d][cell] = centre
		}
		x[d], id = centre, id/uint64(axis.Cells)
	}
}

// inputTolerance is how far the name of an input may be from it for the sake of fewer digits, as a share of the
// distance between two inputs.
const inputTolerance = 1e-7

// input returns the numbers by which an input is named, and those that it has.
func (g *space) input(id uint64) (short, exact []float64) {
	exact = make([]float64, len(g.axes))
	g.point(id, exact)
	for d, x := range exact {
		rounded := source.Shortest(x, inputTolerance*g.axes[d].Width)
		if !tabular.IsRounding(rounded, x) {
			rounded = x
		}
		short = append(short, rounded)
	}
	return short, exact
}

// scotsReader reads what write_to_file of SCOTS v0.2 writes for a static controller. Like the parser of
// expressions, it keeps its first error and then reads nothing more.
type scotsReader struct{ *lines }

// nextData moves to the next line that is not blank.
func (r scotsReader) nextData(ctx context.Context) bool {
	for r.err == nil && r.next(ctx) {
		if len(r.text) > 0 {
			return true
		}
	}
	if r.err == nil {
		r.err = source.Errorf(r.file, "the file is cut off: it ends after line %d, before its last #END", r.number-1)
	}
	return false
}

// after takes the next line, which must begin with a key, and returns the rest of it. It skips #SCOTS: comments.
func (r scotsReader) after(ctx context.Context, key string) []byte {
	for r.nextData(ctx) {
		if rest, ok := bytes.CutPrefix(r.text, []byte(key)); ok {
			return bytes.TrimSpace(rest)
		}
		if r.text[0] != '#' || bytes.HasPrefix(r.text, []byte("#END")) || bytes.HasPrefix(r.text, []byte("#BEGIN")) {
			r.err = r.pos().Errorf("got %q, want %s", clip(r.text), key)
		}
	}
	return nil
}

func (r scotsReader) vector(ctx context.Context, name string, length int) (values []float64) {
	r.after(ctx, "#VECTOR:"+name)
	if stated := r.after(ctx, "#BEGIN:"); r.err == nil && string(stated) != strconv.Itoa(length) {
		r.err = r.pos().Errorf("%s has %s entries, but the grid has %d dimensions", name, clip(stated), length)
	}
	for len(values) < length && r.nextData(ctx) {
		var x float64
		x, r.err = r.value(r.text, "a number")
		values = append(values, x)
	}
	r.after(ctx, "#END")
	return values
}

func (r scotsReader) space(ctx context.Context) *space {
	r.after(ctx, "#MEMBER:DIM")
	r.nextData(ctx)
	dimensions, ok := source.ParseIndex(r.text)
	if r.err == nil && (!ok || dimensions < 1 || dimensions > tabular.MaxColumns) {
		r.err = r.pos().Errorf("got %q, want a number of dimensions from 1 to %d", clip(r.text), tabular.MaxColumns)
	}
	g, widths := &space{size: 1}, r.vector(ctx, "ETA", int(dimensions))
	first := r.vector(ctx, "LOWER_LEFT", int(dimensions))
	for d, last := range r.vector(ctx, "UPPER_RIGHT", int(dimensions)) {
		count := math.Round((last-first[d])/widths[d]) + 1
		if r.err == nil && !(widths[d] > 0 && count >= 1 && count*float64(g.size) < mostGridPoints) {
			r.err = r.pos().Errorf("dimension %d goes from %v to %v in steps of %v, which is no grid of up to 2^62 points",
				d, first[d], last, widths[d])
		}
		name := fmt.Sprint("dimension ", d)
		g.axes = append(g.axes, tree.Axis{Var: name, First: first[d], Width: widths[d], Cells: int(count)})
		g.known = append(g.known, map[uint64]float64{})
		g.size *= uint64(count)
	}
	if err := grid.With(tree.Leaf(tree.Random), g.axes).Validate(); r.err == nil && err != nil {
		r.err = r.pos().Errorf("%w", err)
	}
	return g
}

// member reads the number of a point of a grid.
func (r scotsReader) member(text []byte, g *space, what string) uint64 {
	id, err := strconv.ParseUint(string(text), 10, 64)
	if r.err == nil && (err != nil || id >= g.size) {
		r.err = r.at(text).Errorf("got %q, want the number of %s, from 0 to %d", clip(text), what, g.size-1)
	}
	return id
}

// expect takes the line that says what the file, or its next part, holds.
func (r scotsReader) expect(ctx context.Context, want string) {
	switch kind := r.after(ctx, "#TYPE:"); {
	case r.err != nil || string(kind) == want:
	case string(kind) == "SYMBOLICSET":
		r.err = r.pos().Errorf("this is the header of a SCOTS BDD, which is not read; write a %s", want)
	default:
		r.err = r.pos().Errorf("this SCOTS file holds a %s, where a %s belongs", clip(kind), want)
	}
}

// end refuses any data after the last #END.
func (r scotsReader) end(ctx context.Context) {
	for r.err == nil && r.next(ctx) {
		if len(r.text) > 0 && r.text[0] != '#' {
			r.err = r.pos().Errorf("got %q after the last #END", clip(r.text))
		}
	}
}

// controller is a static controller with its grids.
type controller struct {
	*tabular.Table
	states, inputs *space
}

// readSCOTS reads a static controller. If its transitions are given, the table has an action for each input, even for
// those that it never allows.
func readSCOTS(ctx context.Context, in *lines, all *game.Transitions) (controller, error) {
	r := scotsReader{in}
	r.expect(ctx, "STATICCONTROLLER")
	states, inputs := r.space(ctx), r.space(ctx)
	r.after(ctx, "#MATRIX:")
	if stated, _ := word(r.after(ctx, "#BEGIN:")); r.err == nil && string(stated) != fmt.Sprint(states.size) {
		r.err = r.pos().Errorf("the controller is for %s states, but the grid has %d", clip(stated), states.size)
	}
	if r.err == nil && all != nil && (uint64(all.Cells) != states.size || uint64(all.Inputs) != inputs.size) {
		r.err = source.Errorf(r.file, "the grids have %d cells and %d inputs, but the transitions have %d and %d",
			states.size, inputs.size, all.Cells, all.Inputs)
	}
	if r.err != nil {
		return controller{}, r.err
	}
	t, err := r.rows(ctx, states, inputs, all != nil)
	return controller{t, states, inputs}, err
}

// rows reads the lines "STATE INPUT INPUT ...".
func (r scotsReader) rows(ctx context.Context, states, inputs *space, hasAllInputs bool) (*tabular.Table, error) {
	columns := make([]tabular.Column, len(states.axes))
	for d := range columns {
		columns[d] = tabular.Column{Name: fmt.Sprint("x_", d), Axis: new(grid.Axis(states.axes[d]))}
	}
	b, actions, idle := tabular.NewBuilder(r.file, columns), map[uint64]int32{}, 0
	state := make([]float64, len(columns))
	for input := uint64(0); hasAllInputs && input < inputs.size; input++ {
		actions[input] = b.Rounded(inputs.input(input))
	}
	var allowed []int32
	for r.nextData(ctx) && string(r.text) != "#END" {
		field, rest := word(r.text)
		states.point(r.member(field, states, "a state"), state)
		for allowed = allowed[:0]; len(rest) > 0; {
			field, rest = word(rest)
			input := r.member(field, inputs, "an input")
			action, known := actions[input]
			if !known {
				action = b.Rounded(inputs.input(input))
				actions[input] = action
			}
			allowed = append(allowed, action)
		}
		if len(allowed) == 0 {
			idle++
		} else if err := b.Add(state, allowed...); err != nil {
			return nil, r.pos().Errorf("%w", err)
		}
	}
	if r.end(ctx); r.err != nil {
		return nil, r.err
	}
	t := b.Finish(true)
	if idle > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s lists %s with no input, which may get any action",
			r.file, source.Count(idle, "state")))
	}
	return t, nil
}
