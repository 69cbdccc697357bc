package viz

import (
	"cmp"
	"slices"

	"dtshrink/internal/model/feature"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// legend explains the names in the leaves of a report's trees.
type legend struct {
	Entries []legendEntry
	Plain   []legendEntry // the names of a model that has no commands
}

type legendEntry struct {
	mdp.Explanation
	Colour string
	More   int // the commands that are left out
}

// These limits keep a report small.
const (
	legendBytes    = 200_000 // of all commands
	reportCommands = 16      // of one action
)

// commandsIn returns the text that the leaves of a tree have for each action.
func commandsIn(root *tree.Node) map[string]string {
	texts := map[string]string{}
	for _, n := range feature.Nodes(root) {
		if n.Command != "" {
			texts[n.Actions[0]] = n.Command
		}
	}
	return texts
}

// newLegend returns nil unless some tree has a model, or says itself what its actions do.
func newLegend(looks []*look, listed *lines) *legend {
	var with *look
	known := map[string]legendEntry{
		tree.Random: {Explanation: mdp.Explanation{Meaning: "any choice that the state offers, each with the same chance"}},
	}
	for _, l := range looks {
		for i := 0; l.usage != nil && i < len(l.usage.Legend); i++ {
			e := l.usage.Legend[i]
			known[e.Action] = legendEntry{Explanation: e, Colour: l.colour(tree.Leaf(e.Action))}
		}
		if l.usage != nil {
			with = l
			continue
		}
		for action, text := range commandsIn(l.root) {
			with, known[action] = l, legendEntry{Explanation: mdp.Explanation{Meaning: text},
				Colour: l.colour(tree.Leaf(action))}
		}
	}
	if with == nil {
		return nil
	}
	all, room := new(legend), legendBytes
	for _, name := range slices.Compact(slices.Sorted(slices.Values(listed.actions))) {
		e, isExplained := known[name]
		if e.Action, e.Colour = name, cmp.Or(e.Colour, with.colours.of(name)); !isExplained {
			all.Plain = append(all.Plain, e)
			continue
		}
		shown := 0
		for ; shown < min(len(e.Commands), reportCommands) && len(e.Commands[shown].Text) < room; shown++ {
			room -= len(e.Commands[shown].Text)
		}
		e.Commands, e.More = e.Commands[:shown], len(e.Commands)-shown
		all.Entries = append(all.Entries, e)
	}
	return all
}
