// Package explore builds the reachable states of a program of guarded commands, to which PRISM and JANI models are
// lowered.
//
// States are packed into words, and numbered in breadth-first order through a hash table. Expressions are compiled
// once. Most guards are never run: a table for each variable rules commands out by its value, 64 at a time
// (guards.go). Where there are very many commands, an expr.Index does that.
package explore

import (
	"slices"

	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// Program is what every modelling language is lowered to. Its expressions are
// resolved. In those of Goal, variable len(Vars) says that a state is a deadlock.
type Program struct {
	File    string
	Vars    []model.Var
	Initial []int32
	// InitialIf, if set, replaces Initial: every valuation in which it holds is an initial state.
	InitialIf  *expr.Expr
	InitialPos source.Pos
	Syncs      []Sync
	Rewards    []Reward // for leaving a state
	// ActionRewards are for taking a sync, by its Action.
	ActionRewards map[string][]Reward
	// StepReward, unless it is nil, is earned on every step. It reads the next state and the transient variables.
	StepReward *expr.Expr
	Transients []Transient
	// Sequential says that assignments have levels. Those of all the commands in a step
	// are made from the lowest level up, and each level sees the results of those before.
	Sequential bool
	Goal       model.Goal
	// Aliases are other names of variables, and Derived holds what the source
	// names beside them. A name with no value, such as an undefined constant, has nil.
	Aliases map[string]int
	Derived map[string]*expr.Expr
	// Formulas names those of Derived that the author defined on states: formulas, labels and transient variables.
	Formulas []string
	Warnings []string
	// DeclaredOrder says that Vars is in the order that PRISM gives variables.
	DeclaredOrder bool
	IsChain       bool // a state plays its choices uniformly
	// Close, if set, returns the source under a tree over its names, as a Markov chain in the same language.
	Close func(Closing) Closed
	// ReadsInit says that the goal or a start asks for the label "init".
	ReadsInit bool
	// LowerEdge is set for a JANI model. It reads an edge as a Storm scheduler quotes it.
	LowerEdge func(json []byte) (Command, error)
}

// Closing is what goes into a closed model beside its source.
type Closing struct {
	Tree    *tree.Node
	Counter *model.Counter // nil unless the tree tests it
	// Starts has the values of the states of the property's filter, if it has one.
	Starts [][]int32
}

// Closed is a model under a tree.
type Closed struct {
	Text string
	// Property gives the tree's value there. It is empty if the original property does, without its max or min.
	Property string
}

// FindVariable returns the index of a variable, by its name or an alias.
func (p *Program) FindVariable(name string) (int, bool) {
	if v := slices.IndexFunc(p.Vars, func(v model.Var) bool { return v.Name == name }); v >= 0 {
		return v, true
	}
	v, ok := p.Aliases[name]
	return v, ok
}

// Over returns the program for a model that has a counter after its variables, or only those.
func (p *Program) Over(vars []model.Var) *Program {
	extended := *p
	extended.Vars = vars
	return &extended
}

// LookUp is the scope in which only variables have names.
func (p *Program) LookUp(name *expr.Expr) (*expr.Expr, error) {
	v, ok := p.FindVariable(name.Text)
	if !ok {
		return nil, name.Pos.Errorf("unknown variable %q", name.Text)
	}
	return expr.Var(p.Vars[v].Type(), v), nil
}

// Sync offers a choice for each way to take one enabled command from every part.
// Choices come in the order of the commands, the last part varying fastest.
type Sync struct {
	Label  string
	Action string // the label as the source has it: empty for an unlabelled command
	Parts  [][]Command
}

// Command is a guard and a distribution over updates.
type Command struct {
	Pos      source.Pos
	Guard    *expr.Expr
	Branches []Branch
	// Quote, if set, returns the command in the author's words, on one line.
	Quote func() string
}

// Branch is one outcome of a command.
type Branch struct {
	Pos         source.Pos
	Prob        *expr.Expr
	Assignments []Assignment
	Transients  []Assignment // to the transient variables
}

// Assignment gives a variable its value in the next state.
type Assignment struct {
	Pos   source.Pos
	Var   int
	Value *expr.Expr
	Level int
}

// Transient is a variable that has its initial value in every step, until the step assigns it.
type Transient struct {
	Name    string
	Initial float64
}

// Reward is earned where its guard holds.
type Reward struct {
	Pos          source.Pos
	Guard, Value *expr.Expr
}
