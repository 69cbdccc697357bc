package dtio

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"dtshrink/internal/certify/problem"
	"dtshrink/internal/model"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/feature"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// program is a tree that is to be written as code, with what a model tells of its names.
type program struct {
	tested, played []string         // in the order of their first use
	list           *problem.List    // nil with no model
	problem        *problem.Problem // the main one
	// formulas holds those of the tested names that the code works out itself. The caller gives the others.
	formulas  map[string]*expr.Expr
	constants []*expr.Expr   // those that the formulas leave open, with their values in the main model
	counter   *model.Counter // nil unless the tree tests it
}

func newProgram(root *tree.Node, m *mdp.Model, language string) (*program, error) {
	if err := root.Validate(); err != nil {
		return nil, err
	}
	p := &program{formulas: map[string]*expr.Expr{}}
	if !p.survey(root, map[string]bool{}, map[string]bool{tree.Random: true}) {
		return nil, fmt.Errorf("only a tree with one action a leaf, and tests like x <= 2, x == 3 or x - y <= 2, can be written as %s; "+
			"reduce or map makes one", language)
	}
	if m == nil {
		return p, nil
	}
	p.list = (*problem.Handle)(m).List()
	p.problem = p.list.Main()
	if m.TestedCounter(root) != nil {
		p.counter = p.problem.Counter
	}
	for _, name := range p.tested {
		e := p.problem.Program.Derived[name]
		if e != nil && !slices.Contains(m.Vars(), name) && !slices.Contains(e.Variables(), len(p.problem.Program.Vars)) {
			if err := p.addFormula(name); err != nil {
				return nil, fmt.Errorf("the formula %s cannot be written as %s: %w", name, language, err)
			}
		}
	}
	return p, nil
}

// addFormula enters a formula with the constants that the user gave left open, so that the code serves every model of the list.
func (p *program) addFormula(name string) error {
	var given []string
	for _, q := range p.list.Problems {
		given = slices.AppendSeq(given, maps.Keys(q.Constants))
	}
	var main string
	for _, q := range p.list.Problems {
		if q.Program.Derived[name] == nil || q != p.problem && !q.Varied {
			continue
		}
		open, err := q.Program.Derived[name].Reopen(given)
		if err != nil {
			return err
		}
		if text := open.Print(append(q.Names(), "")); q == p.problem {
			p.formulas[name], main = open, text
		} else if text != main {
			return fmt.Errorf("it has another form with %s, as where a constant is the length of an array or an index", problem.Settings(q.Constants))
		}
	}
	for _, constant := range p.formulas[name].Names() {
		if !slices.ContainsFunc(p.constants, func(known *expr.Expr) bool { return known.Text == constant.Text }) {
			p.constants = append(p.constants, constant)
		}
	}
	return nil
}

// survey lists the names of a tree, and reports whether it can be written.
func (p *program) survey(n *tree.Node, isTested, isPlayed map[string]bool) bool {
	if n.Test == nil {
		if !isPlayed[n.Actions[0]] {
			isPlayed[n.Actions[0]] = true
			p.played = append(p.played, n.Actions[0])
		}
		return len(n.Actions) == 1
	}
	if _, ok := feature.Normalize(n.Test); !ok {
		return false
	}
	for _, name := range feature.Names(n.Test) {
		if !isTested[name] {
			isTested[name] = true
			p.tested = append(p.tested, name)
		}
	}
	return p.survey(n.Children[0], isTested, isPlayed) && p.survey(n.Children[1], isTested, isPlayed)
}

// reads lists the variables of a formula.
func (p *program) reads(formula string) (names []string) {
	for _, v := range p.formulas[formula].Variables() {
		names = append(names, p.problem.Vars[v].Name)
	}
	return names
}

// inputs lists what the caller must give: the model's variables in its order, and then any others.
func (p *program) inputs() (names []string) {
	needed := map[string]bool{}
	for _, name := range p.tested {
		if p.formulas[name] == nil {
			needed[name] = true
			continue
		}
		for _, variable := range p.reads(name) {
			needed[variable] = true
		}
	}
	order := p.tested
	if p.problem != nil {
		order = slices.Concat(p.problem.Names(), order)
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
	if p.problem == nil {
		return expr.Real
	}
	switch v := slices.Index(p.problem.Names(), name); {
	case v >= 0 && !p.problem.Vars[v].Bool:
		return expr.Int
	case v >= 0, slices.Contains(p.problem.Bindable().Formulas(), name):
		return expr.Bool
	}
	return expr.Real
}

// stopsAtTop reports whether a name is a counter that stays at its highest value. A device may count on, so the code must stop it.
func (p *program) stopsAtTop(name string) bool {
	return p.counter != nil && p.counter.Stays && name == p.counter.Name
}

// notes are what the caller has to know beside the names.
func (p *program) notes() (notes []string) {
	if p.counter != nil {
		notes = append(notes, fmt.Sprintf("The caller counts %s from 0: %s.", p.counter.Name, p.counter.Describe()))
	}
	if p.counter != nil && p.counter.Stays {
		notes = append(notes, fmt.Sprintf("A higher count is taken as %d.", p.counter.Top))
	}
	if len(p.constants) > 0 {
		notes = append(notes, "The constants must be those of the system. The tree is certified for "+p.certifiedFor()+".")
	}
	return notes
}

// certifiedFor lists the sets of constants on the list.
func (p *program) certifiedFor() string {
	var sets []string
	for _, q := range p.list.Problems {
		if set := cmp.Or(problem.Settings(q.Constants), "the model's own"); !slices.Contains(sets, set) {
			sets = append(sets, set)
		}
	}
	return strings.Join(sets, " and for ")
}
