package codegen

import (
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"dtshrink/internal/model/expr"
	"dtshrink/tree"
)

// header is a C99 header for firmware.
type header struct {
	*cProgram
	Cells *decider // nil unless the states lie on a grid
	// BorderBytes is the size of the largest table of borders, or 0 if an axis has too many cells for one.
	BorderBytes   int
	SelfTests     []selfTest
	IsSelfTestCut bool
	Capitals      string // the prefix, as macros are often spelled
}

// guard is the frame of a header. Two files may give one prefix, as a-b.h and a_b.h do, and the second must not be
// skipped as if it were the first again.
type guard struct {
	Notes             []string
	Fingerprint, Body string
}

var headerStyle = cStyle{Public: "static inline ", Private: "static inline ", Classify: "$decide", Argument: "s",
	Member: "$member", Draw: "uint32_t", Rest: "$rest(draw, count)"}

// HeaderOptions says how to write a header.
type HeaderOptions struct {
	Name     string
	Integers bool // where nothing tells the type of a variable, it is a 32-bit integer, and not a real number
	// Deadline, unless it is zero, is when the self-test gets no more states.
	Deadline time.Time
	// Warn, if set, is told what the header lacks.
	Warn func(message string)
}

// WriteHeader writes a tree as a C99 header, in which every name begins with the given one.
func WriteHeader(ctx context.Context, w io.Writer, root *tree.Node, from Origin, o HeaderOptions) error {
	p, err := newProgram(root, from, headerLanguage)
	if err != nil {
		return err
	}
	prefix := headerPrefix(o.Name)
	p.alsoTakes = mapped(p.grid, func(a tree.Axis) string { return a.Var })
	c, err := newCProgram(p, headerStyle, newMembers(prefix, from.Vars), from)
	if err != nil {
		return err
	}
	h := &header{cProgram: c, Capitals: strings.ToUpper(prefix)}
	if err := h.describe(ctx, o); err != nil {
		return err
	}
	body, errBody := render("header", h)
	fingerprint := fmt.Sprintf("0x%08X", crc32.ChecksumIEEE([]byte(body)))
	text, errGuard := render("guarded", guard{h.Notes(), fingerprint, body})
	if err := cmp.Or(errBody, errGuard); err != nil {
		return err
	}
	_, err = io.WriteString(w, strings.ReplaceAll(text, "$", prefix))
	return err
}

// headerPrefix makes the beginning of an identifier of a name.
func headerPrefix(name string) string {
	prefix := notInIdentifier.ReplaceAllString(name, "_") + "_"
	if c := prefix[0] | ('a' - 'A'); c < 'a' || c > 'z' {
		return "tree_" + strings.TrimLeft(prefix, "_")
	}
	return prefix
}

func (h *header) describe(ctx context.Context, o HeaderOptions) error {
	if err := h.describeState(ctx, o.Integers); err != nil {
		return err
	}
	h.describeCells()
	h.findFormulaType()
	for _, d := range []*decider{h.State, h.Cells} {
		if d == nil {
			continue
		}
		if err := d.lower(); err != nil {
			return err
		}
		test, isCut := d.selfTest(ctx, o.Deadline)
		if h.IsSelfTestCut = h.IsSelfTestCut || isCut; test.Cases != nil {
			h.SelfTests = append(h.SelfTests, test)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if h.IsSelfTestCut && o.Warn != nil {
		o.Warn("the self-test of the header covers only a part of the tree, since there was no room or no time for more")
	}
	h.defineHelpers()
	if numbers := h.outputNumbers(); numbers != nil {
		h.describeOutputs(h.outputType(numbers))
	}
	return nil
}

// describeState gives each variable the narrowest type that serves.
func (h *header) describeState(ctx context.Context, areIntegers bool) error {
	d := h.newDecider("", "$state")
	for i, name := range h.Vars.names {
		f := h.fieldOf(name, areIntegers)
		f.name, f.id, f.read = name, h.Vars.Members[i], "s->"+h.Vars.Members[i]
		d.fields = append(d.fields, f)
	}
	h.State = d
	h.describeAxes()
	needsDoubles, err := d.needsDoubles(ctx)
	for i := range d.fields {
		if f := &d.fields[i]; needsDoubles && !f.isWhole() {
			f.cType, f.span, h.NeedsDouble = cDouble, spans[cDouble], true
		}
	}
	return err
}

// fieldOf returns the type and the range of a name, as far as a model or a table tells them.
func (h *header) fieldOf(name string, areIntegers bool) field {
	if column := h.column(name); column != nil && column.Axis == nil && areWhole(column.Values) {
		return wholeField(spanOf(column.Values))
	}
	switch t := h.typeOf(name); {
	case t == expr.Bool:
		return wholeField(span{0, 1})
	case t == expr.Real && areIntegers && h.main == nil && h.table == nil:
		return wholeField(spans[cInt32])
	case t == expr.Real:
		return field{cType: cFloat, span: spans[cFloat]}
	}
	f := wholeField(h.rangeOf(name))
	f.isRanged = h.constants != nil
	return f
}

func wholeField(s span) field { return field{cType: wholeType(s), span: s} }

// describeCells adds the decider that takes the numbers of cells, if each variable has an axis.
func (h *header) describeCells() {
	if len(h.Axes) == 0 || len(h.Axes) < len(h.State.fields) {
		return
	}
	h.Cells = h.newDecider("_cells", "$cells")
	h.Cells.takesCells, h.UsesFlash = true, true
	const doubleBytes = 8
	for _, own := range h.State.fields {
		f := wholeField(span{0, float64(own.axis.Cells - 1)})
		f.name, f.id, f.read, f.axis = own.name, own.id, own.read, own.axis
		h.Cells.fields, h.BorderBytes = append(h.Cells.fields, f), max(h.BorderBytes, doubleBytes*f.axis.Cells)
	}
	if h.BorderBytes > doubleBytes*mostListedCells {
		h.BorderBytes = 0
	}
}

// outputType returns a type for the numbers of the actions. A float serves unless it would change a whole number, or
// make two actions one.
func (h *header) outputType(numbers []float64) cType {
	isChanged := func(x float64) bool {
		return x == math.Trunc(x) && math.Abs(x) <= mostWhole && float64(float32(x)) != x
	}
	switch alike, _ := h.alikeAsFloats(); {
	case areWhole(numbers):
		return wholeType(spanOf(numbers))
	case alike != "" || slices.ContainsFunc(numbers, isChanged):
		return cDouble
	}
	return cFloat
}

// HasFallback reports whether a state may lack an action of the tree. That of a table cannot.
func (h *header) HasFallback() bool { return h.verdict == "" && !h.isSilent }

// MostTests returns the depth of the tree.
func (h *header) MostTests() int { return h.root.Depth() }
