package explicit

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strconv"

	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
)

// grid is a uniform grid of SCOTS. Its points are numbered with the first dimension counting fastest.
type grid struct {
	widths, first []float64
	counts        []uint64
	size          uint64
	known         []map[uint64]float64 // by dimension and step: the coordinate
}

const (
	mostGridPoints = 1 << 62
	// gridTolerance is how far a coordinate may move for the sake of fewer digits, as a share of a cell's width.
	gridTolerance = 1e-7
)

// point fills x with the centre of a cell.
func (g *grid) point(id uint64, x []float64) {
	for d, count := range g.counts {
		step := id % count
		coordinate, ok := g.known[d][step]
		if !ok {
			coordinate = tabular.Shortest(g.first[d]+float64(step)*g.widths[d], gridTolerance*g.widths[d])
			g.known[d][step] = coordinate
		}
		x[d], id = coordinate, id/count
	}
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

func (r scotsReader) grid(ctx context.Context) *grid {
	r.after(ctx, "#MEMBER:DIM")
	r.nextData(ctx)
	dimensions, ok := source.ParseIndex(r.text)
	if r.err == nil && (!ok || dimensions < 1 || dimensions > tabular.MaxColumns) {
		r.err = r.pos().Errorf("got %q, want a number of dimensions from 1 to %d", clip(r.text), tabular.MaxColumns)
	}
	g := &grid{widths: r.vector(ctx, "ETA", int(dimensions)), size: 1}
	g.first = r.vector(ctx, "LOWER_LEFT", int(dimensions))
	for d, last := range r.vector(ctx, "UPPER_RIGHT", int(dimensions)) {
		count := math.Round((last-g.first[d])/g.widths[d]) + 1
		if r.err == nil && !(g.widths[d] > 0 && count >= 1 && count*float64(g.size) < mostGridPoints) {
			r.err = r.pos().Errorf("dimension %d goes from %v to %v in steps of %v, which is no grid of up to 2^62 points",
				d, g.first[d], last, g.widths[d])
		}
		g.counts, g.known = append(g.counts, uint64(count)), append(g.known, map[uint64]float64{})
		g.size *= uint64(count)
	}
	return g
}

// member reads the number of a point of a grid.
func (r scotsReader) member(text []byte, g *grid, what string) uint64 {
	id, err := strconv.ParseUint(string(text), 10, 64)
	if r.err == nil && (err != nil || id >= g.size) {
		r.err = r.at(text).Errorf("got %q, want the number of %s, from 0 to %d", clip(text), what, g.size-1)
	}
	return id
}

func readSCOTS(ctx context.Context, in *lines) (*tabular.Table, error) {
	r := scotsReader{in}
	switch kind := string(r.after(ctx, "#TYPE:")); {
	case r.err != nil || kind == "STATICCONTROLLER":
	case kind == "SYMBOLICSET":
		return nil, r.pos().Errorf("this is the header of a SCOTS BDD, which is not read; write a StaticController")
	default:
		return nil, r.pos().Errorf("this SCOTS file holds a %s, but only a STATICCONTROLLER is read", clip([]byte(kind)))
	}
	states, inputs := r.grid(ctx), r.grid(ctx)
	r.after(ctx, "#MATRIX:")
	if stated, _ := word(r.after(ctx, "#BEGIN:")); r.err == nil && string(stated) != fmt.Sprint(states.size) {
		r.err = r.pos().Errorf("the controller is for %s states, but the grid has %d", clip(stated), states.size)
	}
	if r.err != nil {
		return nil, r.err
	}
	return r.rows(ctx, states, inputs)
}

// rows reads the lines "STATE INPUT INPUT ...".
func (r scotsReader) rows(ctx context.Context, states, inputs *grid) (*tabular.Table, error) {
	columns := unnamedColumns(len(states.widths))
	for d := range columns {
		columns[d].Width, columns[d].First, columns[d].Cells = states.widths[d], states.first[d], int(states.counts[d])
	}
	b, actions, idle := tabular.NewBuilder(r.file, columns), map[uint64]int32{}, 0
	state, outputs := make([]float64, len(columns)), make([]float64, len(inputs.widths))
	var allowed []int32
	for r.nextData(ctx) && string(r.text) != "#END" {
		field, rest := word(r.text)
		states.point(r.member(field, states, "a state"), state)
		for allowed = allowed[:0]; len(rest) > 0; {
			field, rest = word(rest)
			input := r.member(field, inputs, "an input")
			action, known := actions[input]
			if !known {
				inputs.point(input, outputs)
				action = b.Action(tabular.NameOf(outputs))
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
	for r.err == nil && r.next(ctx) {
		if len(r.text) > 0 && r.text[0] != '#' {
			r.err = r.pos().Errorf("got %q after the last #END", clip(r.text))
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	t := b.Finish(true)
	if idle > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s lists %s with no input, which may get any action",
			r.file, source.Count(idle, "state")))
	}
	return t, nil
}
