// Package bind reads a tree or a scheduler as a policy of a model.
//
// A name that could mean two things is never guessed at where that would change
// the value: the certificate would then be about another tree.
package bind

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// Model is a model that can be solved, should the meaning of a name depend on that.
type Model struct {
	*model.Model
	Program *explore.Program
	Optimum func(ctx context.Context) (*model.Optimum, error)
	// Base is the model before it was unfolded, if it was.
	Base *Model
	// env is set if the model is a window, and has the variables of the state that it shows.
	env *expr.Env
}

// Names says what the numbers and the categories in a tree stand for.
type Names struct {
	Vars, Actions []string
	Categories    map[string][]string // by variable or by column number
	Scheduler     *Scheduler
}

// Policy is a controller (a tree or a scheduler) that was read against a model, so that it picks choices in each
// state.
type Policy struct {
	Model  *model.Model
	Choose model.Policy
	// Tree is the tree that the policy was read from, if any.
	Tree *tree.Node
	// End returns the node of Tree at which a state ends up.
	End func(s int32) *tree.Node
	// Named is Tree in the model's own names. It is nil unless each test has the normal form of package feature, and
	// each leaf comes to one action.
	Named *tree.Node
	// Derived lists the formulas and labels that Tree tests.
	Derived  []model.Var
	Meanings []Meaning
	Warnings []string
	// Rebind reads the same controller on another model.
	Rebind func(ctx context.Context, m Model) (*Policy, error)
	// Others are the same controller on the other models of a problem.List.
	Others []*Policy

	counting sync.Mutex
	runs     *Runs // once they were followed
}

// All lists the policy and its others.
func (p *Policy) All() []*Policy { return append([]*Policy{p}, p.Others...) }

// Meaning lists the actions of the model that a name in a tree stands for, in one state or another.
type Meaning struct {
	Name    string
	Actions []string
}

// Handle is the underlying type of mdp.Policy.
type Handle struct{ p *Policy }

// NewHandle wraps a policy.
func NewHandle(p *Policy) *Handle { return &Handle{p} }

// Policy unwraps the handle.
func (h *Handle) Policy() *Policy { return h.p }

// node is a node of a tree whose tests are bound.
type node struct {
	source   *tree.Node
	named    *tree.Test // the test over the model's names, if it is on one feature
	variable int
	branch   func(s int32) int // nil for a test of kind AtMost
	children []*node
	symbols  []*symbol // of a leaf
}

func (n *node) canBeNamed() bool {
	if n.children == nil {
		return len(n.symbols) == 1
	}
	return n.named != nil && n.children[0].canBeNamed() && n.children[1].canBeNamed()
}

// The answers of a test beside the index of a child: a multi-way test has no branch for the value, or an algebraic
// test is NaN.
const (
	noBranch  = -1
	undefined = -2
)

type binder struct {
	Model
	ended     func() error // of the context
	names     Names
	areNamed  bool // the actions that are numbers are names.Actions themselves, and not places in that list
	grid      []tree.Axis
	symbols   map[string]*symbol
	order     []*symbol
	root      *node
	derived   []Derived
	described []*tree.Node // the leaves that say which command they were written for
}

// Tree binds a valid tree.
func Tree(ctx context.Context, m Model, root *tree.Node, names Names) (*Policy, error) {
	if m.Base != nil && !Tests(root, m.Counter.Name) && !slices.Contains(names.Vars, m.Counter.Name) {
		return lift(m, func(base Model) (*Policy, error) { return Tree(ctx, base, root, names) })
	}
	b, err := newBinder(m, root, names, ctx.Err)
	if err != nil {
		return nil, err
	}
	p := &Policy{Model: m.Model, Tree: root, Choose: b.choose,
		End: func(s int32) *tree.Node { return b.descend(s).source }}
	p.Rebind = func(ctx context.Context, m Model) (*Policy, error) { return Tree(ctx, m, root, names) }
	renamed, err := b.resolveActions(ctx, p)
	if err != nil {
		return nil, err
	}
	b.checkCommands(p)
	if b.root.canBeNamed() {
		p.Named = b.named(renamed)
	}
	for _, d := range b.derived {
		p.Derived = append(p.Derived, d.Var)
	}
	if renamed {
		p.Meanings = b.meanings()
	}
	if m.IsStepwise {
		m.Expect(p.Named)
	}
	if p.Named == nil {
		err = b.inspect(ctx, p)
	}
	return p, err
}

