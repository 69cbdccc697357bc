package mdp

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/feature"
)

// Explanation says what an action does whose name does not, such as robot_cmd_7 or go#2.
type Explanation struct {
	Action string
	// Meaning is a phrase, such as "choice 2 of those labelled go".
	Meaning string
	// Commands lists the commands that the action executes, in the order of the file. What a ranked action such as go#2
	// executes depends on the state, so all commands are listed that it executes in a state that the tree reaches. A
	// model in an explicit format has no commands.
	Commands []Command
	// StandsFor lists the model's actions behind a name that is not the model's own, such as dtControl's act7.
	StandsFor []string
}

// Command is a command of a PRISM model, or an edge of a JANI model.
type Command struct {
	File string
	Line int
	Text string
}

// Legend explains the actions of a policy that was bound from a tree, by name.
func (m *Model) Legend(ctx context.Context, p *Policy) ([]Explanation, error) {
	all, err := m.explainAll(ctx, p)
	return slices.DeleteFunc(all, func(e Explanation) bool { return e.Meaning == model.OwnLabel }), err
}

// explainAll is Legend with the model's own labels too.
func (m *Model) explainAll(ctx context.Context, p *Policy) ([]Explanation, error) {
	if err := m.checkTreePolicy(p); err != nil {
		return nil, err
	}
	whole, names := m.problem(), feature.Actions(p.policy().Tree)
	var legend []Explanation
	taken, ranked := map[string][]*explore.Command{}, map[string]int32{}
	meanings := map[string][]string{}
	for _, meaning := range p.policy().Meanings {
		meanings[meaning.Name] = meaning.Actions
	}
	for _, name := range slices.Sorted(slices.Values(names)) {
		if own, isRead := meanings[name]; isRead && !slices.Equal(own, []string{name}) {
			legend = append(legend, otherName(name, own))
			for _, action := range own {
				label, _, _ := strings.Cut(action, "#")
				taken[name] = append(taken[name], whole.Program.Labelled(label)...)
			}
			continue
		}
		action, err := whole.FindAction(name)
		if err == nil && action == model.Unavailable && name == model.NoLabelName {
			legend = append(legend, Explanation{Action: name, Meaning: madeUp})
		}
		if err != nil || action <= model.Random {
			continue // it is never on offer
		}
		if a := whole.Actions[action]; a.Rank > 0 {
			ranked[name] = action
			legend = append(legend, Explanation{Action: name,
				Meaning: fmt.Sprintf("choice %d of those labelled %s", a.Rank, whole.Labels[a.Label])})
		} else if c := whole.Program.Unlabelled(whole.Labels[a.Label]); c != nil {
			taken[name] = []*explore.Command{c}
			legend = append(legend, Explanation{Action: name, Meaning: "an unlabelled command"})
		} else if taken[name] = whole.Program.Labelled(whole.Labels[a.Label]); whole.IsUnlabelled(a.Label) {
			legend = append(legend, Explanation{Action: name, Meaning: madeUp}) // a tool has written it into the model
		} else if taken[name] != nil {
			legend = append(legend, Explanation{Action: name, Meaning: model.OwnLabel})
		}
	}
	if len(ranked) > 0 && whole.Program.Syncs != nil {
		if err := m.addTaken(ctx, p, ranked, taken); err != nil {
			return nil, err
		}
	}
	for i, e := range legend {
		for _, c := range taken[e.Action] {
			legend[i].Commands = append(legend[i].Commands, Command{c.Pos.File, c.Pos.Line, c.Text(whole.Names())})
		}
		slices.SortFunc(legend[i].Commands,
			func(a, b Command) int { return cmp.Or(a.Line-b.Line, cmp.Compare(a.Text, b.Text)) })
		legend[i].Commands = slices.Compact(legend[i].Commands)
	}
	return legend, nil
}

const madeUp = "a tool's name for a choice that had no label"

// otherName explains a name that stands for some of the model's actions.
func otherName(name string, actions []string) Explanation {
	const mostNamed = 6
	e := Explanation{Action: name, StandsFor: actions,
		Meaning: "the tree's name for " + strings.Join(actions[:min(len(actions), mostNamed)], " or ")}
	if len(actions) == 0 {
		e.Meaning = "a name that the tree plays in no state with a choice"
	} else if len(actions) > mostNamed {
		e.Meaning += fmt.Sprintf(", or %d more", len(actions)-mostNamed)
	}
	return e
}

// addTaken follows the runs of a tree, and records the commands that the given ranked actions execute.
func (m *Model) addTaken(ctx context.Context, p *Policy, ranked map[string]int32,
	taken map[string][]*explore.Command) error {
	whole := m.problem()
	chain, err := whole.Induce(ctx, p.policy().Choose)
	if err != nil {
		return err
	}
	base, baseState := whole.Model, func(s int32) int32 { return s }
	if c := whole.Counter; c != nil && c.Base != nil {
		base, baseState = c.Base, func(s int32) int32 { return c.BaseState[s] }
	}
	type use struct {
		action   int32
		commands uint32
	}
	replayer, seen := explore.NewReplayer(whole.Program, base), map[use]bool{}
	var choices []int32
	for _, s := range chain.Origin {
		if !whole.Decides(s) {
			continue
		}
		for _, name := range p.policy().End(s).Actions {
			action, isRanked := ranked[name]
			if choices = whole.Select(choices[:0], s, action); !isRanked || len(choices) == 0 {
				continue
			}
			from := baseState(s)
			choice := base.ChoiceStart[from] + choices[0] - whole.ChoiceStart[s]
			if u := (use{action, base.CommandsOf(from, choice)}); !seen[u] {
				seen[u] = true
				taken[name] = append(taken[name], replayer.Deciding(from, choice)...)
			}
		}
	}
	return nil
}
