package explicit

import (
	"context"
	"fmt"
	"math"
	"slices"

	json "github.com/goccy/go-json"

	"dtshrink/internal/model"
	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
)

// valuations holds the variables of states. The first state that has any fixes
// their names. A state that has none, as an added sink may, takes zeros.
type valuations struct {
	vars   []model.Var
	values []int32 // len(vars) a state
	closed bool    // no further variable may appear
	given  []bool  // by variable, for the current state
	count  int
	first  []int32 // the values of the first state
	// odd holds, by variable, the values that are no 32-bit integers. Storm lists real transient variables.
	odd map[int][]oddValue
}

type oddValue struct {
	state int
	value float64
}

// set records a variable of state s. States come in order.
func (v *valuations) set(s int, name []byte, written source.Value) error {
	value, isBool := int32(written.Number), written.Bool
	isOdd := math.Abs(written.Number) > math.MaxInt32 || float64(value) != written.Number
	i := v.count
	if i >= len(v.vars) || v.vars[i].Name != string(name) {
		i = slices.IndexFunc(v.vars, func(known model.Var) bool { return known.Name == string(name) })
	}
	switch {
	case i < 0 && v.closed:
		return fmt.Errorf("state %d has the variable %q, which earlier states do not", s, name)
	case i < 0:
		if len(v.vars) == model.MaxVars {
			return fmt.Errorf("the model has more than %d variables", model.MaxVars)
		}
		i = len(v.vars)
		v.vars = append(v.vars, model.Var{Name: string(name), Bool: isBool})
		v.given, v.first = append(v.given, true), append(v.first, value)
	case v.given[i]:
		return fmt.Errorf("state %d has the variable %q twice", s, name)
	default:
		v.fill(s + 1)
		v.given[i], v.values[s*len(v.vars)+i] = true, value
		v.vars[i].Bool = v.vars[i].Bool && isBool
	}
	if isOdd {
		v.odd[i] = append(v.odd[i], oddValue{s, written.Number})
	}
	v.count++
	return nil
}

func (v *valuations) fill(states int) {
	for len(v.values) < states*len(v.vars) {
		v.values = sparse.Push(v.values, 0)
	}
}

// end completes the valuation of state s.
func (v *valuations) end(s int) error {
	if v.count == 0 {
		return nil
	}
	if i := slices.Index(v.given, false); i >= 0 {
		return fmt.Errorf("state %d has no value for %s", s, v.vars[i].Name)
	}
	if !v.closed {
		v.fill(s + 1)
		copy(v.values[s*len(v.vars):], v.first)
	}
	v.closed, v.count = true, 0
	clear(v.given)
	return nil
}

// takeReals removes the variables that have odd values, and returns them by name and state.
func (v *valuations) takeReals(states int) map[string][]float64 {
	if len(v.odd) == 0 {
		return nil
	}
	v.fill(states)
	reals, width := map[string][]float64{}, len(v.vars)
	var whole []model.Var
	for i, variable := range v.vars {
		if v.odd[i] == nil {
			whole = append(whole, variable)
			continue
		}
		column := make([]float64, states)
		for s := range column {
			column[s] = float64(v.values[s*width+i])
		}
		for _, o := range v.odd[i] {
			column[o.state] = o.value
		}
		reals[variable.Name] = column
	}
	kept := v.values[:0]
	for k, value := range v.values {
		if v.odd[k%width] == nil {
			kept = append(kept, value)
		}
	}
	v.vars, v.values = whole, kept
	return reals
}

// pack lays the states out by the ranges that their variables really take.
func (v *valuations) pack(states int) (model.Layout, []uint64) {
	v.fill(states)
	n := len(v.vars)
	for i := range v.vars {
		low, high := int32(math.MaxInt32), int32(math.MinInt32)
		for k := i; k < len(v.values); k += n {
			low, high = min(low, v.values[k]), max(high, v.values[k])
		}
		v.vars[i].Low, v.vars[i].High = low, high
	}
	layout := model.NewLayout(v.vars)
	packed := make([]uint64, states*layout.Words)
	for s := range states {
		for i, value := range v.values[s*n:][:n] {
			layout.Put(packed[s*layout.Words:], i, value)
		}
	}
	return layout, packed
}

// readSidecar reads PAYNT's state-valuations.json: for each state, a list of [name, value].
func (v *valuations) readSidecar(ctx context.Context, path string, states int) error {
	text, err := source.ReadFile(ctx, path)
	if err != nil {
		return err
	}
	var all [][][]json.RawMessage
	if err := source.DecodeJSON(path, text, &all); err != nil {
		return err
	}
	pos := source.Pos{File: path}
	// PAYNT adds its sink after the valuations are written.
	if len(all) != states && len(all) != states-1 {
		return pos.Errorf("there are valuations for %d states, but the model has %d", len(all), states)
	}
	for s, pairs := range all {
		for _, pair := range pairs {
			var name string
			if len(pair) != 2 || json.Unmarshal(pair[0], &name) != nil {
				return pos.Errorf("state %d: want pairs of a name and a value", s)
			}
			value, err := source.ParseValue(pair[1])
			if err == nil {
				err = v.set(s, []byte(name), value)
			}
			if err != nil {
				return pos.Errorf("state %d: %w", s, err)
			}
		}
		if err := v.end(s); err != nil {
			return pos.Errorf("%w", err)
		}
	}
	return nil
}
