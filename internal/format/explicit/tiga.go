package explicit

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"dtshrink/internal/model/sparse"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
)

// tigaReader reads a strategy as UPPAAL Tiga prints it:
//
//	State: ( Room.Choose Sun.Low ) T=214 heat=1
//	When you are in true, take transition Room.Choose->Room.Off { 1, tau, heat := 0 }
//	While you are in (timer<=1), wait.
//
// Each location becomes a column that is 0 or 1, so that a test can name it. A zone of the clocks is only text.
type tigaReader struct {
	*lines
	locations []map[string]int // by process: the number of each location
	variables []string
	// rows has, for each state, the number of each process's location and then the variables.
	rows    []float64
	choices [][]int32 // by state
	actions map[string]int32

	// These are of the state at hand.
	state  string
	begins source.Pos
	rules  []rule
}

// rule is one action with a zone in which it is allowed.
type rule struct{ action, zone string }

// waitAction is the name of the action that lets time pass.
const waitAction = "wait"

func readTiga(ctx context.Context, in *lines) (*tabular.Table, error) {
	r := &tigaReader{lines: in, actions: map[string]int32{}}
	for r.next(ctx) {
		if err := r.readLine(string(source.UTF8(r.text))); err != nil {
			return nil, err
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	if err := r.endState(); err != nil {
		return nil, err
	}
	return r.table()
}

// edge matches one process's part of a transition.
var edge = regexp.MustCompile(`^[^{}]+->[^{}]+\{.*\}$`)

func (r *tigaReader) readLine(line string) error {
	if state, ok := strings.CutPrefix(line, "State:"); ok {
		if err := r.endState(); err != nil {
			return err
		}
		r.state, r.begins = strings.TrimSpace(state), r.pos()
		return r.readState()
	}
	when, isWhen := strings.CutPrefix(line, "When you are in")
	zone, transition, isTaken := strings.Cut(when, ", take transition ")
	while, isWhile := strings.CutPrefix(line, "While you are in")
	while, isWait := strings.CutSuffix(while, ", wait.")
	switch last := len(r.rules) - 1; {
	case bytes.HasPrefix(bytes.ToLower(r.text[:min(len(r.text), len("counter"))]), []byte("counter")):
		return r.pos().Errorf("this is a counter-strategy of UPPAAL, which says how the environment wins")
	case strings.HasPrefix(line, "Strategy ") && r.state != "":
		return r.pos().Errorf("a second strategy begins here; keep one in a file")
	case line == "" || r.state == "": // the initial state and some notes come first
	case isWhen && isTaken && strings.HasSuffix(transition, "}"):
		r.rules = append(r.rules, rule{strings.TrimSpace(transition), zone})
	case isWhile && isWait:
		r.rules = append(r.rules, rule{waitAction, while})
	case last >= 0 && r.rules[last].action != waitAction && edge.MatchString(line): // a process that synchronizes
		r.rules[last].action += " " + line
	default:
		return r.pos().Errorf("got %q, want a whole line of UPPAAL that begins with State, When or While", clip(r.text))
	}
	return nil
}

func (r *tigaReader) readState() error {
	inside, rest, isClosed := strings.Cut(strings.TrimPrefix(r.state, "(")+" ", " ) ")
	// The arguments of a template may have spaces after their commas.
	places, settings := strings.Fields(strings.ReplaceAll(inside, ", ", ",")), strings.Fields(rest)
	if len(r.choices) == 0 {
		for range places {
			r.locations = append(r.locations, map[string]int{})
		}
		for _, setting := range settings {
			name, _, _ := strings.Cut(setting, "=")
			r.variables = append(r.variables, name)
		}
	}
	if !isClosed || len(places) != len(r.locations) || len(settings) != len(r.variables) {
		return r.pos().Errorf("want a state with %s in parentheses and then %s, as the first one has",
			source.Count(len(r.locations), "location"), source.Count(len(r.variables), "variable"))
	}
	if len(r.rows) > tabular.MaxValues {
		return r.pos().Errorf("the strategy has more than the limit of %d values", tabular.MaxValues)
	}
	for process, name := range places {
		numbers := r.locations[process]
		if _, known := numbers[name]; !known {
			numbers[name] = len(numbers)
		}
		r.rows = sparse.Push(r.rows, float64(numbers[name]))
	}
	for i, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		x, isNumber := source.ParseNumber(value)
		if name != r.variables[i] || name == "" || !isNumber {
			return r.pos().Errorf("got %q, want %s= and a number", clip([]byte(setting)), r.variables[i])
		}
		r.rows = sparse.Push(r.rows, x)
	}
	return nil
}

// endState notes the actions of the state at hand. They must all be allowed in the same zones.
func (r *tigaReader) endState() error {
	if r.state == "" {
		return nil
	}
	zones := map[string][]string{}
	for _, own := range r.rules {
		for zone := range strings.SplitSeq(own.zone, "||") {
			zones[own.action] = append(zones[own.action], strings.TrimSpace(zone))
		}
	}
	names := slices.Sorted(maps.Keys(zones))
	if names == nil {
		return r.begins.Errorf("the state %s has no allowed action; the file may be cut off", r.state)
	}
	var choice []int32
	for _, name := range names {
		zones[name] = slices.Compact(slices.Sorted(slices.Values(zones[name])))
		if first := names[0]; !slices.Equal(zones[name], zones[first]) {
			return r.begins.Errorf("in the state %s, the choice of this strategy of UPPAAL depends on the clocks, which "+
				"a tree cannot test: %s is for %s, and %s for %s", r.state, first, strings.Join(zones[first], " || "), name,
				strings.Join(zones[name], " || "))
		}
		if _, known := r.actions[name]; !known {
			r.actions[name] = int32(len(r.actions))
		}
		choice = append(choice, r.actions[name])
	}
	r.choices, r.rules = append(r.choices, choice), r.rules[:0]
	return nil
}

// details matches the guard, the channel and the updates of an edge.
var details = regexp.MustCompile(`\s*\{[^{}]*\}`)

// actionsIn gives a builder the transitions, each named by its edges alone if that tells it from all others.
func (r *tigaReader) actionsIn(b *tabular.Builder) []int32 {
	alike, actions := map[string]int{}, make([]int32, len(r.actions))
	for name := range r.actions {
		alike[details.ReplaceAllString(name, "")]++
	}
	for name, number := range r.actions {
		if short := details.ReplaceAllString(name, ""); alike[short] == 1 {
			name = short
		}
		actions[number] = b.Action(name)
	}
	return actions
}

func (r *tigaReader) table() (*tabular.Table, error) {
	type flag struct{ process, location int }
	var flags []flag
	var names []string
	for process, numbers := range r.locations {
		for _, name := range slices.Sorted(maps.Keys(numbers)) {
			if len(numbers) > 1 || len(r.variables) == 0 {
				flags, names = append(flags, flag{process, numbers[name]}), append(names, name)
			}
		}
	}
	names = append(names, r.variables...)
	if distinct := slices.Compact(slices.Sorted(slices.Values(names))); len(r.choices) == 0 {
		return nil, errEmpty(r.file)
	} else if len(names) == 0 || len(names) > tabular.MaxColumns || len(distinct) < len(names) {
		return nil, source.Errorf(r.file, "the locations and the variables need from 1 to %d names in all, each different",
			tabular.MaxColumns)
	}
	columns := make([]tabular.Column, len(names))
	for i, name := range names {
		columns[i].Name = name
	}
	b := tabular.NewBuilder(r.file, columns)
	actions, state, width := r.actionsIn(b), make([]float64, len(names)), len(r.locations)+len(r.variables)
	for s, choice := range r.choices {
		row := r.rows[s*width:][:width]
		for i, f := range flags {
			if state[i] = 0; int(row[f.process]) == f.location {
				state[i] = 1
			}
		}
		copy(state[len(flags):], row[len(r.locations):])
		if err := b.Add(state, tabular.Gather(actions, choice)...); err != nil {
			return nil, source.Errorf(r.file, "%w", err)
		}
	}
	t := b.Finish(false)
	if t.Named = true; t.States() < len(r.choices) {
		return nil, fmt.Errorf("%s: this strategy of UPPAAL lists some state twice, so its choice may depend on the clocks",
			r.file)
	}
	return t, nil
}
