package viz

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"dtshrink/internal/source"
)

// plot is value against size in the coordinates of the report's SVG, with sizes on a log scale.
type plot struct {
	Points, Outliers, XTicks, YTicks, Marks []spot
	Good                                    *band // the side of the first mark on which values are better
	Title                                   string
}

type spot struct {
	X, Y         float64
	Label, Title string
	IsAbove      bool // an outlier that lies above the plot
}

type band struct{ Y, Height float64 }

// The frame of the plot. The template has the same numbers.
const (
	plotLeft, plotRight = 70, 500
	plotTop, plotBottom = 10, 250
	plotInset           = 22 // between the frame and the outermost values
)

func newPlot(r Report) *plot {
	points := slices.DeleteFunc(slices.Clone(r.Points), func(p Point) bool { return !isFinite(p.Value) })
	marks := slices.DeleteFunc(slices.Clone(r.Marks), func(m Mark) bool { return !isFinite(m.Value) })
	if len(points) == 0 {
		return nil
	}
	low, high := valueRange(points, marks)
	most := max(slices.MaxFunc(points, func(a, b Point) int { return a.Nodes - b.Nodes }).Nodes, 1)
	x := func(nodes int) float64 {
		share := math.Log1p(float64(nodes)) / math.Log1p(float64(most))
		return math.Round(plotLeft + plotInset + share*(plotRight-plotLeft-2*plotInset))
	}
	y := func(value float64) float64 {
		return math.Round(plotBottom - plotInset - (value-low)/(high-low)*(plotBottom-plotTop-2*plotInset))
	}
	p := &plot{Title: cmp.Or(r.ValueTitle, "value") +
		map[bool]string{false: " (higher is better)", true: " (lower is better)"}[r.LowerIsBetter]}
	for _, point := range points {
		own := spot{X: x(point.Nodes), Y: y(point.Value), Label: point.Label, IsAbove: point.Value > high,
			Title: fmt.Sprintf("%s: %.9g", source.Count(point.Nodes, "test"), point.Value)}
		if point.Value < low || point.Value > high {
			p.Outliers = append(p.Outliers, own)
		} else {
			p.Points = append(p.Points, own)
		}
	}
	for _, m := range marks {
		p.Marks = append(p.Marks, spot{Y: y(m.Value), Label: m.Label})
	}
	if len(marks) > 0 && r.LowerIsBetter {
		p.Good = &band{p.Marks[0].Y, plotBottom - p.Marks[0].Y}
	} else if len(marks) > 0 {
		p.Good = &band{plotTop, p.Marks[0].Y - plotTop}
	}
	p.XTicks = []spot{{X: x(0), Label: "0"}}
	const tickSpace = 30
	for decade := 1; decade <= most; decade *= 10 {
		for _, n := range []int{decade, 2 * decade, 5 * decade} {
			if n <= most && x(n)-p.XTicks[len(p.XTicks)-1].X >= tickSpace {
				p.XTicks = append(p.XTicks, spot{X: x(n), Label: strconv.Itoa(n)})
			}
		}
	}
	for _, value := range roundValues(low, high) {
		p.YTicks = append(p.YTicks, spot{Y: y(value), Label: source.Figure(value).String()})
	}
	return p
}

func isFinite(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) }

// The plot has the labelled points and the marks. It also has the other points that lie within reach times the span
// of those. With no such span, it has the nearer half of them.
const reach = 5

// valueRange returns the values that the plot shows. An outlier would squeeze the part that matters.
func valueRange(points []Point, marks []Mark) (low, high float64) {
	var core, others []float64
	for _, m := range marks {
		core = append(core, m.Value)
	}
	for _, p := range points {
		if p.Label != "" {
			core = append(core, p.Value)
		} else {
			others = append(others, p.Value)
		}
	}
	if core == nil {
		core = others
	}
	coreLow, coreHigh := slices.Min(core), slices.Max(core)
	distance := func(x float64) float64 { return max(coreLow-x, x-coreHigh, 0) }
	slices.SortFunc(others, func(a, b float64) int { return cmp.Compare(distance(a), distance(b)) })
	low, high = coreLow, coreHigh
	const least = 1e-6 // relative; ticks have nine digits
	for i, x := range others {
		if distance(x) <= reach*(coreHigh-coreLow) || len(core) == 1 && 2*i < len(others) ||
			high-low <= least*math.Abs(high) {
			low, high = min(low, x), max(high, x)
		}
	}
	if margin := cmp.Or(math.Abs(high), 1) / 100; high-low <= least*math.Abs(high) {
		return low - margin, high + margin
	}
	return low, high
}

// roundValues returns the multiples within a range of 1, 2 or 5 times a power of ten. There are from 2 to 7.
func roundValues(low, high float64) (values []float64) {
	const mostSteps = 6
	step := math.Pow(10, math.Floor(math.Log10((high-low)/mostSteps)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > mostSteps {
			step *= factor
		}
	}
	for i := math.Ceil(low / step); i*step <= high && len(values) <= mostSteps; i++ {
		values = append(values, i*step)
	}
	return values
}
