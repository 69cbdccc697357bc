package main

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
)

// plot draws size against time on log scales, with a line from each published result to our median.
func plot(results []result) string {
	var svg strings.Builder
	x := func(seconds float64) float64 { return 60 + 112*math.Log10(max(10*seconds, 1)) }
	y := func(nodes int) float64 { return 400 - 120*math.Log10(float64(max(nodes, 1))) }
	svg.WriteString(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 445" font-family="sans-serif" font-size="11">
<rect width="760" height="445" fill="white"/><path d="M60 20V400H620" fill="none" stroke="#888"/>
<text x="340" y="435" text-anchor="middle">seconds</text>
	<text transform="translate(16 210) rotate(-90)" text-anchor="middle">inner nodes</text>
<text x="80" y="20" fill="#004488">● dtshrink</text><text x="160" y="20" fill="#bb5566">● published</text>
`)
	for _, seconds := range []float64{0.1, 1, 10, 100, 1000, 10_000} {
		fmt.Fprintf(&svg, `<text x="%.0f" y="416" text-anchor="middle">%g</text>`+"\n", x(seconds), seconds)
	}
	for _, nodes := range []int{1, 10, 100, 1000} {
		fmt.Fprintf(&svg, `<text x="54" y="%.0f" dy="4" text-anchor="end">%d</text>`+"\n", y(nodes), nodes)
	}
	results = slices.DeleteFunc(slices.Clone(results), func(r result) bool { return r.Published == 0 })
	slices.SortStableFunc(results, func(a, b result) int { return b.Published - a.Published })
	label := 0.0
	for _, r := range results {
		label = max(label+13, y(r.Published)) // cases of one size would print over each other
		fmt.Fprintf(&svg, `<g><title>%s</title><path d="M%.0f %.0fL%.0f %.0f" stroke="#aaa"/>`+
			`<path d="M%.0[4]f %.0[5]fL606 %.0[6]f" stroke="#ccc" stroke-dasharray="1 3"/><circle cx="%.0[2]f" `+
			`cy="%.0[3]f" r="4" fill="#004488"/>`+
			`<circle cx="%.0[4]f" cy="%.0[5]f" r="4" fill="#bb5566"/><text x="610" y="%.0[6]f" dy="4">%[1]s</text></g>`+"\n",
			html.EscapeString(r.Name), x(r.median().Seconds), y(r.median().Nodes), x(float64(r.PublishedSeconds)),
			y(r.Published), label)
	}
	return svg.String() + "</svg>\n"
}
