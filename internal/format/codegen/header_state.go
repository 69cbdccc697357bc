package codegen

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/format/treetext"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// cType is a type of numbers in C.
type cType string

const (
	cFloat  cType = "float"
	cDouble cType = "double"
	cInt16  cType = "int16_t"
	cInt32  cType = "int32_t"
	cInt64  cType = "int64_t"
)

// mostWhole is the size up to which a double holds every whole number.
const mostWhole = 1 << 53

// wholeType returns the narrowest type that holds a range. It is never uint32_t, which mixes badly with signed types.
func wholeType(low, high float64) cType {
	for _, t := range []struct {
		name      cType
		low, high float64
	}{
		{"uint8_t", 0, math.MaxUint8}, {"int8_t", math.MinInt8, math.MaxInt8}, {"uint16_t", 0, math.MaxUint16},
		{cInt16, math.MinInt16, math.MaxInt16}, {cInt32, math.MinInt32, math.MaxInt32},
	} {
		if t.low <= low && high <= t.high {
			return t.name
		}
	}
	return cInt64
}

func (t cType) isWhole() bool { return t != cFloat && t != cDouble }

func (t cType) literal(x float64) string {
	switch t {
	case cDouble:
		return realLiteral(x)
	case cFloat:
		shortest, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', -1, 32), 64)
		return realLiteral(shortest) + "f"
	}
	return strconv.FormatInt(int64(x), 10)
}

// field is a member of the struct that a decider takes.
type field struct {
	name, member string
	cType
	low, high float64
	isRanged  bool // the range is the model's, and may depend on its constants
}

// decider is a tree as one function of a header.
type decider struct {
	*program
	root   *tree.Node
	suffix string // of the names of its functions and tables
	takes  string // the name of its struct
	fields []field
	places map[string]int // by any name that the tree has for a field
	// work is the type in which whole numbers are compared, and every such number is less than limit in size.
	work  cType
	limit float64
}

// stateDecider returns the decider that takes the variables themselves.
func (h *header) stateDecider(root *tree.Node, areIntegers bool) *decider {
	d := &decider{program: h.program, root: root, takes: "$state", places: map[string]int{}}
	for _, name := range h.inputs() {
		h.vars.name(name)
	}
	for i, name := range h.vars.names {
		f := h.fieldOf(name, areIntegers)
		f.name, f.member = name, h.vars.members[i]
		d.fields = append(d.fields, f)
	}
	for name, member := range h.vars.identifiers {
		d.places[name] = slices.Index(h.vars.members, member)
	}
	if d.work = cInt32; d.needsDoubles() {
		for i := range d.fields {
			if !d.fields[i].isWhole() {
				d.fields[i].cType = cDouble
			}
		}
	}
	d.findWorkType()
	return d
}

