// Package expr holds the expressions of every model language. A front end
// builds them with names in them; Resolve replaces the names, checks types and
// folds constants; Number and Condition compile the result to closures.
package expr

import (
	"slices"
	"strconv"

	"dtshrink/internal/source"
)

// Limits on one expression, with its formulas expanded.
const (
	MaxDepth = 20_000
	MaxSize  = 2_000_000
)

// MaxTerms bounds all the expressions of a model together.
const MaxTerms = 20_000_000

// Type is the type of a value. Every value is held as a float64, in which
// booleans are 0 and 1 and integers are exact up to 2^53.
type Type uint8

// The types. Int is a subset of Real.
const (
	Bool Type = iota
	Int
	Real
)

func (t Type) String() string { return [...]string{"bool", "int", "double"}[t] }

// Holds reports whether a value of type u may stand where t is wanted.
func (t Type) Holds(u Type) bool { return t == u || t == Real && u == Int }

// Op is an operator, a built-in function or a kind of atom.
type Op uint8

// The operators.
const (
	Literal Op = iota
	Variable
	Transient // a value that holds for one step
	Name      // an identifier, not yet resolved
	Label     // a quoted label, not yet resolved
	Not
	And
	Or
	Implies
	Iff
	If
	Eq
	Ne
	Lt
	Le
	Gt
	Ge
	Neg
	Add
	Sub
	Mul
	Div
	Pow
	Mod
	Log
	Min
	Max
	Floor
	Ceil
	Round
	// What JANI and Storm have beyond PRISM.
	RealPow
	StormLog
	Remainder // C's, with the sign of the dividend
	Whole     // a number that must be an integer
	InRange   // an index that must be from 0 and below a length
)

func (op Op) String() string {
	return [...]string{"literal", "variable", "transient", "name", "label", "!", "&", "|", "=>", "<=>", "?",
		"=", "!=", "<", "<=",
		">", ">=", "-", "+", "-", "*", "/", "pow", "mod", "log", "min", "max", "floor", "ceil", "round",
		"pow", "log", "%", "floor", "mod"}[op]
}

// Expr is an immutable expression. Subexpressions may be shared.
type Expr struct {
	Op    Op
	Type  Type // meaningful once resolved
	Pos   source.Pos
	Value float64 // of a Literal
	Index int     // of a Variable in Env.Values, or of a Transient in Env.Transients
	Text  string  // of a Name, a Label or a Transient, or the function that an unresolved call names
	Args  []*Expr
	// Origin is set for a Literal that constants were folded into. For a constant itself, Text has the name.
	Origin *Expr

	below, depth int // the number of operands at all levels, and the number of levels
}

// Constant returns a literal.
func Constant(t Type, value float64) *Expr { return &Expr{Type: t, Value: value} }

// Truth returns a boolean literal.
func Truth(b bool) *Expr { return Constant(Bool, bit(b)) }

// Var returns a reference to Env.Values[index].
func Var(t Type, index int) *Expr { return &Expr{Op: Variable, Type: t, Index: index} }

// New applies op to operands that need not be resolved yet.
func New(pos source.Pos, op Op, args ...*Expr) (*Expr, error) {
	e := &Expr{Op: op, Pos: pos, Args: args}
	for _, arg := range args {
		e.below += arg.Size()
		e.depth = max(e.depth, arg.depth+1)
	}
	if e.depth > MaxDepth {
		return nil, TooDeep(pos)
	}
	if e.below > MaxSize {
		return nil, pos.Errorf("the expression expands to more than %d terms", MaxSize)
	}
	return e, nil
}

// TooDeep is the error for an expression nested past MaxDepth.
func TooDeep(pos source.Pos) error {
	return pos.Errorf("the expression is nested more than %d levels deep", MaxDepth)
}

// Size counts the terms of e, shared ones each time that they occur.
func (e *Expr) Size() int { return e.below + 1 }

// Conjuncts splits e at its outermost conjunctions, in evaluation order.
func (e *Expr) Conjuncts() []*Expr { return e.operands(And) }

// operands splits a chain of one operator.
func (e *Expr) operands(op Op) []*Expr {
	var parts []*Expr
	var walk func(*Expr)
	walk = func(e *Expr) {
		if e.Op != op {
			parts = append(parts, e)
			return
		}
		walk(e.Args[0])
		walk(e.Args[1])
	}
	walk(e)
	return parts
}

// Has reports whether an operator occurs in e.
func (e *Expr) Has(op Op) bool {
	return e.Op == op || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.Has(op) })
}

// Variables returns the indices of the variables that e reads, in order.
func (e *Expr) Variables() []int {
	var read []int
	var walk func(*Expr)
	walk = func(e *Expr) {
		if e.Op == Variable {
			read = append(read, e.Index)
		}
		for _, arg := range e.Args {
			walk(arg)
		}
	}
	walk(e)
	slices.Sort(read)
	return slices.Compact(read)
}

// Format writes a value as a model would.
func Format(t Type, value float64) string {
	switch t {
	case Bool:
		return strconv.FormatBool(value != 0)
	case Int:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

func bit(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
