// Package codegen writes a tree, with the formulas that it tests, as C and as Python.
package codegen

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/grid"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// Variant is a model that the tree is written for. The first variant of a list is the main one.
type Variant struct {
	*model.Model
	Program   *explore.Program
	Constants map[string]string // the values that the user gave
	Kept      bool              // it was built for a kept property
}

// Origin is what a tree was made for. It may be empty.
type Origin struct {
	Variants []Variant
	Table    *tabular.Table
	// WrongStates counts the states of the Table in which the tree may play an action that is not allowed.
	WrongStates int
	// Steps is set if the Table is that of a game. WrongStates then counts the cells from which a run may never arrive.
	Steps *float64
	// WorstError is set if the tree may have errors. WrongStates then counts the states in which one is too large.
	WorstError *float64
	// Vars and Actions fix the numbers of the names in C, unless they are nil.
	Vars, Actions []string
}

// language is a kind of file, as a message names it.
type language string

const (
	cLanguage      language = "C"
	headerLanguage language = "a C header"
	pythonLanguage language = "Python"
)

// program is a tree that is to be written as code, with what the models tell of its names.
type program struct {
	root                *tree.Node  // with each bound as it is meant
	tested, played      []string    // in the order of their first use
	alsoTakes           []string    // variables that the caller gives, whether or not they are tested
	grid                []tree.Axis // the table's, or else the tree's
	isSilent, isBounded bool        // some leaf has no action; so has every state beyond the ends of some axis
	legend              []string    // what each action does, if the table says that
	respelt             []respelling
	verdict             string // what the check against the table found
	variants            []Variant
	models              []*model.Model // of the variants
	main                *Variant       // nil with no model
	table               *tabular.Table // nil with no table
	sets                *leafSets      // nil if each leaf has one action
	outputCount         int            // the numbers in each action, or 0 if the actions are names
	// formulas holds the tested names that the code works out itself. The caller gives the others.
	formulas  map[string]*expr.Expr
	constants []*expr.Expr   // the constants that the formulas leave open, with their values in the main model
	counter   *model.Counter // nil unless the tree tests it
}

func newProgram(root *tree.Node, from Origin, language language) (*program, error) {
	variants := from.Variants
	if err := root.Validate(); err != nil {
		return nil, err
	}
	p := &program{root: grid.OnBorders(root, root.Grid), grid: root.Grid, variants: variants,
		formulas: map[string]*expr.Expr{}}
	if from.Table != nil {
		if err := p.readAgainst(root, from, language); err != nil {
			return nil, err
		}
	}
	p.isBounded, p.root = grid.IsBounded(p.root), grid.Guarded(p.root)
	root, p.isSilent = p.root, hasSilence(p.root)
	p.tested = feature.Tested(root)
	p.played = slices.DeleteFunc(feature.Actions(root), isSpecial)
	p.table, p.sets, p.outputCount = from.Table, newLeafSets(root),
		outputCount(slices.DeleteFunc(feature.Actions(root), tabular.IsSilent))
	for _, n := range feature.Nodes(root) {
		if err := checkWritable(n, p.sets != nil); err != nil {
			return nil, fmt.Errorf("the tree cannot be written as %s: %w; reduce with its table or model makes one that can",
				language, err)
		}
	}
	if p.isSilent && slices.Contains(feature.Actions(root), tree.Random) {
		return nil, fmt.Errorf("the tree cannot be written as %s: it has both %s and leaves with no action", language,
			tree.Random)
	}
	if p.table != nil && p.table.Regions != nil {
		p.table = nil // its states are only samples, and say nothing of the types
	}
	if variants == nil {
		return p, nil
	}
	p.main = &variants[0]
	for _, v := range variants {
		p.models = append(p.models, v.Model)
	}
	if c := p.main.Counter; c != nil && slices.Contains(p.tested, c.Name) {
		p.counter = c
	}
	for _, name := range p.tested {
		e := p.main.Program.Derived[name]
		if e != nil && !slices.Contains(p.main.Names(), name) && !slices.Contains(e.Variables(), len(p.main.Program.Vars)) {
			if err := p.addFormula(name); err != nil {
				return nil, fmt.Errorf("the formula %s cannot be written as %s: %w", name, language, err)
			}
		}
	}
	return p, nil
}

