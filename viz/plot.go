package viz

import (
	"fmt"
	"math"
	"slices"
)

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
		p.Points = append(p.Points, spot{x(point.Nodes), y(point.Value), point.Label,
			fmt.Sprintf("%d nodes: %.9g", point.Nodes, point.Value)})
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
