package bind

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"dtshrink/internal/model/explore"
	"dtshrink/internal/source"
)

// Origin is the commands behind a choice, as Storm describes them.
type Origin struct {
	Label string // empty for an unlabelled command
	// IsJANI says that the commands are edges. Their label may then be renamed, and they carry their rewards.
	IsJANI bool
	// Lower returns the commands over the variables of a program, if it can.
	Lower func(*explore.Program) ([]explore.Command, bool)
}

// byName returns the origins under the names that dtControl gives them. Two origins can share a name: "a11" is both
// the label a1 with the serial number 1, and the label a with 11.
func (t *Scheduler) byName() map[string][]*Origin {
	names := map[string][]*Origin{}
	for i, o := range t.Origins {
		name := cmp.Or(o.Label, unlabelledPrefix) + strconv.Itoa(i)
		names[name] = append(names[name], o)
	}
	return names
}

// matcher finds the choices that origins stand for.
type matcher struct {
	Model
	replayer *explore.Replayer
	moves    map[*Origin]*explore.Move // nil for an origin that cannot be lowered
	named    bool                      // the choices have labels, and not just numbers
}

func newMatcher(m Model) *matcher {
	x := &matcher{Model: m, replayer: explore.NewReplayer(m.Program, m.Model), moves: map[*Origin]*explore.Move{}}
	for i, label := range m.Labels {
		x.named = x.named || m.SourceChoice == nil || !isNumeral(label) && !m.IsUnlabelled(int32(i))
	}
	return x
}

// Two numbers may be the same one, rounded by a file, if their relative difference is at most rounded. They are equal
// if it is at most equal.
const (
	rounded = 1e-4
	equal   = 1e-12
)

// match returns the choices of a state that an origin may stand for. It returns none if the origin is not enabled
// there.
func (x *matcher) match(o *Origin, s int32) ([]int32, error) {
	labels := only(o.Label)
	knowsLabel := o.Label == "" || x.HasLabel(o.Label)
	if !knowsLabel && x.named && !o.IsJANI {
		return nil, fmt.Errorf("the model has no action %q%s", o.Label, source.Nearest(o.Label, x.Labels))
	}
	labelled := labels.choices(x.Model.Model, nil, s)
	move := x.move(o)
	if move == nil {
		if knowsLabel && x.named {
			return labelled, nil
		}
		return allChoices(x.Model.Model, s), nil
	}
	if !x.replayer.Enabled(move, s) {
		return nil, nil
	}
	alike := slices.DeleteFunc(x.replayer.Compare(move, s), func(l explore.Likeness) bool { return l.Outcomes > rounded })
	otherLabel := func(l explore.Likeness) bool { return !labels.has(x.Model.Model, l.Choice) }
	// The label of an edge need not be that of its choice.
	if x.named && !o.IsJANI || len(slices.DeleteFunc(slices.Clone(alike), otherLabel)) > 0 {
		alike = slices.DeleteFunc(alike, otherLabel)
	}
	alike = nearest(alike, func(l explore.Likeness) float64 { return l.Outcomes })
	if o.IsJANI && x.Objective.HasRewards() {
		alike = nearest(alike, func(l explore.Likeness) float64 { return l.Reward })
	}
	var choices []int32
	for _, l := range alike {
		choices = append(choices, l.Choice)
	}
	switch {
	case choices != nil:
		return choices, nil
	// the outcomes differ, as they do for other constants, but the label is unique
	case len(labelled) == 1 && o.Label != "":
		return labelled, nil
	}
	return nil, fmt.Errorf("no choice of the model has the outcomes of the scheduler's command [%s]", o.Label)
}

func (x *matcher) move(o *Origin) *explore.Move {
	move, tried := x.moves[o]
	if !tried {
		if commands, ok := o.Lower(x.Program); ok {
			move = x.replayer.Compile(commands)
		}
		x.moves[o] = move
	}
	return move
}

func nearest(all []explore.Likeness, by func(explore.Likeness) float64) []explore.Likeness {
	least := math.Inf(1)
	for _, l := range all {
		least = min(least, by(l))
	}
	return slices.DeleteFunc(all, func(l explore.Likeness) bool { return by(l) > least+equal })
}
