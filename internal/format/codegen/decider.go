package codegen

import (
	"math"
	"strconv"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// field is one variable as a C function takes it: a member of a struct, or an element of an array.
type field struct {
	name string
	id   string // the name as a part of an identifier
	read string // the C for its value
	cType
	span          // of the states, or else of the type
	isRanged bool // the span is the model's, and may depend on its constants
	axis     *axis
}

// takes returns the type and the values that a caller can pass.
func (f *field) takes() (cType, span) {
	if f.isRanged {
		return cInt32, spans[cInt32]
	}
	return f.cType, spans[f.cType]
}

// decider is a tree as one function of C.
type decider struct {
	*cProgram
	Suffix     string // of the names of its functions and tables
	Takes      string // the name of its struct; empty for an array of floats
	takesCells bool   // its fields are the numbers of cells, and stand for their centres
	fields     []field

	operands []operand
	indices  map[string]int  // in operands, by their text
	locals   map[string]bool // those in Locals
	first    *step
	compiled map[string]func(point) float64 // the formulas, for a probe
	// Locals declares the values that the tests read. Either Nodes or Nested makes the decision.
	Locals []string
	Nodes  *nodeTables
	Nested string
}

func (c *cProgram) newDecider(suffix, takes string) *decider {
	return &decider{cProgram: c, Suffix: suffix, Takes: takes, indices: map[string]int{}, locals: map[string]bool{},
		compiled: map[string]func(point) float64{}}
}

// fieldOf returns the field for any name that the tree has for it.
func (d *decider) fieldOf(name string) *field { return &d.fields[d.Vars.number(name)] }

// Parameter declares the state.
func (d *decider) Parameter() string {
	if d.Takes == "" {
		return "const float x[]"
	}
	return "const " + d.Takes + " *s"
}

// LeafFunction returns the name of the function that gives the answer of a leaf.
func (d *decider) LeafFunction() string {
	if d.sets != nil {
		return "$set_number" + d.Suffix
	}
	return "$decide" + d.Suffix
}

// Members declares the members of the struct.
func (d *decider) Members() (lines []string) {
	for _, f := range d.fields {
		line, notes := string(f.cType)+" "+f.id+";", []string(nil)
		if f.isRanged {
			line = "$RANGED(" + string(f.cType) + ") " + f.id + ";"
		}
		if f.id != f.name {
			notes = append(notes, cString(f.name))
		}
		if f.isWhole() {
			notes = append(notes, f.literal(f.low)+" to "+f.literal(f.high))
		}
		if notes != nil {
			line += " /* " + strings.Join(notes, ", ") + " */"
		}
		lines = append(lines, line)
	}
	return lines
}

// step is a node of the tree as C makes it. It compares an operand with a value of the operand's own type and span, so
// no conversion can change the answer.
type step struct {
	question
	yes, no *step // nil in a leaf
	leaf    *tree.Node
	size    int
}

// lower works out the steps, and from them the body of the function.
func (d *decider) lower() (err error) {
	if d.first, err = d.stepOf(d.root); err != nil {
		return err
	}
	if d.Nodes = d.asTables(); d.Nodes == nil {
		var body strings.Builder
		d.writeNested(&body, d.first, 1)
		d.Nested = body.String()
	}
	return nil
}

// stepOf leaves out a test that has one answer for all that a caller can pass.
func (d *decider) stepOf(n *tree.Node) (*step, error) {
	if n.Test == nil {
		return &step{leaf: n}, nil
	}
	c, err := d.comparisonOf(n.Test)
	if err != nil {
		return nil, err
	}
	bound := c.atMost(c.bound)
	switch {
	case bound < c.low, c.isEqual && (bound != c.bound || bound > c.high):
		return d.stepOf(n.Children[1])
	case c.isWhole() && c.isEqual && bound == math.MaxInt64: // as a double that is 2⁶³, just beyond the type
		return d.stepOf(n.Children[1])
	case c.isWhole() && !c.isEqual && bound >= c.high:
		return d.stepOf(n.Children[0])
	}
	s := &step{question: question{d.use(c.operand), c.isEqual, bound}}
	if s.yes, err = d.stepOf(n.Children[0]); err != nil {
		return nil, err
	}
	if s.no, err = d.stepOf(n.Children[1]); err != nil {
		return nil, err
	}
	s.size = 1 + s.yes.size + s.no.size
	return s, nil
}

func (d *decider) writeNested(body *strings.Builder, s *step, depth int) {
	indent := strings.Repeat("\t", min(depth, feature.DeepestIndent))
	for s.yes != nil {
		o, relation := d.operands[s.operand], " <= "
		if s.isEqual {
			relation = " == "
		}
		test, nested, rest := o.text+relation+o.bound(s.bound), s.yes, s.no
		// C promises only 127 levels, and an if with its block takes two. Nesting the smaller side adds at most 21 ifs.
		if depth > feature.DeepestIndent && nested.size > rest.size {
			test, nested, rest = "!("+test+")", rest, nested
		}
		body.WriteString(indent + "if (" + test + ") {\n")
		d.writeNested(body, nested, depth+1)
		body.WriteString(indent + "}\n")
		s = rest
	}
	result := strconv.Itoa(d.answer(s.leaf))
	if action := s.leaf.Actions[0]; d.sets == nil && isSpecial(action) {
		result = specialMembers[action]
	} else if d.sets == nil {
		result = d.Actions.name(action)
	}
	body.WriteString(indent + "return " + result + ";\n")
}
