package bind

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"dtshrink/internal/model"
	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// symbol is an action name as a leaf or a scheduler writes it, with what it selects in the model.
type symbol struct {
	name   string
	choose model.Policy
	// action is the model's name for the symbol, if one name is right in all states.
	action     string
	unlabelled bool // whether it stands for every unlabelled command

	// These fields are for a numbered name, which stands for one combination of commands.
	labels     labelSet
	states     []int32 // where it is played
	candidates []uint32
}

// resolveActions finds what each action name of the tree selects. It reports whether any name differs from the
// model's.
func (b *binder) resolveActions(ctx context.Context, p *Policy) (renamed bool, err error) {
	if table := b.names.Scheduler; table != nil {
		origins := table.byName()
		stranger := slices.IndexFunc(b.order, func(y *symbol) bool { return origins[y.name] == nil })
		if stranger < 0 {
			return true, b.resolveByScheduler(ctx, p, origins)
		}
		if _, err := b.resolveDirectly(); err != nil {
			name := b.order[stranger].name
			return false, fmt.Errorf("the action %q is neither the model's nor one that dtControl makes of %s%s",
				name, table.File, source.Nearest(name, slices.Collect(maps.Keys(origins))))
		}
	}
	renamed, err = b.resolveDirectly()
	if err == nil {
		return renamed, nil
	}
	for _, y := range b.order {
		if y.action, y.unlabelled, y.labels = "", false, labelsBehind(b.Model.Model, y.name); y.labels.isEmpty() {
			if _, _, own := b.directly(y); own != nil {
				return false, own
			}
			return false, err
		}
	}
	b.distribute(b.learnedIn())
	// The inference uses this model's optimum, so on another model it could give the names other meanings.
	p.Rebind = func(ctx context.Context, m Model) (*Policy, error) {
		if p.Named == nil {
			return nil, errors.New("the tree's numbered names were inferred for the main objective; " +
				"give the Storm scheduler that it was learned from with mdp.Names.Scheduler")
		}
		return Tree(ctx, m, p.Named, Names{})
	}
	return true, infer(ctx, b.Model, b.order, p)
}

// learnedIn returns the states that Storm's scheduler covered, in which its tree must therefore make sense. Storm
// does not explore past the goal, though --from does.
func (b *binder) learnedIn() func(s int32) bool {
	if slices.Equal(b.Starts, b.Roots) || b.SourceChoice != nil {
		return everywhere
	}
	graph := sparse.NewComponents(b.States())
	for _, s := range b.Roots {
		graph.Visit(s, b.Successors)
	}
	return func(s int32) bool { return graph.Position(s) >= 0 }
}

func everywhere(int32) bool { return true }

// distribute records, for each symbol, in which of the given states the tree plays it.
func (b *binder) distribute(among func(s int32) bool) {
	for s := range int32(b.States()) {
		if !b.Ends(s) && among(s) {
			for _, y := range b.descend(s).symbols {
				y.states = append(y.states, s)
			}
		}
	}
}

func (b *binder) resolveDirectly() (renamed bool, err error) {
	for _, y := range b.order {
		if y.action, y.choose, err = b.directly(y); err != nil {
			return false, err
		}
		renamed = renamed || y.action != y.name
	}
	return renamed, nil
}

// directly reads a name as the model's, or as the number of an action.
func (b *binder) directly(y *symbol) (string, model.Policy, error) {
	name := y.name
	number, err := strconv.ParseFloat(name, 64)
	isNumber := err == nil && number >= 0 && number < math.MaxInt32 && number == math.Trunc(number)
	switch listed := b.names.Actions; {
	case isNumber && listed != nil && !b.areNamed:
		if int(number) >= len(listed) {
			return "", nil, fmt.Errorf("the tree has the action number %s, but only %d actions have names", name, len(listed))
		}
		name, isNumber = listed[int(number)], false
	case isNumber && !slices.Contains(b.Labels, name):
		name = strconv.Itoa(int(number))
	}
	choose, err := byName(b.Model.Model, y, name)
	if err != nil && isNumber {
		err = fmt.Errorf("the tree knows an action only by the number %s; "+
			"name the actions in order with mdp.Names.Actions or dtio.ReadConfig", y.name)
	}
	if y.unlabelled {
		name = ""
	}
	return name, choose, err
}

// byName returns what one of the model's actions selects. PRISM's names for an unlabelled command select them all.
func byName(m *model.Model, y *symbol, name string) (model.Policy, error) {
	if y.unlabelled = (name == "" || name == "null") && !m.HasLabel(name); y.unlabelled {
		return func(choices []int32, s int32) []int32 { return only("").choices(m, choices, s) }, nil
	}
	action, err := m.FindAction(name)
	if err != nil {
		return nil, err
	}
	return func(choices []int32, s int32) []int32 { return m.Select(choices, s, action) }, nil
}

// named returns the tree with the model's action names. It returns nil if a leaf selects choices that no single
// action of the model does.
func (b *binder) named(renamed bool) *tree.Node {
	// A leaf with a numbered name gets the action that selects the same choices in all states of that leaf.
	actions, mixed := map[*node]int32{}, false
	var want, got []int32
	agrees := func(n *node, s int32) bool {
		want, got = n.symbols[0].choose(want[:0], s), b.Select(got[:0], s, actions[n])
		return slices.Equal(want, got) || len(want) == 0 && actions[n] == model.Random
	}
	for pass := 0; renamed && pass < 2; pass++ {
		for s := range int32(b.States()) {
			n := b.descend(s)
			switch {
			case !b.Decides(s) || n.symbols[0].action != "" || agrees(n, s):
			case pass == 0 && len(want) > 0:
				actions[n] = max(actions[n], b.ActionOf(s, want[0])) // go#2 has a higher number than go, and is more exact
			default:
				mixed = mixed || pass == 1
			}
		}
	}
	if mixed {
		return nil
	}
	var convert func(n *node) *tree.Node
	convert = func(n *node) *tree.Node {
		switch {
		case n.children != nil:
			return &tree.Node{Test: n.named, Children: []*tree.Node{convert(n.children[0]), convert(n.children[1])}}
		case n.symbols[0].action != "":
			return b.Leaf(n.symbols[0].action)
		}
		return b.Leaf(b.Actions[actions[n]].Name)
	}
	return convert(b.root)
}

func (b *binder) meanings() []Meaning {
	var all []Meaning
	var choices []int32
	for _, y := range b.order {
		names := map[string]bool{}
		if y.action != "" {
			names[y.action] = true
		}
		for _, s := range y.states {
			choices = y.choose(choices[:0], s)
			for _, name := range b.NamesOf(s, choices) {
				names[name] = true
			}
		}
		for label := 0; y.unlabelled && label < len(b.Labels); label++ {
			if b.IsUnlabelled(int32(label)) {
				names[b.Labels[label]] = true
			}
		}
		all = append(all, Meaning{y.name, slices.Sorted(maps.Keys(names))})
	}
	return all
}
