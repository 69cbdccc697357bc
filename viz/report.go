package viz

import (
	"embed"
	"html/template"
	"io"
	"slices"
	"strings"

	"dtshrink/internal/certify/verdict"
	"dtshrink/internal/model/feature"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Report is what an HTML report shows. Any part may be empty.
type Report struct {
	Title string
	// Verdict opens the report, and Sections end it.
	Verdict  Verdict
	Sections []Section
	// Trees ends with the one that the report is about, which is also drawn.
	Trees []ReportTree
	// Points are plotted as value against size, with Marks as horizontal lines.
	Points []Point
	Marks  []Mark
	// ValueTitle says what the values are, and LowerIsBetter which side of a Mark is the good one.
	ValueTitle    string
	LowerIsBetter bool
	Tables        []Table
	Map           *Map // may be nil
}

// Table has a heading for each column.
type Table struct {
	Title string
	Head  []string
	Rows  [][]string
	Note  string // explains the columns
}

// Verdict says in plain words what came out.
type Verdict struct {
	Outcome  Outcome
	Headline string
	// Facts follow the headline. One with no Label goes on from the one before.
	Facts []Row
}

// Outcome is the colour of a verdict.
type Outcome int

// The outcomes.
const (
	Neutral Outcome = iota
	Met
	Missed
)

// Section is a table of facts.
type Section struct {
	Title string
	Rows  []Row
}

// Row is one fact.
type Row struct{ Label, Text string }

// ReportTree is a tree with its heading, and its usage if a model is known.
type ReportTree struct {
	Title string
	Root  *tree.Node
	Usage *mdp.Usage
	Real  bool // as in Options

	compared
}

// compared is set if the tree is one of a diff.
type compared = verdict.Carried[*verdict.Difference]

// Point is a tree in the plot. One with a Label stands out.
type Point struct {
	Nodes int
	Value float64
	Label string
}

// Mark is a value that the plot shows as a line.
type Mark struct {
	Value float64
	Label string
}

//go:embed page
var page embed.FS

var reportTemplate = template.Must(template.New("report.html").Funcs(template.FuncMap{"place": place}).
	ParseFS(page, "page/report.html"))

// embedded joins some files of the page.
func embedded(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, _ := page.ReadFile("page/" + name) // it is compiled in
		text.Write(content)
	}
	return text.String()
}

type reportView struct {
	Report
	Style   template.CSS
	Script  template.JS
	Drawing *drawingView
	Columns []reportColumn
	Legend  *legend
	Plot    *plot
	MapData string
}

// reportColumn is a tree, as a list that folds.
type reportColumn struct {
	Title   string
	Outline *outline
}

// drawingView is the drawing of the last tree.
type drawingView struct {
	SVG                                     template.HTML
	Width                                   int // the least at which it can be read
	HasVisits, FallsBack, IsFolded, Differs bool
	Output                                  string // the name of what a leaf gives, if a table has one
}

// WriteReport writes one HTML file that needs nothing else. All but its map can be read without its script.
func WriteReport(w io.Writer, r Report) error {
	view := reportView{Report: r, Plot: newPlot(r), Style: template.CSS(embedded("report.css"))}
	for _, t := range r.Trees {
		if err := t.Root.Validate(); err != nil {
			return err
		}
	}
	looks, colours := r.looks()
	lines, scripts := new(lines), []string{"outline.js"}
	for i, l := range looks {
		view.Columns = append(view.Columns, reportColumn{r.Trees[i].Title, lines.outline(l)})
	}
	if len(looks) > 0 {
		view.Drawing, view.Legend = newDrawingView(looks[len(looks)-1]), newLegend(looks, lines)
	}
	if r.Map != nil {
		var err error
		if view.MapData, err = r.Map.data(colours, looks).packed(); err != nil {
			return err
		}
		scripts = append(scripts, "data.js", "slice.js", "axes.js", "colours.js", "map.js", "path.js")
	}
	view.Script = template.JS("(async () => {\n\"use strict\";\n" + embedded(scripts...) + "})();\n")
	return reportTemplate.Execute(w, view)
}

// looks gives the last tree the colours that its diagram has. The next colours go to the actions that the map shows.
func (r Report) looks() ([]*look, *colours) {
	var table *Map
	var actions []string
	mapped, hasModel := map[string]int{}, r.Map != nil && r.Map.rows == nil
	if r.Map != nil {
		mapped = r.Map.uses()
	}
	if r.Map != nil && !hasModel {
		table, actions = r.Map, r.Map.tableActions()
	}
	for _, t := range r.Trees {
		own := tree.Leaf(feature.Actions(t.Root)...)
		if table != nil {
			own = table.meant(own)
		}
		actions, hasModel = append(actions, own.Actions...), hasModel || t.Usage != nil
	}
	if hasModel {
		actions = nil // a model's actions are names, whatever they look like
	}
	c, looks := newColours(actions), make([]*look, len(r.Trees))
	for i, t := range slices.Backward(r.Trees) {
		looks[i] = newLook(t.Root, t.Usage, t.Real, c, table)
		if d := verdict.In(&t); d != nil {
			looks[i].differing = d.Leaves
		}
		c.add(mapped)
	}
	c.add(mapped)
	return looks, c
}

// A drawing in a report has at most mostDrawn tests. It is folded until it is at most widestDrawn pixels wide, and is
// then scaled to the page, but to no less than leastScale.
const (
	mostDrawn   = 60
	widestDrawn = 1500
	leastScale  = 0.62
)

func newDrawingView(l *look) *drawingView {
	for depth := max(depthWithin(l.root, mostDrawn), 1); ; depth-- {
		d := draw(l, depth)
		if picture, width := d.svg(nil); width <= widestDrawn || depth == 1 {
			view := &drawingView{SVG: template.HTML(picture), Width: int(leastScale * width), HasVisits: l.usage != nil,
				FallsBack: d.fallsBack, IsFolded: depth < l.root.Depth(), Differs: len(l.differing) > 0}
			if l.table != nil {
				view.Output = l.table.output()
			}
			return view
		}
	}
}
