// Package verdict says what was asked of a tree, what was proved, what was missed, and what was not checked. Each
// result of the library carries its verdict, and package present words it.
package verdict

import (
	"slices"

	"dtshrink/internal/model"
	"dtshrink/tree"
)

// Verdict is all that is known of one tree. With neither a Model nor a Table, nothing was checked.
type Verdict struct {
	Asked Asked
	// Tree is nil for a scheduler, and where no policy was given. Input is the tree that it was made from, or nil.
	Tree, Input *tree.Node
	// Fewest, if set, is proved: every tree that does what was asked has at least that many nodes.
	Fewest *int
	// Checks has an entry for each check that ran, and for each that should have run and could not.
	Checks  []Check
	Caveats []Caveat
	// Front has the verdicts of trees for other budgets, where a table was shrunk for several.
	Front []*Verdict
	Model *Model
	Table *Table
}

// Check is one thing that was asked of a tree, or one comparison with the input.
type Check struct {
	Kind  Kind
	State State
	// Name tells a Property or a Comparison from the others.
	Name string
	// Why is set if the check is Unchecked.
	Why string
}

// Kind is what a check is about.
type Kind string

// The kinds of check.
const (
	Property   Kind = "property"   // the value of one property in one model, from each start
	Strict     Kind = "strict"     // no reachable state leaves its choice to chance
	Size       Kind = "size"       // the limits on the nodes and the depth
	Allowed    Kind = "allowed"    // the rule, in every state of a table or from every cell of a game
	Domain     Kind = "domain"     // the tree gives no action in the cells that a table does not list
	Comparison Kind = "comparison" // with the input, on something that was not asked for; it proves nothing
)

// State is how a check came out.
type State string

// The states.
const (
	Missed    State = "missed"    // it surely does not hold
	Unproved  State = "unproved"  // the bounds of the value enclose the limit
	Unchecked State = "unchecked" // the check did not run, or not in full
	Proved    State = "proved"
	NoLimit   State = "no_limit" // the value is only to be as good as it can
	Worse     State = "worse"    // of a Comparison
	NotWorse  State = "not_worse"
)

// Fails reports whether a requirement in this state keeps the tree from passing.
func (s State) Fails() bool { return s == Missed || s == Unproved || s == Unchecked }

func provedIf(holds bool) State {
	if holds {
		return Proved
	}
	return Missed
}

// Outcome returns the worst state of anything that was asked, or NoLimit if nothing was.
func (v *Verdict) Outcome() State {
	for _, state := range []State{Missed, Unproved, Unchecked, Proved} {
		if slices.ContainsFunc(v.Checks, func(c Check) bool { return c.State == state && c.Kind != Comparison }) {
			return state
		}
	}
	return NoLimit
}

// Caveat is something that the guarantee leaves out, or that it takes for granted of a device.
type Caveat string

// The caveats.
const (
	Fallback     Caveat = "fallback"       // the device must draw some choices at random
	Counter      Caveat = "counter"        // the device must count steps or a reward
	Unlisted     Caveat = "unlisted"       // a state that the table does not list may get any action
	Outside      Caveat = "outside"        // only one that lies outside the grid may
	OneAction    Caveat = "one_action"     // a single allowed action keeps safety, and may lose progress
	AddsUp       Caveat = "adds_up"        // the errors of the steps of a run may add up
	NearIsUnsafe Caveat = "near_is_unsafe" // a number near a safe action need not be safe
	Abstraction  Caveat = "abstraction"    // the transitions of a game are taken to be those of the plant
	ReadsCentres Caveat = "reads_centres"  // the device must round a point to the centre of its cell
	AtCentres    Caveat = "at_centres"     // some tests were checked only at the centres of the cells
)

func (v *Verdict) caveatIf(applies bool, c Caveat) {
	if applies {
		v.Caveats = append(v.Caveats, c)
	}
}

// Difference is what a comparison of two trees knows beside its public fields.
type Difference struct {
	// Objective is set if there is a model.
	Objective *model.Objective
	// Leaves has the leaves of both trees in which they act differently.
	Leaves map[*tree.Node]bool
}
