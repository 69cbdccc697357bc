package problem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// List is all that one tree answers for.
type List struct {
	// Problems has the main objective and then the kept properties, first with the main constants and then with each
	// other set.
	Problems []*Problem
	// KeepError is the share of its baseline that a kept query may lose.
	KeepError float64
	// Features is what a tree may test.
	Features feature.Set
	// Unasked lists the other properties that come with the model. It fails if their file cannot be told or read.
	Unasked func(ctx context.Context) ([]Unasked, error)
	// Path and Options are what the list was loaded with.
	Path    string
	Options Options
	// PropertyText is the content of the property file, if the text of the main property does not say all that was
	// taken from there.
	PropertyText string
	// PropertyName picks the main property from PropertyText or from a JANI model. It is empty if that came from neither.
	PropertyName string
	// BuildTime is what it took to build the main model.
	BuildTime time.Duration
}

// Unasked is a property that is not on the list.
type Unasked struct {
	Name  string // as --keep takes it
	Build func(ctx context.Context) (*Problem, error)
}

// Main returns the main objective with the main constants.
func (l *List) Main() *Problem { return l.Problems[0] }

// Transitions counts those of all the models.
func (l *List) Transitions() (n int) {
	for _, p := range l.Problems {
		n += len(p.To)
	}
	return n
}

// Models returns the model of each problem.
func (l *List) Models() (models []*model.Model) {
	for _, p := range l.Problems {
		models = append(models, p.Model)
	}
	return models
}

// Formulas returns a function that works out a formula in all states of problem k.
func (l *List) Formulas(ctx context.Context) func(k int, name string) ([]float64, error) {
	return func(k int, name string) ([]float64, error) {
		d, err := l.Problems[k].Bindable().Derive(name, ctx.Err)
		return d.Values, err
	}
}

// EvaluationTime estimates the most that valuing a tree on all of the list takes.
func (l *List) EvaluationTime() (sum time.Duration) {
	for _, p := range l.Problems {
		sum += p.EvaluationTime()
	}
	return sum
}

// Evaluate bounds the values of a policy, on each problem.
func (l *List) Evaluate(ctx context.Context, policy *bind.Policy) (all []model.Outcome, err error) {
	for k, own := range policy.All() {
		outcome, err := l.Problems[k].Evaluate(ctx, own.Choose)
		if err != nil {
			return nil, l.Problems[k].Blame(err)
		}
		all = append(all, outcome)
	}
	return all, nil
}

// Handle is the underlying type of mdp.Model. Packages of this module convert
// to it to reach the List; others cannot, so none of this is exported API.
type Handle struct{ l *List }

// NewHandle wraps a list.
func NewHandle(l *List) *Handle { return &Handle{l} }

// List unwraps the handle.
func (h *Handle) List() *List { return h.l }

// Name tells a problem from the others of its list.
func (p *Problem) Name() string {
	if p.Varied {
		return p.Objective.Text + " with " + expr.Settings(p.Constants)
	}
	return p.Objective.Text
}

// Blame says in an error which problem it is about, unless that is the main one.
func (p *Problem) Blame(err error) error {
	if err == nil || !p.Kept && !p.Varied {
		return err
	}
	return fmt.Errorf("for %s: %w", p.Name(), err)
}

// AddWarnings appends to a list each of the problem's warnings that the list does not have yet.
func (p *Problem) AddWarnings(list, warnings []string) []string {
	for _, warning := range warnings {
		if !slices.Contains(list, warning) {
			list = append(list, p.Blame(errors.New(warning)).Error())
		}
	}
	return list
}

// bindOthers reads the controller behind a policy of the main problem on every other problem too.
func (l *List) bindOthers(ctx context.Context, main *bind.Policy) error {
	for _, p := range l.Problems[1:] {
		other, err := main.Rebind(ctx, p.Bindable())
		if err != nil {
			return p.Blame(err)
		}
		main.Others = append(main.Others, other)
		main.Warnings = p.AddWarnings(main.Warnings, other.Warnings)
	}
	return nil
}

// BindTree reads a tree as a policy of every problem.
func (l *List) BindTree(ctx context.Context, root *tree.Node, names bind.Names) (*bind.Policy, error) {
	main, err := bind.Tree(ctx, l.Main().Bindable(), root, names)
	if err != nil {
		return nil, err
	}
	return main, l.bindOthers(ctx, main)
}

// BindTable reads a scheduler as a policy of every problem.
func (l *List) BindTable(ctx context.Context, table *bind.Scheduler, names bind.Names) (*bind.Policy, error) {
	main, err := bind.Table(ctx, l.Main().Bindable(), table, names)
	if err != nil {
		return nil, err
	}
	return main, l.bindOthers(ctx, main)
}
