package viz

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/mdp"
	"dtshrink/table"
	"dtshrink/tree"
	"dtshrink/viz/internal/statemap"
)

// Map shows, in a report, what some policies do in each state. It comes from NewMap.
type Map struct {
	chart  *statemap.Chart
	titles []string
}

// MapPanel is one of the policies of a map. If it was bound from a tree of the report, pointing at a cell highlights
// its path in the tree, and the reverse.
type MapPanel struct {
	Title  string
	Policy *mdp.Policy
}

const (
	mapBytes  = 2_500_000 // leaves a report under 5 MB, with its trees
	mostPlays = 1000      // names in a map; a listed model may have an action for each state
)

// NewMap follows some policies of a model. Where any differs from the first, the map marks that. Of a large
// model it keeps the most visited states. It returns nil for a model with no variables.
func NewMap(ctx context.Context, m *mdp.Model, panels ...MapPanel) (*Map, error) {
	main, result := (*problem.Handle)(m).List().Main(), new(Map)
	var policies []*bind.Policy
	for _, panel := range panels {
		p := (*bind.Handle)(panel.Policy).Policy()
		if p.Model != main.Model {
			return nil, problem.ErrOtherModel
		}
		policies = append(policies, p)
		result.titles = append(result.titles, panel.Title)
	}
	if len(panels) == 0 {
		return nil, errors.New("a map needs a policy")
	}
	if len(main.Vars) == 0 {
		return nil, nil
	}
	var err error
	if result.chart, err = statemap.New(ctx, main.Model, policies, mapBytes); err != nil {
		return nil, err
	}
	return result, nil
}

// NewTableMap shows what a table allows in each state, beside what a tree for it plays. Of a large table it keeps an
// even sample of the states.
func NewTableMap(ctx context.Context, t *table.Table, root *tree.Node) (*Map, error) {
	rows := (*allowed.Handle)(t).Table()
	bound, err := (*allowed.Handle)(t).Bind(root)
	if err != nil {
		return nil, err
	}
	result, sets := &Map{titles: []string{"What the table allows", "What the tree plays"}},
		newSetWriter(tree.Leaf(t.Actions()...))
	word := func(leaf *tree.Node) string { return sets.label(leaf, false) }
	if result.chart, err = statemap.OfTable(ctx, rows, []*allowed.Bound{bound}, mapBytes, word); err != nil {
		return nil, err
	}
	return result, nil
}

// mapData is a map as the script of the report reads it.
type mapData struct {
	States  int         `json:"states"`
	Rows    int         `json:"rows"`
	IsTable bool        `json:"table"`
	Axes    []int       `json:"axes"`
	Vars    []varData   `json:"vars"`
	Plays   []playData  `json:"plays"`
	Initial column      `json:"initial"`
	Panels  []panelData `json:"panels"`
}

type varData struct {
	Name    string    `json:"name"`
	Bool    bool      `json:"bool"`
	Values  column    `json:"values"`
	Numbers []float64 `json:"numbers,omitempty"`
}

type playData struct {
	Kind   statemap.Kind `json:"kind"`
	Action string        `json:"action"`
	Colour string        `json:"colour"`
}

type panelData struct {
	Title     string `json:"title"`
	Plays     column `json:"plays"`
	Nodes     column `json:"nodes"` // 0 for none
	Frequency column `json:"frequency"`
	Differs   column `json:"differs"`
}

// column holds a whole number for each row, written as Width digits after Least is subtracted.
type column struct {
	Least  int64  `json:"least"`
	Width  int    `json:"width"`
	Digits string `json:"digits"`
}

const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"

func newColumn[T any](rows []T, number func(T) int64) column {
	numbers := make([]int64, len(rows))
	for i, row := range rows {
		numbers[i] = number(row)
	}
	c := column{Least: slices.Min(numbers)}
	for span := slices.Max(numbers) - c.Least; span > 0; span >>= statemap.DigitBits {
		c.Width++
	}
	var text strings.Builder
	for _, x := range numbers {
		for place := c.Width - 1; place >= 0; place-- {
			text.WriteByte(digits[(x-c.Least)>>(place*statemap.DigitBits)%int64(len(digits))])
		}
	}
	c.Digits = text.String()
	return c
}

func flag(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

// frequency encodes a number of visits as one digit: 0 for never, and then four steps for each power of ten from 1e-9
// up.
func frequency(visits float64) int64 {
	const stepsADecade, leastExponent = 4, -9
	if !(visits > 0) {
		return 0
	}
	return int64(max(1, min(math.Round(stepsADecade*(math.Log10(visits)-leastExponent))+1, float64(len(digits)-1))))
}

// actions lists the names that the cells need colours for.
func (m *Map) actions() (names []string) {
	for _, p := range m.chart.Policies {
		for _, play := range p.Plays {
			if play.Kind <= statemap.Mixed {
				names = append(names, play.Action)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// data encodes the map, given the number of the line that stands for each node.
func (m *Map) data(colours *colours, lines map[*tree.Node]int) *mapData {
	c := m.chart
	d := &mapData{States: c.States, Rows: c.Rows, IsTable: c.IsTable, Axes: c.BestAxes(),
		Initial: newColumn(c.Initial, flag)}
	for _, v := range c.Vars {
		values := newColumn(v.Values, func(x int32) int64 { return int64(x) })
		d.Vars = append(d.Vars, varData{v.Name, v.Bool, values, v.Numbers})
	}
	numbers := map[statemap.Play]int64{}
	number := func(play statemap.Play) int64 {
		if len(numbers) >= mostPlays && numbers[play] == 0 {
			play.Action = "another action"
		}
		if numbers[play] == 0 {
			d.Plays = append(d.Plays, playData{play.Kind, play.Action, colours.of(play.Action)})
			numbers[play] = int64(len(d.Plays))
		}
		return numbers[play] - 1
	}
	for i, p := range c.Policies {
		d.Panels = append(d.Panels, panelData{
			Title:     m.titles[i],
			Plays:     newColumn(p.Plays, number),
			Nodes:     newColumn(p.Ends, func(n *tree.Node) int64 { return int64(lines[n]) }),
			Frequency: newColumn(p.Visits, frequency),
			Differs:   newColumn(p.Differs, flag),
		})
	}
	return d
}
