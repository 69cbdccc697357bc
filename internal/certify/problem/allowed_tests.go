package problem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/source"
)

// ErrLearnsNoWeights says that a kind of test was asked for that only a tree for a table may have.
var ErrLearnsNoWeights = errors.New("weights are learned only for a table")

// The items of Options.Tests that name no formula.
const (
	equalTests      = "equal"
	differenceTests = "difference"
	formulaTests    = "formulas"
)

// features works out what a tree for a list may test.
func features(ctx context.Context, list *List, o Options) (set feature.Set, err error) {
	main := list.Main()
	for _, name := range o.Ignore {
		own, err := variableNamed(main, name)
		if err != nil {
			return set, err
		}
		set.Ignored = append(set.Ignored, own)
	}
	set.Vars = slices.DeleteFunc(main.Names(), func(name string) bool { return slices.Contains(set.Ignored, name) })
	formulas := main.Bindable().Formulas()
	for _, item := range o.Tests {
		switch {
		case item == equalTests:
			set.Equal = true
		case item == differenceTests:
			set.Difference = true
		case item != formulaTests && !slices.Contains(formulas, item):
			return set, unknownTests(main, item, formulas)
		}
	}
	for _, name := range formulas {
		named := slices.Contains(o.Tests, name) && !slices.Contains([]string{equalTests, differenceTests, formulaTests}, name)
		if !named && !slices.Contains(o.Tests, formulaTests) {
			continue
		}
		unsuited := checkKind(list, name, set.Ignored)
		if unsuited != nil && !named {
			continue
		}
		switch err := cmp.Or(unsuited, checkValues(ctx, list, name)); {
		case err == nil:
			set.Formulas = append(set.Formulas, name)
		case named || ctx.Err() != nil:
			return set, fmt.Errorf("mdp.Options.Tests %s: %w", name, err)
		default:
			main.Warnings = append(main.Warnings, fmt.Sprintf("mdp.Options.Tests formulas leaves out %s: %v", name, err))
		}
	}
	if slices.Contains(o.Tests, formulaTests) && set.Formulas == nil {
		main.Warnings = append(main.Warnings,
			"mdp.Options.Tests formulas adds nothing: the model has no formula or label that a tree can test")
	}
	return set, nil
}

func variableNamed(p *Problem, name string) (string, error) {
	if slices.Contains(p.Names(), name) {
		return name, nil
	}
	if v, isAlias := p.Program.FindVariable(name); isAlias {
		return p.Vars[v].Name, nil
	}
	return "", fmt.Errorf("mdp.Options.Ignore has %q, which is no variable of the model%s", name,
		source.Nearest(name, p.Names()))
}

func unknownTests(p *Problem, item string, formulas []string) error {
	if slices.Contains(p.Names(), item) {
		return fmt.Errorf("mdp.Options.Tests has %q, which is a variable; "+
			"a tree may test any that mdp.Options.Ignore does not name", item)
	}
	known := append([]string{equalTests, differenceTests, formulaTests}, formulas...)
	if item == "linear" || item == "quadratic" {
		return fmt.Errorf("mdp.Options.Tests has %q, but %w; allow difference, or write the sum as a formula of the "+
			"model and name that", item, ErrLearnsNoWeights)
	}
	return fmt.Errorf("mdp.Options.Tests has %q, which is neither equal, difference nor formulas, "+
		"nor a formula or label of the model%s",
		item, source.Nearest(item, known))
}

// checkKind refuses a formula that is real-valued, or that reads an ignored variable.
func checkKind(list *List, name string, ignored []string) error {
	for _, p := range list.Problems {
		e := p.Program.Derived[name]
		if e == nil {
			continue
		}
		if e.Type == expr.Real {
			return fmt.Errorf("it is of type %s, and only whole numbers and booleans can be tested", e.Type)
		}
		for _, v := range e.Variables() {
			if v < len(p.Program.Vars) && slices.Contains(ignored, p.Vars[v].Name) {
				return fmt.Errorf("it reads %s, which is ignored", p.Vars[v].Name)
			}
		}
	}
	return nil
}

// checkValues refuses a formula that is undefined or beyond 32 bits in a decision state of any model.
func checkValues(ctx context.Context, list *List, name string) error {
	for _, p := range list.Problems {
		d, err := p.Bindable().Derive(name, ctx.Err)
		if err != nil {
			return p.Blame(err)
		}
		for s, x := range d.Values {
			if math.Abs(x) > math.MaxInt32 && p.Decides(int32(s)) {
				return p.Blame(fmt.Errorf("it is %.0f in state %s, which does not fit 32 bits", x, p.Describe(p.State(int32(s)))))
			}
		}
	}
	return nil
}