// newBinder binds the tests of a tree.
func newBinder(m Model, root *tree.Node, names Names, ended func() error) (_ *binder, err error) {
	if grid.IsBounded(root) {
		return nil, errors.New("the tree gives no action outside its grid, so it is no policy of a model")
	}
	b := &binder{Model: m, names: names, grid: root.Grid, ended: ended, symbols: map[string]*symbol{}}
	b.areNamed = tabular.AreNamed(feature.Actions(root), names.Actions)
	for _, name := range names.Vars {
		if _, ok := m.Program.FindVariable(name); !ok && !m.derives(name) {
			return nil, fmt.Errorf("the names of the columns: %w", m.unknownVariable(name))
		}
	}
	b.root, err = b.bind(root)
	return b, err
}

func (b *binder) bind(source *tree.Node) (n *node, err error) {
	n = &node{source: source}
	for _, name := range source.Actions {
		if b.symbols[name] == nil {
			b.symbols[name] = &symbol{name: name}
			b.order = append(b.order, b.symbols[name])
		}
		n.symbols = append(n.symbols, b.symbols[name])
	}
	if source.Test == nil {
		if source.Command != "" {
			b.described = append(b.described, source)
		}
		return n, nil
	}
	if err := b.bindTest(n, source.Test); err != nil {
		return nil, err
	}
	for _, child := range source.Children {
		bound, err := b.bind(child)
		if err != nil {
			return nil, err
		}
		n.children = append(n.children, bound)
	}
	return n, nil
}

// descend returns the leaf of state s, or else the node that has no answer for it.
func (b *binder) descend(s int32) *node {
	n := b.root
	for n.children != nil {
		if n.branch == nil {
			n = n.children[side(b.value(s, n.variable) <= n.source.Test.Bound)]
		} else if i := n.branch(s); i >= 0 {
			n = n.children[i]
		} else {
			break
		}
	}
	return n
}

func (b *binder) choose(choices []int32, s int32) []int32 { return b.descend(s).choose(choices, s) }

// choose appends the choices that a leaf selects in a state.
func (n *node) choose(choices []int32, s int32) []int32 {
	start, symbols := len(choices), n.symbols
	for _, y := range symbols {
		choices = y.choose(choices, s)
	}
	if len(symbols) > 1 {
		slices.Sort(choices[start:])
		choices = choices[:start+len(slices.Compact(choices[start:]))]
	}
	return choices
}

// inspect warns of reachable states for which the tree has no answer.
func (b *binder) inspect(ctx context.Context, p *Policy) error {
	chain, err := b.Induce(ctx, p.Choose)
	if err != nil {
		return err
	}
	var gaps, unlabelled notice
	var choices []int32
	for _, s := range chain.Origin {
		if !b.Decides(s) {
			continue
		}
		switch n := b.descend(s); {
		case n.children != nil && n.branch(s) == undefined:
			return errors.New("the test " + n.source.Test.String() + " is undefined in state " + b.Describe(b.State(s)))
		case n.children != nil:
			gaps.add(s)
		case len(n.symbols) == 1 && n.symbols[0].unlabelled:
			if choices = p.Choose(choices[:0], s); len(choices) > 1 {
				unlabelled.add(s)
			}
		}
	}
	gaps.warn(p, "a multi-way test has no branch, and the tree falls back")
	unlabelled.warn(p, severalUnlabelled)
	return nil
}

const severalUnlabelled = "several unlabelled commands are enabled and the controller does not say which; " +
	"they are played uniformly"

// notice counts the states that a warning is about, and keeps the first as an example.
type notice struct {
	count int
	first int32
}

func (n *notice) add(s int32) {
	if n.count++; n.count == 1 {
		n.first = s
	}
}

func (n *notice) warn(p *Policy, what string) {
	if first := p.Model.Describe(p.Model.State(n.first)); n.count == 1 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("in the reachable state %s, %s", first, what))
	} else if n.count > 1 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("in %d reachable states, such as %s, %s", n.count, first, what))
	}
}
