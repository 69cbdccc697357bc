package explicit

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model/game"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// The limits of a game. Its arrays are indexed by 32-bit numbers, and its table has a row for every cell.
const (
	mostTransitions = math.MaxInt32 // and as many pairs of a cell and an input
	mostInputs      = 1 << 16
)

// GamePaths names the files of a SCOTS controller, of its transition function and of its target.
type GamePaths struct{ Controller, Transitions, Target string }

// ReadGame reads a controller with its transitions and its target, and checks that the three fit each other.
func ReadGame(ctx context.Context, paths GamePaths) (*tabular.Table, *game.Game, error) {
	g := new(game.Game)
	var readers [3]scotsReader
	for i, path := range []string{paths.Controller, paths.Target, paths.Transitions} {
		f, err := source.Open(ctx, path)
		if err != nil {
			return nil, nil, err
		}
		defer f.Close()
		if format := f.Format(); format != source.SCOTS {
			return nil, nil, source.Errorf(f.Name, "this is %s, but a game needs three files of SCOTS", format)
		}
		readers[i] = scotsReader{newLines(f)}
	}
	ofController, ofTarget, ofTransitions := readers[0], readers[1], readers[2]
	// The arrays are read last, so that files which do not fit each other are refused at once.
	var transitions int
	if g.Transitions, transitions = ofTransitions.sizes(ctx); ofTransitions.err != nil {
		return nil, nil, ofTransitions.err
	}
	c, err := readSCOTS(ctx, ofController.lines, g.Transitions)
	switch {
	case err != nil:
		return nil, nil, err
	case c.States() == 0:
		return nil, nil, errEmpty(c.File)
	case g.Cells > tabular.MaxCells/len(c.Columns):
		return nil, nil, source.Errorf(c.File, "the grid has more than the limit of %d values", tabular.MaxCells)
	}
	g.Target = ofTarget.target(ctx, c)
	if ofTarget.err == nil {
		ofTransitions.arrays(ctx, g.Transitions, transitions)
	}
	if err := cmp.Or(ofTarget.err, ofTransitions.err); err != nil {
		return nil, nil, err
	}
	finder := tabular.NewFinder(c.Actions)
	for input := range c.inputs.size {
		short, _ := c.inputs.input(input)
		g.Actions = append(g.Actions, finder.Find(tabular.NameOf(short)))
	}
	return c.Table, g, nil
}

// sizes reads the head of a transition function. It returns that with no arrays, and the number of transitions.
func (r scotsReader) sizes(ctx context.Context) (*game.Transitions, int) {
	r.expect(ctx, "TRANSITIONFUNCTION")
	member := func(name string, most uint64) int {
		r.after(ctx, "#MEMBER:"+name)
		r.nextData(ctx)
		n, err := strconv.ParseUint(string(r.text), 10, 64)
		if r.err == nil && (err != nil || n > most) {
			r.err = r.pos().Errorf("%s is %q, want a number up to the limit of %d", name, clip(r.text), most)
		}
		return int(min(n, most))
	}
	t := &game.Transitions{Cells: member("NO_STATES", mostTransitions)}
	t.Inputs = member("NO_INPUTS", min(mostInputs, mostTransitions/uint64(max(t.Cells, 1))))
	return t, member("NO_TRANS", mostTransitions)
}

func (r scotsReader) arrays(ctx context.Context, t *game.Transitions, transitions int) {
	pairs := t.Cells * t.Inputs
	t.Count = r.array(ctx, "#ARRAY:NO_PRE", pairs, transitions)
	t.Successors = r.array(ctx, "#ARRAY:NO_POST", pairs, transitions)
	t.First = r.array(ctx, "#ARRAY:PRE_PTR", pairs, transitions)
	t.Pre = r.array(ctx, "#ARRAY:PRE", transitions, t.Cells-1)
	if r.end(ctx); r.err != nil {
		return
	}
	if err := t.Check(ctx); err != nil {
		r.err = source.Errorf(r.file, "%w", err)
	}
}