// addFormula enters a formula with the constants that the user gave left open, so that the code serves every model of
// the list.
func (p *program) addFormula(name string) error {
	var given []string
	for _, q := range p.variants {
		given = slices.AppendSeq(given, maps.Keys(q.Constants))
	}
	var main string
	for i, q := range p.variants {
		if q.Program.Derived[name] == nil || q.Kept {
			continue
		}
		open, err := q.Program.Derived[name].Reopen(given)
		if err != nil {
			return err
		}
		if text := open.Print(append(q.Names(), "")); i == 0 {
			p.formulas[name], main = open, text
		} else if text != main {
			return fmt.Errorf("it has another form with %s, as where a constant is the length of an array or an index",
				expr.Settings(q.Constants))
		}
	}
	for _, constant := range p.formulas[name].Names() {
		if !slices.ContainsFunc(p.constants, func(known *expr.Expr) bool { return known.Text == constant.Text }) {
			p.constants = append(p.constants, constant)
		}
	}
	return nil
}

// reads lists the variables of a formula.
func (p *program) reads(formula string) (names []string) {
	for _, v := range p.formulas[formula].Variables() {
		names = append(names, p.main.Vars[v].Name)
	}
	return names
}

// inputs lists what the caller must give: the model's variables in its order, and then any others.
func (p *program) inputs() (names []string) {
	needed, order := map[string]bool{}, slices.Concat(p.tested, p.alsoTakes)
	for _, name := range order {
		if p.formulas[name] == nil {
			needed[name] = true
			continue
		}
		for _, variable := range p.reads(name) {
			needed[variable] = true
		}
	}
	if p.main != nil {
		order = slices.Concat(p.main.Names(), order)
	}
	for _, name := range order {
		if needed[name] {
			names = append(names, name)
			delete(needed, name)
		}
	}
	return names
}

// typeOf returns the type of a name, as far as a model tells it.
func (p *program) typeOf(name string) expr.Type {
	if e := p.formulas[name]; e != nil {
		return e.Type
	}
	if p.main == nil {
		return expr.Real
	}
	switch v := slices.Index(p.main.Names(), name); {
	case v >= 0:
		return p.main.Vars[v].Type()
	case p.listed().Reals[name] != nil:
		return expr.Real
	}
	return expr.Bool // a label that the caller must give
}

// rangeOf returns the range of a variable in all the models.
func (p *program) rangeOf(name string) span {
	all := span{math.Inf(1), math.Inf(-1)}
	for _, m := range p.models {
		if v := slices.Index(m.Names(), name); v >= 0 {
			all = all.join(span{float64(m.Vars[v].Low), float64(m.Vars[v].High)})
		}
	}
	return all
}

// listed returns the main model as it was before any unfolding, which has the real variables of a listing.
func (p *program) listed() *model.Model {
	if c := p.main.Counter; c != nil && c.Base != nil {
		return c.Base
	}
	return p.main.Model
}

// stopsAtTop reports whether a name is a counter that stays at its highest value. A device may count on, so the code
// must stop it.
func (p *program) stopsAtTop(name string) bool {
	return p.counter != nil && p.counter.Stays && name == p.counter.Name
}

// notes are what the caller has to know beside the names.
func (p *program) notes() (notes []string) {
	if p.verdict != "" {
		notes = append(notes, p.verdict)
	}
	notes = append(notes, p.legend...)
	if p.table != nil || p.isSilent {
		notes = append(notes, p.domainNote())
	}
	if grid.Matters(p.root) {
		notes = append(notes, "A test that is no bound on one variable reads the centre of the cell that the state lies in.")
	}
	if p.counter != nil {
		notes = append(notes, fmt.Sprintf("The caller counts %s from 0: %s.", p.counter.Name, p.counter.Describe()))
	}
	if p.counter != nil && p.counter.Stays {
		notes = append(notes, fmt.Sprintf("A higher count is taken as %d.", p.counter.Top))
	}
	if len(p.constants) > 0 {
		notes = append(notes, "The constants must be those of the system. The code was written for "+p.writtenFor()+".")
	}
	return notes
}

// writtenFor lists the sets of constants on the list.
func (p *program) writtenFor() string {
	var sets []string
	for _, q := range p.variants {
		if set := cmp.Or(expr.Settings(q.Constants), "the model's own"); !slices.Contains(sets, set) {
			sets = append(sets, set)
		}
	}
	return strings.Join(sets, " and for ")
}

// checkWritable returns an error for a node that generated code cannot play.
func checkWritable(n *tree.Node, hasSets bool) error {
	if t := n.Test; t != nil {
		if _, isComparison := feature.Normalize(t); !isComparison && t.Kind != tree.Polynomial {
			return fmt.Errorf("the test %s is not a bound, an equality with a number, or a polynomial", t)
		}
	}
	for _, action := range n.Actions {
		if tabular.IsSilent(action) && len(n.Actions) > 1 {
			return fmt.Errorf("a leaf has both %s and an action", action)
		}
		if _, rank := model.SplitRank(action); hasSets && (rank > 0 || action == tree.Random) {
			return fmt.Errorf("it has both sets of actions and the action %s", action)
		}
	}
	return nil
}
