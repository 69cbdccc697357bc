package viz_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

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
		panels = append(panels, viz.MapPanel{Policy: Bind(t, m, root)})
	}
	report.Map = Must(viz.NewMap(t.Context(), m, panels...))(t)
	var page strings.Builder
	Must(0, viz.WriteReport(&page, report))(t)
	return page.String()
}

// reader does to a map what its reader would. Cells count from the top left, and it looks at the last panel.
const reader = `
	const all = (selector, within = document) => [...within.querySelectorAll(selector)];
	const panel = () => all(".panel").at(-1);
	const list = name => document.querySelector('select[name="' + name + '"]');
	const lists = () => all("select").map(s => s.name + " " + s.selectedOptions[0].text);
	const pick = (name, text) => {
		list(name).selectedIndex = [...list(name).options].findIndex(o => o.text === text);
		list(name).dispatchEvent(new Event("change"));
	};
	const point = e => e.dispatchEvent(new PointerEvent("pointerover", {bubbles: true}));
	const cell = (x, y) => panel().querySelector('.cell[x="' + x + '"][y="' + y + '"]');
	const press = key => panel().firstChild.dispatchEvent(new KeyboardEvent("keydown", {key}));
	const path = () => all(".lit b", all(".outline").at(-1)).map(e => e.textContent).join(", ");
	const text = id => document.getElementById(id).textContent;
`

func TestMapInABrowser(t *testing.T) {
	before := tree.Leaf("east")
	after := tree.Split("x", 1, tree.Leaf("east"), tree.Split("y", 1, tree.Leaf("north"), tree.Leaf(tree.Random)))
	got := inBrowser(t, mapped(t, room(t, 4), before, after), reader+`
		say(lists(), all(".cell", panel()).length, all(".differs", panel()).length, all(".fallback", panel()).length);
		say(cell(0, 3).getAttribute("fill") === cell(1, 1).getAttribute("fill"), cell(0,
		3).getAttribute("fill") === cell(2, 3).getAttribute("fill"),
			getComputedStyle(cell(0, 3)).fillOpacity, getComputedStyle(cell(1, 1)).fillOpacity);
		point(cell(2, 3));
		say(text("state"), path());
		press("ArrowUp");
		press("ArrowUp");
		say(text("state"), path());
		point(all(".end").find(e => e.textContent.includes("north")));
		say(all(".cell.lit", panel()).map(e => e.getAttribute("x") + "," + e.getAttribute("y")).sort().join(" "));
		pick("across", "lamp");
		pick("x =", "1");
		point(cell(1, 0));
		say(lists(), text("state"));
		point(cell(1, 1));
		say(path(), all("img, link, [src], [href]").length);`)
	want := []string{
		"across x,up y,lamp = false|16|3|1",
		"true|false|1|0.25",
		"lamp=false, x=2, y=0: east (about 0.6 visits a run) → north (about 0.6 visits a run).|x ≤ 1, y ≤ 1, north",
		"lamp=false, x=2, y=2: east (never visited) → falls back (about 0.6 visits a run).|x ≤ 1, y ≤ 1, " + tree.Random,
		"2,2 2,3",
		"across lamp,up y,x = 1|lamp=true, x=1, y=3: east, the only choice (never visited) → east, " +
			"the only choice (never visited).",
		"x ≤ 1, east|0",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the page says\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestMapOfAMillionStates(t *testing.T) {
	const mostBytes = 5_000_000
	m := room(t, 710)
	page := mapped(t, m, tree.Leaf("east"), tree.Split("x", 300, tree.Leaf("east"), tree.Leaf("north")))
	if m.Size().States < 1e6 || len(page) >= mostBytes {
		t.Errorf("%d states take %d bytes", m.Size().States, len(page))
	}
	got := inBrowser(t, page, reader+`say(text("left-out")); say(all(".cell", panel()).length > 0);`)
	if !strings.Contains(got[0], "of the 1,008,199 states") || got[1] != "true" {
		t.Errorf("the page says %q", got)
	}
}

func TestMapOfOneVariableAndOddNames(t *testing.T) {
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
	got := inBrowser(t, mapped(t, m, tree.Leaf(name)), reader+`point(cell(0, 0)); say(lists(), text("state"), path());`)
	if want := "across x|x=-1: " + name + " (about 1 visit a run).|" + name; got[0] != want {
		t.Errorf("the page says\n%s\nwant\n%s", got, want)
	}
}

func TestTheMapOfATableIsInItsUnits(t *testing.T) {
	rows := Must(table.Read(t.Context(), Write(t, "t.csv", "x,y,u\n0.25,-1.5,1\n0.25,-1.5,2\n0.75,-1.5,2\n"),
		table.ReadOptions{}))(t)
	root := tree.Split("x", 0.5, tree.Leaf("1"), tree.Leaf("2"))
	report := viz.Report{Trees: []viz.ReportTree{{Title: "A tree", Root: root, Real: true}}}
	report.Map = Must(viz.NewTableMap(t.Context(), rows, root))(t)
	var page strings.Builder
	Must(0, viz.WriteReport(&page, report))(t)
	got := inBrowser(t, page.String(), `document.querySelector(".cell").dispatchEvent(new Event("pointerover"));
say(document.getElementById("state").textContent, document.querySelector("summary.lit").textContent);`)
	if want := []string{"x=0.25, y=-1.5: [1, 2] → 1.|x ≤ 0.5"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