// target reads a set of points, which must be of the controller's grid.
func (r scotsReader) target(ctx context.Context, c controller) []int32 {
	r.expect(ctx, "UNIFORMGRID")
	own := r.space(ctx)
	if r.err == nil && !slices.EqualFunc(own.axes, c.states.axes, isSameAxis) {
		r.err = source.Errorf(r.file, "the target's grid has %s, but that of %s has %s", own, c.File, c.states)
	}
	r.expect(ctx, "SET_OF_GRIDPOINTS")
	cells := r.array(ctx, "#VECTOR:GRIDPOINTS", anyLength, int(c.states.size)-1)
	if r.end(ctx); r.err == nil && len(cells) == 0 {
		r.err = source.Errorf(r.file, "the target is empty")
	}
	slices.Sort(cells)
	return slices.Compact(cells)
}

// isSameAxis allows for the digits that a program drops when it writes a grid.
func isSameAxis(a, b tree.Axis) bool {
	const tolerance = 1e-6 // of a cell
	last := func(a tree.Axis) float64 { return a.First + float64(a.Cells)*a.Width }
	return a.Cells == b.Cells && max(math.Abs(a.First-b.First), math.Abs(last(a)-last(b))) <= tolerance*a.Width
}

func (g *space) String() string {
	var axes []string
	for _, a := range g.axes {
		axes = append(axes, fmt.Sprintf("%d cells of %.9g from %.9g", a.Cells, a.Width, a.First))
	}
	return strings.Join(axes, " by ")
}

const anyLength = -1

// array reads a list of whole numbers from 0 to most, which must have a length unless that is anyLength.
func (r scotsReader) array(ctx context.Context, key string, length, most int) (numbers []int32) {
	r.after(ctx, key)
	stated, ok := source.ParseIndex(r.after(ctx, "#BEGIN:"))
	if r.err == nil && (!ok || length != anyLength && int(stated) != length) {
		r.err = r.pos().Errorf("got %q, but %s must have %s", clip(r.text), key, entries(length))
	}
	r.inBulk = true
	for r.nextData(ctx) && r.text[0] != '#' {
		numbers = withRoom(numbers, len(r.raw)/2+1, int(stated))
		if numbers = r.appendNumbers(numbers, most); r.err == nil {
			r.err = ctx.Err()
		}
		if len(numbers) > int(stated) {
			break
		}
	}
	r.inBulk = false
	switch {
	case r.err != nil:
	case len(numbers) > int(stated):
		r.err = r.pos().Errorf("%s has more than the %d entries that it announces", key, stated)
	case string(r.text) != "#END":
		r.err = r.pos().Errorf("got %q, want #END", clip(r.text))
	case len(numbers) < int(stated):
		r.err = r.pos().Errorf("%s ends after %d of its %d entries", key, len(numbers), stated)
	}
	return numbers
}

func entries(length int) string {
	if length == anyLength {
		return "a number of entries"
	}
	return fmt.Sprint(length, " entries")
}

// withRoom returns a list with room for more numbers. It grows towards the announced length in steps of a factor, so a
// false length costs little memory, and a true one little copying.
func withRoom(numbers []int32, more, announced int) []int32 {
	const factor = 8
	needed := min(len(numbers)+more, announced)
	if needed <= cap(numbers) {
		return numbers
	}
	room := announced
	for room/factor >= max(needed, 1) {
		room /= factor
	}
	return append(make([]int32, 0, room), numbers...)
}

// appendNumbers parses the current lines, of which a large file has tens of millions.
func (r scotsReader) appendNumbers(numbers []int32, most int) []int32 {
	text, breaks := r.raw, 0
	for i := 0; i < len(text); i++ {
		start, x := i, 0
		for ; i < len(text) && text[i]-'0' <= 9 && x <= most; i++ {
			x = 10*x + int(text[i]-'0')
		}
		if x > most || i < len(text) && text[i] != '\n' && text[i] != '\r' && text[i] != ' ' && text[i] != '\t' {
			r.number += breaks
			line, _, _ := bytes.Cut(text[start:], []byte("\n"))
			r.err = r.pos().Errorf("got %q, want a whole number from 0 to %d", clip(bytes.TrimSpace(line)), most)
			return numbers
		}
		if i > start {
			numbers = append(numbers, int32(x))
		}
		if i < len(text) && text[i] == '\n' {
			breaks++
		}
	}
	r.number += breaks
	return numbers
}
