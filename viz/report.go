package viz

import (
	_ "embed"
	"html/template"
	"io"
	"slices"

	"dtshrink/mdp"
	"dtshrink/tree"
)

// Report is what an HTML report shows. Any part may be empty.
type Report struct {
	Title    string
	Sections []Section
	Trees    []ReportTree
	// Points are plotted as value against size, with Marks as horizontal lines.
	Points []Point
	Marks  []Mark
	Tables []Table
	Map    *Map // may be nil
}

// Table has a heading for each column.
type Table struct {
	Title string
	Head  []string
	Rows  [][]string
}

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
}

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

var (
	//go:embed report.html
	reportText string
	//go:embed map.js
	mapScript string
)

var reportTemplate = template.Must(template.New("report").Funcs(template.FuncMap{"place": place}).Parse(reportText))

type reportView struct {
	Report
	Columns []reportColumn
	Legend  []mdp.Explanation
	Plot    *plot
	MapData *mapData
	Script  template.JS
}

// reportColumn is a policy: its panel of the map, its tree, or both.
type reportColumn struct {
	Title   string
	Panel   *int
	Outline *outline
}

// WriteReport writes one HTML file that needs nothing else. Only its map has a script.
func WriteReport(w io.Writer, r Report) error {
	view := reportView{Report: r, Plot: newPlot(r.Points, r.Marks), Script: template.JS(mapScript)}
	for _, t := range r.Trees {
		if err := t.Root.Validate(); err != nil {
			return err
		}
	}
	colours, lines := r.colours(), &lines{of: map[*tree.Node]int{}}
	for _, t := range r.Trees {
		view.Columns = append(view.Columns,
			reportColumn{Title: t.Title, Outline: lines.outline(newLook(t.Root, t.Usage, t.Real, colours))})
		if t.Usage != nil {
			view.Legend = t.Usage.Legend // the last tree is the result
		}
	}
	if r.Map != nil {
		view.addMap(colours, lines)
	}
	return reportTemplate.Execute(w, view)
}

// colours gives the last tree the colours that its diagram has. The next colours go to the actions that the map
// shows.
func (r Report) colours() *colours {
	c := newColours(nil)
	for i, t := range slices.Backward(r.Trees) {
		if c.add(leafLabels(t.Root)); i == len(r.Trees)-1 && r.Map != nil {
			c.add(r.Map.actions())
		}
	}
	if r.Map != nil {
		c.add(r.Map.actions())
	}
	return c
}

// addMap puts each panel above its tree. Those with no tree come first.
func (v *reportView) addMap(colours *colours, lines *lines) {
	v.MapData = v.Map.data(colours, lines.of)
	var alone []reportColumn
	for panel, root := range v.Map.roots {
		i := slices.IndexFunc(v.Trees, func(t ReportTree) bool { return t.Root == root })
		if i >= 0 && v.Columns[i].Panel == nil {
			v.Columns[i].Panel = &panel
		} else {
			alone = append(alone, reportColumn{Title: v.Map.titles[panel], Panel: &panel})
		}
	}
	v.Columns = append(alone, v.Columns...)
}
