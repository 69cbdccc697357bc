package bind

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/model"
	"dtshrink/internal/model/solve"
)

// inference works out which combination of commands each of dtControl's numbered names stands for. One such
// assignment for all names is called a reading.
type inference struct {
	Model
	symbols []*symbol
	policy  model.Policy // the controller's policy, which follows the current reading
	optimum *model.Optimum
	picked  map[*symbol]*uint32
}

// sameValue is the relative difference within which two readings have one value.
const sameValue = 1e-9

// mostReadings is the most readings that are evaluated.
const mostReadings = 64

// infer gives a meaning to numbered names, whose labels and states are known. It uses three facts: the commands of a
// name are enabled in all its states, different names have different commands, and the scheduler was optimal.
func infer(ctx context.Context, m Model, symbols []*symbol, p *Policy) (err error) {
	in := &inference{Model: m, symbols: symbols, policy: p.Choose, picked: map[*symbol]*uint32{}}
	for _, y := range symbols {
		if err := in.narrow(y); err != nil {
			return err
		}
		picked := new(uint32)
		in.picked[y] = picked
		y.choose = func(choices []int32, s int32) []int32 {
			if c := in.find(s, *picked); c >= 0 && y.labels.has(m.Model, c) {
				choices = append(choices, c)
			}
			return choices
		}
	}
	in.separate()
	if in.pick(0); len(in.open()) == 0 {
		return nil
	}
	if in.optimum, err = m.Optimum(ctx); errors.Is(err, model.ErrNeedsHorizon) {
		return in.requireOneValue(ctx)
	} else if err != nil {
		return err
	}
	guessed := in.open()[0].name
	// Storm's own values are only as good as its precision.
	for _, tolerance := range []float64{1e-9, 1e-6, 1e-4} {
		if ok, err := in.tryOptimal(ctx, tolerance); ok || err != nil {
			p.Warnings = append(p.Warnings, fmt.Sprintf("names such as %q fit several commands, "+
				"and were read so that the tree is optimal; "+
				"if it may not be, give the Storm scheduler that it was learned from with mdp.Names.Scheduler", guessed))
			return err
		}
	}
	return in.requireOneValue(ctx)
}

// find returns the choice of state s that is made of the given commands, or -1.
func (in *inference) find(s int32, commands uint32) int32 {
	for c := in.ChoiceStart[s]; c < in.ChoiceStart[s+1]; c++ {
		if in.CommandsOf(s, c) == commands {
			return c
		}
	}
	return -1
}

// narrow sets the candidates of a name to the combinations of commands that are enabled in all its states.
func (in *inference) narrow(y *symbol) error {
	if len(y.states) == 0 {
		return nil
	}
	first := max(slices.IndexFunc(y.states, in.Decides), 0)
	for _, c := range y.labels.choices(in.Model.Model, nil, y.states[first]) {
		y.candidates = append(y.candidates, in.CommandsOf(y.states[first], c))
	}
	missing := func(decides bool) func(uint32) bool {
		return func(commands uint32) bool {
			return slices.ContainsFunc(y.states,
				func(s int32) bool { return in.Decides(s) == decides && in.find(s, commands) < 0 })
		}
	}
	y.candidates = slices.DeleteFunc(y.candidates, missing(true))
	if len(y.candidates) == 0 && in.Decides(y.states[first]) {
		return fmt.Errorf("the action %q is not the model's, and no command that it could be a numbered name for "+
			"is enabled wherever it is played; if dtControl learned the tree from a Storm scheduler, "+
			"give that with mdp.Names.Scheduler", y.name)
	}
	// A scheduler may leave out the states that have no decision.
	if inAll := slices.DeleteFunc(slices.Clone(y.candidates), missing(false)); len(inAll) > 0 {
		y.candidates = inAll
	}
	if in.Commands == nil {
		for _, s := range y.states {
			choices := y.labels.choices(in.Model.Model, nil, s)
			if slices.ContainsFunc(choices, func(c int32) bool { return in.Actions[in.ActionOf(s, c)].Rank > 0 }) {
				return fmt.Errorf("%q stands for one of several choices with the same label, "+
					"and this model does not list their commands; "+
					"give the PRISM model, or mdp.Names.Scheduler with a scheduler that has choice origins", y.name)
			}
		}
	}
	return nil
}

