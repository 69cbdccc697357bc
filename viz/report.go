package viz

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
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

//go:embed report.html
var reportText string

var reportTemplate = template.Must(template.New("report").Parse(reportText))

type reportView struct {
	Report
	Outlines []outline
	Plot     *plot
}

// outline is a node as the report lists it.
type outline struct {
	Title, Answer, Text, Colour, Visits string
	Open, Fallback                      bool
	Children                            []outline
}

// WriteReport writes one HTML file that needs nothing else, and has no scripts.
func WriteReport(w io.Writer, r Report) error {
	view := reportView{Report: r, Plot: newPlot(r.Points, r.Marks)}
	var roots []*tree.Node
	for _, t := range r.Trees {
		if err := t.Root.Validate(); err != nil {
			return err
		}
		roots = append(roots, t.Root)
	}
	for _, t := range r.Trees {
		open := tree.MaxDepth
		if t.Root.Size() > 30 {
			open = 3
		}
		o := newLook(t.Root, t.Usage, slices.Clip(roots)...).outline(t.Root, "", open)
		o.Title = t.Title
		view.Outlines = append(view.Outlines, o)
	}
	return reportTemplate.Execute(w, view)
}

func (l *look) outline(n *tree.Node, answer string, open int) outline {
	o := outline{Answer: answer, Text: n.Label(), Open: open > 0, Fallback: l.use(n).Fallback}
	if l.usage != nil {
		o.Visits = fmt.Sprintf("%.3g", l.use(n).Visits)
	}
	if n.Test == nil {
		o.Colour = l.colour(n)
		return o
	}
	question, answers := l.question(n.Test, n.Test)
	o.Text = question
	for i, child := range n.Children {
		o.Children = append(o.Children, l.outline(child, answers[i], open-1))
	}
	return o
}

// plot is value against size in the coordinates of the report's SVG, with sizes on a log scale.
type plot struct {
	Points, XTicks, YTicks, Marks []spot
}

type spot struct {
	X, Y         float64
	Label, Title string
}

func newPlot(points []Point, marks []Mark) *plot {
	points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return math.IsInf(p.Value, 0) })
	marks = slices.DeleteFunc(slices.Clone(marks), func(m Mark) bool { return math.IsInf(m.Value, 0) })
	if len(points) == 0 {
		return nil
	}
	low, high, most := math.Inf(1), math.Inf(-1), 1
	for _, p := range points {
		low, high, most = min(low, p.Value), max(high, p.Value), max(most, p.Nodes)
	}
	for _, m := range marks {
		low, high = min(low, m.Value), max(high, m.Value)
	}
	if low == high {
		low, high = low-1, high+1
	}
	x := func(nodes int) float64 {
		return math.Round(90 + 520*math.Log1p(float64(nodes))/math.Log1p(float64(most)))
	}
	y := func(value float64) float64 { return math.Round(270 - 240*(value-low)/(high-low)) }
	p := new(plot)
	for _, point := range points {
		p.Points = append(p.Points, spot{x(point.Nodes), y(point.Value), point.Label, fmt.Sprintf("%d nodes: %.9g", point.Nodes, point.Value)})
	}
	for _, m := range marks {
		p.Marks = append(p.Marks, spot{Y: y(m.Value), Label: m.Label})
	}
	p.XTicks = []spot{{X: x(0), Label: "0"}}
	for decade := 1; decade <= most; decade *= 10 {
		for _, n := range []int{decade, 2 * decade, 5 * decade} {
			if n <= most {
				p.XTicks = append(p.XTicks, spot{X: x(n), Label: fmt.Sprint(n)})
			}
		}
	}
	for i := range 5 {
		value := low + (high-low)*float64(i)/4
		p.YTicks = append(p.YTicks, spot{Y: y(value), Label: fmt.Sprintf("%.4g", value)})
	}
	return p
}
