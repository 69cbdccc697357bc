package bind

import (
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/format/sympy"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/tree"
)

func side(holds bool) int {
	if holds {
		return 0
	}
	return 1
}

// Values gives tests the values of variables in numbered states.
type Values struct {
	// Variable returns the number of the variable that a tree means by a name. With asColumn, x_2 is a column even
	// if a variable has that name.
	Variable func(name string, asColumn bool) (int, error)
	// Number returns the number that a value, which may be a category, stands for in variable v.
	Number func(name string, v int, value tree.Value) (float64, error)
	In     func(s int32, v int) float64
}

// AtCentres returns the values that a test reads in a tree with a grid.
func (values Values) AtCentres(t *tree.Test, axes []tree.Axis) Values {
	if !grid.ReadsCentres(t, axes) {
		return values
	}
	axisOf, atPoint := map[int]grid.Axis{}, values.In
	for _, name := range feature.Reads(t) {
		// Branch reports a name that is no variable.
		v, err := values.Variable(name, t.Kind == tree.Algebraic)
		if axis, ok := grid.Find(axes, name); ok && err == nil {
			axisOf[v] = axis
		}
	}
	values.In = func(s int32, v int) float64 {
		x := atPoint(s, v)
		if axis, ok := axisOf[v]; ok && !math.IsNaN(x) {
			return axis.CentreOf(x)
		}
		return x
	}
	return values
}

// Branch compiles a test to a function that returns the index of the child to which it sends a state. The result is
// negative if a multi-way test has no branch for the state, or if the test is undefined there.
func (values Values) Branch(t *tree.Test) (func(s int32) int, error) {
	if t.Kind == tree.Polynomial || t.Kind == tree.Algebraic {
		return values.comparison(t)
	}
	v, err := values.Variable(t.Var, false)
	switch {
	case err != nil:
		return nil, err
	case t.Kind == tree.AtMost:
		return func(s int32) int { return side(values.In(s, v) <= t.Bound) }, nil
	case t.Kind == tree.Equal:
		x, err := values.Number(t.Var, v, t.Value)
		return func(s int32) int { return side(values.In(s, v) == x) }, err
	}
	childOf := map[float64]int{}
	for i, cases := range slices.Backward(t.Cases) {
		for _, value := range cases {
			x, err := values.Number(t.Var, v, value)
			if err != nil {
				return nil, err
			}
			childOf[x] = i
		}
	}
	return func(s int32) int {
		if i, ok := childOf[values.In(s, v)]; ok {
			return i
		}
		return noBranch
	}, nil
}

func (b *binder) bindTest(n *node, t *tree.Test) (err error) {
	values := Values{b.variable, b.number, b.value}
	if n.branch, err = values.AtCentres(t, b.grid).Branch(t); err != nil || grid.ReadsCentres(t, b.grid) {
		return err // a test of a centre has no form in the model's names
	}
	// The names below were all found a moment ago.
	switch c, _ := feature.Normalize(t); {
	case t.Kind == tree.AtMost:
		n.variable, _ = b.variable(t.Var, false)
		n.named, n.branch = &tree.Test{Var: b.describeFeature(n.variable).Name, Bound: t.Bound}, nil
	case t.Kind == tree.Equal:
		n.variable, _ = b.variable(t.Var, false)
		x, _ := b.number(t.Var, n.variable, t.Value)
		n.named = &tree.Test{Kind: tree.Equal, Var: b.describeFeature(n.variable).Name, Value: tree.Value{Number: x}}
	case c.IsDifference():
		plus, _ := b.variable(c.X, false)
		minus, _ := b.variable(c.Y, false)
		if max(plus, minus) < len(b.Vars) {
			n.named = feature.Difference(b.Vars[plus].Name, b.Vars[minus].Name, t.Bound)
		}
	}
	return nil
}

func (values Values) comparison(t *tree.Test) (func(s int32) int, error) {
	f, err := values.arithmetic(t)
	if err != nil {
		return nil, fmt.Errorf("the test %s: %w", t, err)
	}
	holds := relations[t.Relation]
	if t.Kind == tree.Polynomial {
		holds = relations["<="]
	} else if holds == nil {
		return nil, fmt.Errorf("the test %s has an unknown relation", t)
	}
	return func(s int32) int {
		x := f(func(v int) float64 { return values.In(s, v) })
		if math.IsNaN(x) {
			return undefined
		}
		return side(holds(x, t.Bound))
	}, nil
}

var relations = map[string]func(x, y float64) bool{
	"<=": func(x, y float64) bool { return x <= y }, "<": func(x, y float64) bool { return x < y },
	">=": func(x, y float64) bool { return x >= y }, ">": func(x, y float64) bool { return x > y },
	"=": func(x, y float64) bool { return x == y },
}

func (values Values) arithmetic(t *tree.Test) (sympy.Func, error) {
	if t.Kind == tree.Algebraic {
		return sympy.Compile(t.Expression, func(name string) (int, error) { return values.Variable(name, true) })
	}
	factors := make([][]int, len(t.Terms))
	for i, term := range t.Terms {
		for _, name := range term.Vars {
			v, err := values.Variable(name, false)
			if err != nil {
				return nil, err
			}
			factors[i] = append(factors[i], v)
		}
	}
	return func(value func(int) float64) (sum float64) {
		for i, term := range t.Terms {
			product := 1.0
			for _, v := range factors[i] {
				product *= value(v)
			}
			sum += float64(term.Coefficient * product) // the conversion forbids a fused multiply-add
		}
		return sum
	}, nil
}
