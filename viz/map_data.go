package viz

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/tree"
	"dtshrink/viz/internal/statemap"
)

// mapData is a map as the script of the report reads it. A list of whole numbers has an item for each row.
type mapData struct {
	States  int         `json:"states"`
	IsTable bool        `json:"table"`
	Output  string      `json:"output"`
	Axes    []int       `json:"axes"`
	Vars    []varData   `json:"vars"`
	Initial []int       `json:"initial"`
	Panels  []panelData `json:"panels"`
	Plays   []playData  `json:"plays"`
	Scales  []scale     `json:"scales"`
	Figure  *figureData `json:"figure"`
	Nodes   []nodeData  `json:"nodes"` // the first stands for none
}

type varData struct {
	Name    string    `json:"name"`
	Bool    bool      `json:"bool"`
	Values  []int32   `json:"values"`
	Numbers []float64 `json:"numbers,omitempty"`
	Step    float64   `json:"step,omitempty"`
}

type panelData struct {
	Title   string    `json:"title"`
	Plays   []int     `json:"plays"`
	Nodes   []int     `json:"nodes"`
	Differs []int     `json:"differs"`
	Visits  []float32 `json:"visits,omitempty"`
	Figures []int     `json:"figures,omitempty"` // places in figureData.Values
}

// figureData is a number that each state has, such as its steps, with a scale of its own.
type figureData struct {
	scale
	Values []figureValue `json:"values"`
}

type figureValue struct {
	Text  string `json:"text"`
	Level int    `json:"level"`
}

// addFigures gives each panel the figures of its policy.
func (d *mapData) addFigures(c *statemap.Chart) {
	var values []float64
	for _, p := range c.Policies {
		values = slices.Compact(slices.Sorted(slices.Values(append(values, p.Figures...))))
	}
	finite, _ := slices.BinarySearch(values, math.Inf(1))
	d.Figure = &figureData{scale: scale{c.Figure, levelsOf(values[:finite])}}
	if finite < len(values) {
		d.Figure.Levels = append(d.Figure.Levels, level{"infinite", sharedGrey, math.Inf(1)})
	}
	for _, x := range values {
		text := strings.Replace(source.Figure(x).String(), "inf", "infinite", 1)
		d.Figure.Values = append(d.Figure.Values, figureValue{text, d.Figure.levelOf(x)})
	}
	for i, p := range c.Policies {
		d.Panels[i].Figures = each(p.Figures, func(x float64) int { return sort.SearchFloat64s(values, x) })
	}
}

type playData struct {
	Kind   statemap.Kind `json:"kind"`
	Action string        `json:"action"`
	Colour string        `json:"colour"`
	// Key is what the colour stands for, unless there are Levels.
	Key    string   `json:"key"`
	Levels [][2]int `json:"levels,omitempty"`
}

// nodeData is a node, with what holds on the edge that leads to it. The outline may leave a node out, but no path does.
type nodeData struct {
	Parent    int    `json:"parent"`
	Line      int    `json:"line"`
	Leaf      string `json:"leaf,omitempty"`
	Condition string `json:"if,omitempty"`
	// If the condition is a bound on one variable, it is Var > Bound or Var ≤ Bound.
	Var     string `json:"var,omitempty"`
	Bound   string `json:"bound,omitempty"`
	IsAbove bool   `json:"above,omitempty"`
}

// mostPlays limits the names in a map. A listed model may have an action for each state.
const mostPlays = 10_000

