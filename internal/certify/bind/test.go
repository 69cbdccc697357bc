package bind

import (
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/format/sympy"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

func side(holds bool) int {
	if holds {
		return 0
	}
	return 1
}

func (b *binder) bindTest(n *node, t *tree.Test) (err error) {
	if t.Kind == tree.Polynomial || t.Kind == tree.Algebraic {
		return b.bindArithmetic(n, t)
	}
	if n.variable, err = b.variable(t.Var, false); err != nil {
		return err
	}
	name := b.describeFeature(n.variable).Name
	switch t.Kind {
	case tree.AtMost:
		n.named = &tree.Test{Var: name, Bound: t.Bound}
	case tree.Equal:
		x, err := b.number(t.Var, n.variable, t.Value)
		if err != nil {
			return err
		}
		n.named = &tree.Test{Kind: tree.Equal, Var: name, Value: tree.Value{Number: x}}
		n.branch = func(s int32) int { return side(b.value(s, n.variable) == x) }
	default:
		return b.bindCases(n, t)
	}
	return nil
}

func (b *binder) bindCases(n *node, t *tree.Test) error {
	childOf := map[float64]int{}
	for i, values := range slices.Backward(t.Cases) {
		for _, value := range values {
			x, err := b.number(t.Var, n.variable, value)
			if err != nil {
				return err
			}
			childOf[x] = i
		}
	}
	n.branch = func(s int32) int {
		if i, ok := childOf[b.value(s, n.variable)]; ok {
			return i
		}
		return noBranch
	}
	return nil
}

func (b *binder) bindArithmetic(n *node, t *tree.Test) error {
	f, err := b.arithmetic(t)
	if err != nil {
		return fmt.Errorf("the test %s: %w", t, err)
	}
	holds := relations[t.Relation]
	if t.Kind == tree.Polynomial {
		holds = relations["<="]
	} else if holds == nil {
		return fmt.Errorf("the test %s has an unknown relation", t)
	}
	n.branch = func(s int32) int {
		x := f(func(v int) float64 { return b.value(s, v) })
		if math.IsNaN(x) {
			return undefined
		}
		return side(holds(x, t.Bound))
	}
	if c, _ := feature.Normalize(t); c.IsDifference() {
		plus, _ := b.variable(c.X, false) // both were just found
		minus, _ := b.variable(c.Y, false)
		if max(plus, minus) < len(b.Vars) {
			n.named = feature.Difference(b.Vars[plus].Name, b.Vars[minus].Name, t.Bound)
		}
	}
	return nil
}

var relations = map[string]func(x, y float64) bool{
	"<=": func(x, y float64) bool { return x <= y }, "<": func(x, y float64) bool { return x < y },
	">=": func(x, y float64) bool { return x >= y }, ">": func(x, y float64) bool { return x > y },
	"=": func(x, y float64) bool { return x == y },
}

func (b *binder) arithmetic(t *tree.Test) (sympy.Func, error) {
	if t.Kind == tree.Algebraic {
		return sympy.Compile(t.Expression, func(name string) (int, error) { return b.variable(name, true) })
	}
	factors := make([][]int, len(t.Terms))
	for i, term := range t.Terms {
		for _, name := range term.Vars {
			v, err := b.variable(name, false)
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