// separate removes from each name the candidates that are known to belong to another name.
func (in *inference) separate() {
	for changed := in.Commands != nil; changed; {
		changed = false
		taken := map[uint32]bool{}
		for _, y := range in.symbols {
			if len(y.candidates) == 1 && slices.ContainsFunc(y.states, in.Decides) {
				taken[y.candidates[0]] = true
			}
		}
		for _, y := range in.open() {
			left := slices.DeleteFunc(slices.Clone(y.candidates), func(commands uint32) bool { return taken[commands] })
			if len(left) > 0 && len(left) < len(y.candidates) {
				y.candidates, changed = left, true
			}
		}
	}
}

func (in *inference) open() []*symbol {
	return slices.DeleteFunc(slices.Clone(in.symbols), func(y *symbol) bool { return len(y.candidates) < 2 })
}

// pick selects reading number n, and reports whether that many readings exist.
func (in *inference) pick(n int) bool {
	for _, y := range in.symbols {
		if len(y.candidates) > 0 {
			*in.picked[y], n = y.candidates[n%len(y.candidates)], n/len(y.candidates)
		}
	}
	return n == 0
}

func near(a, b, tolerance float64) bool {
	return a == b || math.Abs(a-b) <= tolerance*min(math.Abs(a), math.Abs(b))
}

func allNear(a, b []solve.Bounds, tolerance float64) bool {
	return slices.EqualFunc(a, b, func(x, y solve.Bounds) bool { return near(x.Value, y.Value, tolerance) })
}

// tryOptimal looks for a reading under which the controller is optimal.
func (in *inference) tryOptimal(ctx context.Context, tolerance float64) (ok bool, err error) {
	before := map[*symbol][]uint32{}
	defer func() {
		for y, candidates := range before {
			if !ok {
				y.candidates = candidates
			}
		}
	}()
	for _, y := range in.open() {
		before[y] = y.candidates
		agreement := map[uint32]int{}
		y.candidates = slices.DeleteFunc(slices.Clone(y.candidates), func(commands uint32) bool {
			return slices.ContainsFunc(y.states, func(s int32) bool {
				c := in.find(s, commands)
				if c == in.optimum.Policy[s] {
					agreement[commands]++
				}
				return c >= 0 && !near(in.Q(c, in.optimum.Values), in.optimum.Values[s], tolerance)
			})
		})
		if len(y.candidates) == 0 {
			return false, nil
		}
		// Staying in an end component can tie with making progress, so begin with what the optimal policy plays.
		slices.SortStableFunc(y.candidates, func(a, b uint32) int { return cmp.Compare(agreement[b], agreement[a]) })
	}
	in.separate()
	for n := 0; n < mostReadings && in.pick(n); n++ {
		outcome, err := in.Evaluate(ctx, in.policy)
		if err != nil {
			return false, err
		}
		if allNear(outcome.Starts[:in.Initials], in.optimum.Starts[:in.Initials], tolerance) {
			return true, nil
		}
	}
	return false, nil
}

// requireOneValue accepts a controller that is not optimal if all its readings have the same value.
func (in *inference) requireOneValue(ctx context.Context) error {
	var first []solve.Bounds
	same := !in.pick(mostReadings) && in.Objective.Bound == nil
	for n := 0; same && in.pick(n); n++ {
		outcome, err := in.Evaluate(ctx, in.policy)
		if err != nil {
			return err
		}
		if n == 0 {
			first = outcome.Starts
		}
		same = allNear(outcome.Starts, first, sameValue)
	}
	if in.pick(0); same {
		return nil
	}
	y := in.open()[0]
	s := y.states[slices.IndexFunc(y.states, in.Decides)]
	var names []string
	for _, commands := range y.candidates {
		names = append(names, in.Actions[in.ActionOf(s, in.find(s, commands))].Name)
	}
	return fmt.Errorf("%q may stand for %s, the value depends on such choices, and none makes the controller optimal; "+
		"give the Storm scheduler that the tree was learned from with mdp.Names.Scheduler", y.name,
		strings.Join(names, " or "))
}