// data encodes the map, given the looks of the trees in the report.
func (m *Map) data(colours *colours, looks []*look) *mapData {
	c := m.chart
	d := &mapData{States: c.States, IsTable: c.IsTable, Output: m.output(), Axes: c.BestAxes(),
		Initial: each(c.Initial, flag), Scales: colours.scales, Nodes: []nodeData{{}}}
	for k := range d.Scales {
		if len(m.rows.OutputColumns) == len(d.Scales) {
			d.Scales[k].Name = m.rows.OutputColumns[k]
		}
	}
	for _, v := range c.Vars {
		d.Vars = append(d.Vars, varData{v.Name, v.Bool, v.Values, v.Numbers, v.Step})
	}
	numberPlay := m.playNumbers(d, colours)
	for i, p := range c.Policies {
		var own *look
		if k := slices.IndexFunc(looks, func(l *look) bool { return l.root == p.Root }); k >= 0 {
			own, looks = looks[k], looks[k+1:]
		}
		d.Panels = append(d.Panels, panelData{Title: m.titles[i], Plays: each(p.Plays, numberPlay),
			Nodes: each(p.Ends, d.nodeNumbers(own)), Differs: each(p.Differs, flag), Visits: each(p.Visits, asInOutline)})
	}
	if c.Figure != "" {
		d.addFigures(c)
	}
	return d
}

// playNumbers returns a function that gives the index of a play in d.Plays, and adds it there if need be.
func (m *Map) playNumbers(d *mapData, colours *colours) func(statemap.Play) int {
	numbers, unnamed := map[statemap.Play]int{}, map[string]int{}
	return func(play statemap.Play) int {
		if number, known := numbers[play]; known {
			return number
		}
		leaf := cmp.Or(m.leaves[play.Action], tree.Leaf(play.Action))
		own := playData{play.Kind, play.Action, colours.of(play.Action), play.Action, colours.levels(leaf)}
		switch own.Colour {
		case sharedGrey:
			own.Key = otherAction
		case randomGrey:
			own.Key = "any choice, at random"
		}
		numbers[play] = len(d.Plays)
		if len(d.Plays) >= mostPlays {
			own.Action = otherAction
			if number, known := unnamed[fmt.Sprint(own)]; known {
				numbers[play] = number
				return number
			}
			unnamed[fmt.Sprint(own)] = len(d.Plays)
		}
		d.Plays = append(d.Plays, own)
		return numbers[play]
	}
}

// nodeNumbers returns the same for the nodes of a tree, which may be missing. It adds the whole path to a node.
func (d *mapData) nodeNumbers(l *look) func(*tree.Node) int {
	numbers := map[*tree.Node]int{}
	return func(n *tree.Node) int { return d.addNode(l, n, numbers) }
}

func (d *mapData) addNode(l *look, n *tree.Node, numbers map[*tree.Node]int) int {
	if l == nil || n == nil || numbers[n] > 0 {
		return numbers[n]
	}
	e := l.edges[n]
	own := nodeData{Parent: d.addNode(l, e.parent, numbers), Line: l.lines[n]}
	if n.Test == nil {
		own.Leaf = l.sets.label(n, false)
	}
	if e.parent != nil {
		t := e.parent.Test
		own.Condition = l.conditions(t)[e.branch]
		question, _ := l.question(t, t)
		if bound, isBound := strings.CutPrefix(question, t.Var+" ≤ "); isBound && t.Kind == tree.AtMost {
			own.Var, own.Bound, own.IsAbove = t.Var, bound, e.branch == 1
		}
	}
	numbers[n], d.Nodes = len(d.Nodes), append(d.Nodes, own)
	return numbers[n]
}

func each[From, To any](rows []From, convert func(From) To) []To {
	converted := make([]To, len(rows))
	for i, row := range rows {
		converted[i] = convert(row)
	}
	return converted
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}

// asInOutline rounds a number of visits to the digits that the outline shows. The script rounds it no further.
func asInOutline(visits float64) float32 {
	rounded, _ := strconv.ParseFloat(wordVisits(visits), 64)
	if visits > 0 {
		return float32(min(max(rounded, math.SmallestNonzeroFloat32), math.MaxFloat32))
	}
	return 0
}

// packed returns the data as JSON, under gzip and Base64. The columns of a grid shrink to almost nothing.
func (d *mapData) packed() (string, error) {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	err := errors.Join(json.NewEncoder(z).Encode(d), z.Close())
	return base64.RawURLEncoding.EncodeToString(packed.Bytes()), err
}