// fieldOf returns the type and the range of a name, as far as a model or a table tells them.
func (h *header) fieldOf(name string, areIntegers bool) field {
	if h.table != nil {
		if i, err := h.table.FindColumn(name); err == nil {
			if c := &h.table.Columns[i]; c.Axis == nil && areWhole(c.Values) {
				return wholeField(c.Values[0], c.Values[len(c.Values)-1])
			}
		}
	}
	switch t := h.typeOf(name); {
	case t == expr.Bool:
		return wholeField(0, 1)
	case t == expr.Real && areIntegers && h.main == nil && h.table == nil:
		return wholeField(math.MinInt32, math.MaxInt32)
	case t == expr.Real:
		return field{cType: cFloat, low: -math.MaxFloat32, high: math.MaxFloat32}
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, m := range h.models {
		if v := slices.Index(m.Names(), name); v >= 0 {
			low, high = min(low, float64(m.Vars[v].Low)), max(high, float64(m.Vars[v].High))
		}
	}
	f := wholeField(low, high)
	f.isRanged = h.constants != nil
	return f
}

func wholeField(low, high float64) field {
	return field{cType: wholeType(low, high), low: low, high: high}
}

// needsDoubles reports whether floats may answer a test of a real field otherwise than the tree does.
func (d *decider) needsDoubles() bool {
	isReal := func(name string) bool { return d.formulas[name] == nil && !d.typeOfOperand(name).isWhole() }
	return slices.ContainsFunc(feature.Nodes(d.root), func(n *tree.Node) bool {
		if !slices.ContainsFunc(feature.Names(n.Test), isReal) {
			return false
		}
		c, isPlain := feature.Normalize(n.Test)
		isExact := float64(float32(c.Bound)) == c.Bound
		return !isPlain || c.IsDifference() || d.isTooFine(c) || !isExact && (c.Equal || !isRounded(c.Bound))
	})
}

// findWorkType picks a type that holds every whole operand, every step of a formula, and the difference of any two.
func (d *decider) findWorkType() {
	largest := 0.0
	for _, name := range feature.Tested(d.root) {
		if e := d.formulas[name]; e != nil {
			// A formula's steps are worked out in 32 bits at least.
			largest = max(largest, math.MaxInt16, d.largestStep(e))
		} else if f := d.fields[d.places[name]]; f.isWhole() {
			largest = max(largest, -f.low, f.high)
		}
	}
	switch needed := 2*largest + 2; {
	case needed < math.MaxInt16 && d.constants == nil:
		d.work, d.limit = cInt16, math.MaxInt16-1
	case needed < math.MaxInt32:
		d.work, d.limit = cInt32, math.MaxInt32-1
	default:
		d.work, d.limit = cInt64, 4*mostWhole
	}
}

// typeOfOperand returns the type in which a name is compared.
func (d *decider) typeOfOperand(name string) cType {
	e := d.formulas[name]
	switch {
	case e != nil && e.Type == expr.Real:
		return cDouble
	case e == nil && !d.fields[d.places[name]].isWhole():
		return d.fields[d.places[name]].cType
	}
	return d.work
}

// read returns the C for a field of the struct s.
func (d *decider) read(name string) string {
	member := "s->" + d.fields[d.places[name]].member
	if d.stopsAtTop(name) {
		return fmt.Sprintf("%s < %d ? %[1]s : %[2]d", "("+string(cInt32)+")"+member, d.counter.Top)
	}
	return member
}

func (h *header) writeStruct(d *decider, comment string) {
	h.print("\n/* " + comment + " */\ntypedef struct {\n")
	for _, f := range d.fields {
		declared, notes := string(f.cType), []string(nil)
		if f.isRanged {
			declared = "$RANGED(" + declared + ")"
		}
		if f.member != f.name {
			notes = append(notes, cString(f.name))
		}
		if f.isWhole() {
			notes = append(notes, f.literal(f.low)+" to "+f.literal(f.high))
		}
		if fmt.Fprintf(&h.out, "\t%s %s;", declared, f.member); notes != nil {
			h.print(" /* " + strings.Join(notes, ", ") + " */")
		}
		h.print("\n")
	}
	if d.fields == nil {
		h.print("\tuint8_t unused; /* the tree tests nothing */\n")
	}
	h.print("} " + d.takes + ";\n")
}

const cellsComment = "A state by its cell of the grid. In each column, cell i has the centre LOWER_LEFT + i * ETA."

// writeCells writes the functions that take the numbers of a grid's cells. It returns their decider, if they have
// one of their own.
func (h *header) writeCells(state *decider) []*decider {
	d := &decider{program: h.program, suffix: "_cells", takes: "$cells", places: state.places}
	var centres strings.Builder
	for i, c := range h.table.Columns {
		f := wholeField(0, float64(c.Axis.Cells-1))
		f.name, f.member = state.fields[i].name, state.fields[i].member
		d.fields = append(d.fields, f)
		fmt.Fprintf(&centres, "\tcentre.%s = (%s)(%s + s->%[1]s * %[4]s);\n",
			f.member, state.fields[i].cType, realLiteral(c.Axis.First), realLiteral(c.Axis.Width))
	}
	h.writeStruct(d, cellsComment)
	d.root = treetext.Renamed(state.root, func(name string) string { return name }, slices.Clone)
	for _, n := range feature.Nodes(d.root) {
		if t := n.Test; t != nil && t.Kind != tree.AtMost {
			h.writeAnswers(d, "\t$state centre;\n\n"+centres.String()+"\treturn "+h.leafFunction(state)+"(&centre);\n")
			return nil
		} else if t != nil {
			const rounding = 1e-6 // of a cell; a bound at a centre holds there
			c := &h.table.Columns[d.places[t.Var]]
			t.Bound = math.Floor((t.Bound-c.Axis.First)/c.Axis.Width + rounding)
		}
	}
	d.findWorkType()
	h.writeDecision(d)
	return []*decider{d}
}
