package tree

import (
	"strconv"
	"strings"
)

// Kind is a kind of test.
type Kind int

// The kinds of test, with the fields of Test that each uses.
const (
	AtMost     Kind = iota // Var <= Bound
	Equal                  // Var == Value
	MultiWay               // the child whose entry in Cases has the value of Var
	Polynomial             // the sum of Terms <= Bound
	Algebraic              // Expression Relation Bound
)

// Test is the question that an inner node asks. A variable that dtControl knew
// only by its column is named as dtControl prints it: x[0] or x_0.
type Test struct {
	Kind       Kind
	Var        string
	Bound      float64
	Value      Value
	Cases      [][]Value
	Terms      []Term
	Expression string // in SymPy's notation
	Relation   string // one of <=, <, >=, > and =
}

// Value is a value of a variable: a number or, if Category is set, the name of one.
type Value struct {
	Number   float64
	Category string
}

// Term is a coefficient times the product of some variables, which may be none.
type Term struct {
	Coefficient float64
	Vars        []string
}

func number(x float64) string {
	if x != 0 && (x < 1e-6 && x > -1e-6 || x > 1e15 || x < -1e15) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x+0, 'f', -1, 64)
}

// String returns the number or the category.
func (v Value) String() string {
	if v.Category != "" {
		return v.Category
	}
	return number(v.Number)
}

// String returns the test as text, with every digit of its numbers.
func (t *Test) String() string {
	switch t.Kind {
	case Equal:
		return t.Var + " == " + t.Value.String()
	case MultiWay:
		return t.Var
	case Polynomial:
		return t.sum() + " <= " + number(t.Bound)
	case Algebraic:
		return t.Expression + " " + t.Relation + " " + number(t.Bound)
	}
	return t.Var + " <= " + number(t.Bound)
}

// sum writes the terms. Among several, a coefficient of 1 goes without saying.
func (t *Test) sum() string {
	var text strings.Builder
	for i, term := range t.Terms {
		coefficient := number(term.Coefficient)
		if rest, negative := strings.CutPrefix(coefficient, "-"); i > 0 && negative {
			text.WriteString(" - ")
			coefficient = rest
		} else if i > 0 {
			text.WriteString(" + ")
		}
		factors := term.Vars
		if coefficient != "1" || len(factors) == 0 || len(t.Terms) == 1 {
			factors = append([]string{coefficient}, factors...)
		}
		text.WriteString(strings.Join(factors, "*"))
	}
	return text.String()
}

// Branch returns the answer that leads to child i: true, false, or the values of a case.
func (t *Test) Branch(i int) string {
	if t.Kind != MultiWay {
		return strconv.FormatBool(i == 0)
	}
	values := make([]string, len(t.Cases[i]))
	for k, v := range t.Cases[i] {
		values[k] = v.String()
	}
	if len(values) == 1 {
		return values[0]
	}
	return "{" + strings.Join(values, ", ") + "}"
}
