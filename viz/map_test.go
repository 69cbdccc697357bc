package viz_test

import (
	"fmt"
	"strings"
	"testing"

	"math/rand/v2"

	"github.com/chromedp/chromedp/kb"

	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/table"
	"dtshrink/tree"
	"dtshrink/viz"
)

// room is a walk from (0,0) to a corner. The lamp goes on at the first step, or never.
func room(t *testing.T, side int) *mdp.Model {
	t.Helper()
	return Load(t, fmt.Sprintf(`mdp
		const int N = %d;
		module room
			lamp : bool; x : [0..N]; y : [0..N];
			[east]  x<N -> 0.5 : (x'=x+1) + 0.5 : (x'=x+1) & (lamp'=lamp | x+y=0);
			[north] y<N -> 0.5 : (y'=y+1) + 0.5 : (y'=y+1) & (lamp'=lamp | x+y=0);
		endmodule`, side-1), "Pmax=? [F x=N & y=N]")
}

// mapped writes a report that has some trees and their map.
func mapped(t *testing.T, m *mdp.Model, roots ...*tree.Node) string {
	t.Helper()
	var report viz.Report
	var panels []viz.MapPanel
	for _, root := range roots {
		report.Trees = append(report.Trees, viz.ReportTree{Title: "A tree", Root: root})
		panels = append(panels, viz.MapPanel{Title: fmt.Sprint("Tree ", len(panels)), Policy: Bind(t, m, root)})
	}
	report.Map = Must(viz.NewMap(t.Context(), m, panels...))(t)
	return written(t, report)
}

func TestMapInABrowser(t *testing.T) {
	t.Parallel()
	after := tree.Split("x", 1, tree.Leaf("east"), tree.Split("y", 1, tree.Leaf("north"), tree.Leaf(tree.Random)))
	b := open(t, "map.html", mapped(t, room(t, 4), tree.Leaf("east"), after), 1100)
	b.expect(`[lists(), ...[".cells path", ".differs", ".fallback"].map(shapes)]`,
		"across x,up y,lamp = false|16|3|1")
	// A square that is seldom visited does not reach the rim of its cell.
	b.expect(`var rim = c => new DOMPoint(c.own.x + c.own.width / 10, c.point.y);
		[cell(0, 3).point, cell(1, 1).point, cell(2, 3).point, rim(cell(0, 3)),
			rim(cell(1, 1))].map(p => keyed(colourAt(p)))`,
		"east|east|north|east|")
	b.point(`cell(2, 3)`)
	b.expect(`text(".path")`, "Tree 0. It plays east. A run comes here 0.5 times, on average. | "+
		"Tree 1. Since x > 1 and y ≤ 1, it plays north. A run comes here 0.5 times, on average.")
	b.expect(`[text("#policies section:last-child .lit b"), text(".drawing .lit .action")]`, "x ≤ 1 | y ≤ 1 | north|north")
	b.point(`all(".end").find(e => e.textContent.includes("north"))`)
	b.expect(`[cell(2, 2), cell(2, 3), cell(2, 1)].map(c => colourAt(c.point, ".picked") !== "none")`, "true|true|false")

	// Another axis keeps the other values, and a value that leaves no state says so.
	b.expect(`pick("lamp =", "true"); pick("across", "y"); lists()`, "across y,up x,lamp = true")
	b.expect(`pick("across", "lamp"); pick("y =", "1"); pick("across", "y"); pick("up", "lamp"); lists()`,
		"across y,up lamp,x = any")
	b.expect(`pick("up", "x"); lists()`, "across y,up x,lamp = true")
	// With any, a cell is marked if the trees differ in any of its states.
	b.expect(`pick("across", "lamp"); pick("up", "y"); shapes(".differs")`, "6")
}

func TestASliceWithNoStateSaysSo(t *testing.T) {
	t.Parallel()
	m := Load(t, `mdp module m x : [0..3]; y : [0..3]; a : [0..1]; b : [0..1];
		[east] x<3 -> (x'=x+1); [north] y<3 -> (y'=y+1); [flip] true -> (a'=1-a) & (b'=1-b); endmodule`, "Pmax=? [F false]")
	b := open(t, "map.html", mapped(t, m, tree.Split("x", 1, tree.Leaf("east"), tree.Leaf("north"))), 1100)
	b.expect(`pick("a =", "1"); [lists(), shapes(".cells path")]`,
		"across x,up y,a = 1 (no state),b = 0 (no state)|0")
	b.click(`all("#left-out button")[0]`)
	b.expect(`shapes(".cells path")`, "16")
}

