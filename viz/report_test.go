package viz_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"dtshrink/check"
	. "dtshrink/internal/mdptest"
	"dtshrink/output"
	"dtshrink/reduce"
	"dtshrink/tree"
	"dtshrink/viz"
)

func written(t *testing.T, report viz.Report) string {
	t.Helper()
	var page strings.Builder
	Must(0, viz.WriteReport(&page, report))(t)
	return page.String()
}

func TestReportInABrowser(t *testing.T) {
	t.Parallel()
	const name = `</script><img src=x onerror="alert(1)">&lt;`
	b := open(t, "report.html", written(t, viz.Report{Title: name,
		Sections: []viz.Section{{Title: "Summary", Rows: []viz.Row{{Label: "nodes", Text: name}}}},
		Trees: []viz.ReportTree{{Title: "After",
			Root: tree.Split(name, 1.5, tree.Leaf(name), tree.Split("y", 0, tree.Leaf("a"), tree.Leaf("b")))}},
		Points: []viz.Point{{Nodes: 0, Value: -500}, {Nodes: 1, Value: 0.61}, {Nodes: 2, Value: 0.9, Label: "result"}},
		Marks:  []viz.Mark{{Value: 0.8, Label: "budget"}}}), 1100)
	const shown = `all(".outline .leaf").filter(e => e.checkVisibility()).length`
	b.expect(`[`+shown+`, all("img, link, [src], [href]").length, getComputedStyle(all(".leaf")[0]).backgroundColor,
		all(".leaf")[0].textContent, all(".drawing .action")[0].textContent]`, "3|0|rgb(119, 170, 221)|"+name+"|"+name)
	b.click(`all("button").find(e => e.textContent === "Fold all")`)
	b.expect(shown, "0")
	b.click(`all("button").find(e => e.textContent === "Unfold all")`)
	b.expect(shown, "3")
	// The outlier does not stretch the axis, whose ticks are round.
	b.expect(`text("svg.plot text[text-anchor=end]")`, "0.65 | 0.7 | 0.75 | 0.8 | 0.85 | 0.9")

	const paper = `getComputedStyle(document.body).backgroundColor`
	b.expect(paper, "rgb(255, 255, 255)")
	b.emulate("", "dark")
	b.expect(paper, "rgb(23, 25, 28)")
}

func (b *browser) emulate(medium, scheme string) {
	b.t.Helper()
	Must(chromedp.Call(b.tab, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: medium,
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}))(b.t)
}

// reduced returns the report of a short reduction of an example.
func reduced(t *testing.T, name string) (page string, input, result *tree.Node) {
	t.Helper()
	m, input := Example(t, name)
	policy := Bind(t, m, input)
	r := Must(reduce.Reduce(t.Context(), m, policy, reduce.Options{SideEffects: true, Timeout: 300 * time.Millisecond}))(t)
	var text strings.Builder
	Must(0, (&output.Tree{Root: r.Tree, Model: m, Input: policy, Asked: check.Options{Budget: new(reduce.Budget)},
		Evaluation: &r.Evaluation, Requirements: r.Requirements, Reduction: r,
		Sources: []viz.Row{{Label: "File", Text: strings.Repeat("0123456789abcdef", 8)}},
	}).Write(t.Context(), &text, ".html"))(t)
	return text.String(), input, r.Tree
}

func TestTheReportsOfTheExamples(t *testing.T) {
	t.Parallel()
	b := open(t, "empty.html", "", 390)
	for _, name := range Examples {
		page, input, result := reduced(t, name)
		b.emulate("screen", "light")
		b.load(name+".html", page)
		b.expect(`[document.documentElement.scrollWidth, text(".headline").startsWith("Met: ")]`, "390|true")
		b.expect(`[...unkeyed(), ...clipped()]`, "")
		b.expect(`{ const drawing = all(".drawing")[0];
			drawing.scrollWidth > drawing.clientWidth + 1 === all(".scrolls")[0].checkVisibility() }`, "true")
		b.checkPinAfterEveryChange()
		b.expect(`{ const known = new Map(all("#legend .leaf").map(e => [e.textContent, e.style.background]));
			all(".outline .leaf").filter(e => known.get(e.textContent) !== e.style.background).length }`, "0")
		// dtControl's north1 has the colour that the map gives north.
		b.expect(`{ const key = new Map(all("#key span").map(e => [e.textContent, getComputedStyle(all("path", e)[0]).fill]));
			const leaves = all(".outline .leaf").filter(e => key.has(e.textContent.replace(/\d+$/, "")));
			[leaves.length > 0, leaves.every(e => key.get(e.textContent.replace(/\d+$/, "")) === e.style.background)] }`,
			"true|true")

		b.ask(`all("details").forEach(e => e.open = false); addEventListener("beforeprint", () => {
			window.printed = all(".outline .end").filter(e => e.checkVisibility()).length; }); ""`)
		Must(chromedp.Run(b.tab, chromedp.PrintToPDF()))(t)
		// A small tree is printed whole. A large one stays folded, as it is here.
		const mostPrinted = 150
		leaves := 0
		for _, root := range []*tree.Node{input, result} {
			if root.Size() <= mostPrinted {
				leaves += root.Size() + 1
			}
		}
		b.expect(`printed`, fmt.Sprint(leaves))
		b.emulate("print", "light")
		b.expect(`all(".outline, .drawing").filter(e => getComputedStyle(e).overflow !== "visible").length`, "0")
	}
}

func TestTheMapOfTheCourierOpensOnItsGrid(t *testing.T) {
	t.Parallel()
	page, _, _ := reduced(t, "courier")
	open(t, "courier.html", page, 1100).expect(`lists().split(",").slice(0, 2)`, "across x|up y")
}
