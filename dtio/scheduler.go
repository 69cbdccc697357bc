package dtio

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	json "github.com/goccy/go-json"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/source"
)

// stormRow is one state of a scheduler as Storm exports it.
type stormRow struct {
	State   json.RawMessage `json:"s"` // a valuation, or a number
	Choices json.RawMessage `json:"c"` // a list, or "undefined"
	Memory  json.RawMessage `json:"m"`
}

type stormChoice struct {
	Index  *int            `json:"index"`
	Prob   *float64        `json:"prob"`
	Labels *[]string       `json:"labels"`
	Origin json.RawMessage `json:"origin"`
}

var errUnequal = errors.New("the scheduler draws its choice with unequal probabilities, which no tree does")

// isShare reports whether a probability is 1/n for a whole number n, up to rounding.
func isShare(p float64, choices int) bool { return math.Abs(p*float64(choices)-1) <= 1e-6 }

type schedulerReader struct {
	bind.Scheduler
	origins map[string]*bind.Origin // by their JSON
}

func parseScheduler(ctx context.Context, file string, text []byte) (*bind.Scheduler, error) {
	var rows []stormRow
	if err := source.DecodeJSON(file, text, &rows); err != nil {
		return nil, err
	}
	r := &schedulerReader{bind.Scheduler{File: file}, map[string]*bind.Origin{}}
	for i, row := range rows {
		if err := cmp.Or(ctx.Err(), r.add(row)); err != nil {
			return nil, source.Errorf(file, "entry %d of the scheduler: %w", i, err)
		}
	}
	return &r.Scheduler, nil
}

func (r *schedulerReader) add(in stormRow) (err error) {
	var row bind.Row
	var choices []stormChoice
	switch {
	case in.Memory != nil:
		return errors.New("the scheduler has memory, which a tree does not")
	case in.State == nil || in.Choices == nil:
		return errors.New(`want the keys "s" and "c"`)
	case in.Choices[0] != '"' && json.Unmarshal(in.Choices, &choices) != nil:
		return errors.New(`"c" is no list of choices`)
	case in.State[0] == '{':
		row.Values, err = r.valuation(in.State)
	default:
		if row.State, err = strconv.Atoi(string(in.State)); err != nil || row.State < 0 {
			return errors.New(`"s" is neither a valuation nor the number of a state`)
		}
	}
	if err != nil {
		return err
	}
	if len(r.Rows) > 0 && (r.Rows[0].Values == nil) != (row.Values == nil) {
		return errors.New("some states have a valuation, and some do not")
	}
	for _, c := range choices {
		if c.Prob != nil && !isShare(*c.Prob, len(choices)) {
			return errUnequal
		}
		pick, err := r.pick(c)
		if err != nil {
			return err
		}
		row.Picks = append(row.Picks, pick)
	}
	r.Rows = append(r.Rows, row)
	return nil
}

// valuation reads the variables of a state. Their order in the first state is that of dtControl's columns.
func (r *schedulerReader) valuation(raw json.RawMessage) ([]float64, error) {
	var given map[string]json.RawMessage
	if err := json.Unmarshal(raw, &given); err != nil {
		return nil, err
	}
	if len(r.Rows) == 0 {
		keys := json.NewDecoder(bytes.NewReader(raw))
		_, _ = keys.Token() // the text is valid, and begins with a brace
		for keys.More() {
			key, _ := keys.Token()
			r.Vars = append(r.Vars, fmt.Sprint(key))
			_ = keys.Decode(new(json.RawMessage))
		}
	}
	if len(given) != len(r.Vars) {
		return nil, fmt.Errorf("the state has %d variables, but the first had %d", len(given), len(r.Vars))
	}
	values := make([]float64, len(r.Vars))
	for i, name := range r.Vars {
		value, err := source.ParseValue(given[name])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		values[i] = value.Number
	}
	return values, nil
}

func (r *schedulerReader) pick(c stormChoice) (bind.Pick, error) {
	pick := bind.Pick{Index: -1, HasLabel: c.Labels != nil}
	if c.Index != nil {
		pick.Index = *c.Index
	}
	if pick.HasLabel && len(*c.Labels) > 0 {
		pick.Label = (*c.Labels)[0]
	}
	if len(c.Origin) == 0 || c.Origin[0] != '{' {
		return pick, nil
	}
	var err error
	pick.Origin, err = r.origin(c.Origin)
	return pick, err
}

// origin returns the same Origin for equal texts, however they are indented.
func (r *schedulerReader) origin(raw json.RawMessage) (*bind.Origin, error) {
	if known := r.origins[string(raw)]; known != nil {
		return known, nil
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, raw); err != nil {
		return nil, err
	}
	origin := r.origins[compact.String()]
	if origin == nil {
		var err error
		if origin, err = parseOrigin(compact.Bytes()); err != nil {
			return nil, err
		}
		r.origins[compact.String()] = origin
		r.Origins = append(r.Origins, origin)
	}
	r.origins[string(raw)] = origin
	return origin, nil
}