func TestAPinnedPathStaysVisible(t *testing.T) {
	t.Parallel()
	m, input := Example(t, "fox")
	page := mapped(t, m, input, Bind(t, m, input).Named())
	const isShown = `[all(".path").length === 2 && all(".path").every(onScreen), all(".outline .lit").length > 4,
		all(".outline .lit").every(e => e.checkVisibility())]`
	const isInSight = `all(".pin").some(e => { const box = e.getBoundingClientRect();
		return onScreen(e) && document.elementFromPoint(box.x + box.width / 2, box.bottom).closest(".panel") !== null; })`
	for _, width := range []int64{1100, 390} {
		b := open(t, "fox.html", page, width)
		b.click(`cell(3, 2)`)
		pinned := b.ask(`text("#reading")`)
		b.expect(isInSight, "true")
		b.point(`cell(1, 1)`)
		b.press(kb.Tab, kb.Tab, kb.ArrowDown)
		b.point(`all(".end").findLast(e => e.checkVisibility())`)
		b.expect(`text("#reading")`, pinned)
		b.expect(isShown, "true|true|true")

		b.press(kb.Escape)
		b.expect(`all("select").at(-1).focus(); all(".pinned").length`, "0")
		b.press(kb.Tab, kb.ArrowLeft, kb.ArrowUp, kb.Enter)
		b.expect(isInSight, "true")
		byKeys := b.ask(`text("#reading")`)
		b.press(kb.ArrowRight, kb.Tab, kb.Tab)
		b.expect(`text("#reading")`, byKeys)
		if b.expect(isShown, "true|true|true"); byKeys == pinned || !strings.HasPrefix(byKeys, "Pinned: ") {
			t.Errorf("the mouse pins %q, and the keys %q", pinned, byKeys)
		}
	}
}

func TestMapOfAMillionStates(t *testing.T) {
	t.Parallel()
	const mostBytes = 5_000_000
	m, rng := room(t, 710), rand.New(rand.NewPCG(1, 1))
	page := mapped(t, m, RandomTreeOf(rng, m, 12, nil), RandomTreeOf(rng, m, 12, nil))
	if m.Size().States < 1e6 || len(page) >= mostBytes {
		t.Errorf("%d states take %d bytes", m.Size().States, len(page))
	}
	open(t, "map.html", page, 1100).expect(
		`[text("#left-out").includes("of the 1,008,199 states"), shapes(".cells path") > 0]`, "true|true")
}

func TestMapOfOneVariableAndOddNames(t *testing.T) {
	t.Parallel()
	const name = `</script><!--"`
	m := Load(t, `{"jani-version": 1, "name": "m", "type": "mdp", "actions": [{"name": "stay"},
	{"name": "</script><!--\""}],
		"variables": [{"name": "x", "type": {"kind": "bounded", "base": "int", "lower-bound": -1, "upper-bound": 0},
		"initial-value": -1}],
		"automata": [{"name": "a", "locations": [{"name": "l"}], "initial-locations": ["l"], "edges": [
			{"location": "l", "action": "stay", "destinations": [{"location": "l"}]},
			{"location": "l", "action": "</script><!--\"",
		"destinations": [{"location": "l", "assignments": [{"ref": "x", "value": 0}]}]}]}],
		"system": {"elements": [{"automaton": "a"}]}}`, "Pmax=? [F x=0]")
	b := open(t, "map.html", mapped(t, m, tree.Leaf(name)), 1100)
	b.point(`cell(0, 0)`)
	b.expect(`[lists(), text(".path")]`, "across x|Tree 0. It plays "+name+". A run comes here once, on average.")
}

func TestTheMapOfATableIsInItsUnits(t *testing.T) {
	t.Parallel()
	rows := Must(table.Read(t.Context(), Write(t, "t.csv", "x,y,u\n0.25,-1.5,1\n0.25,-1.5,2\n0.75,-1.5,2\n"),
		table.ReadOptions{}))(t)
	root := tree.Split("x", 0.5, tree.Leaf("1"), tree.Leaf("2"))
	report := viz.Report{Trees: []viz.ReportTree{{Title: "A tree", Root: root, Real: true}}}
	report.Map = Must(viz.NewTableMap(t.Context(), rows, root))(t)
	b := open(t, "map.html", written(t, report), 1100)
	b.click(`cell(0, 0)`)
	b.expect(`[text("#state"), text(".path")]`, "Pinned: x=0.25, y=-1.5Let go|"+
		"What the table allows. It allows u = [1, 2]. | What the tree plays. Since x ≤ 0.5, it plays u = 1.")
}
