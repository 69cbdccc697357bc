package viz_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	. "dtshrink/internal/mdptest"
	"dtshrink/output"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
)

// checkPinAfterEveryChange pins a cell, and then tries the first and the last item of every list. After each, the key
// must give the colour of the pinned cell to what the text says is played, and no label may be clipped.
func (b *browser) checkPinAfterEveryChange() {
	b.t.Helper()
	b.expect(`{ const faults = []; let compared = 0;
		const pinSome = () => ["focus", "keydown"].forEach(kind =>
			all("svg", panel())[0].dispatchEvent(new KeyboardEvent(kind, {key: "Enter"})));
		for (const name of all("select").map(s => s.name)) for (const end of [0, -1]) {
			if (all(".pinned").length === 0) pinSome();
			const list = all("select").find(s => s.name === name);
			if (list) pick(name, [...list.options].at(end).text);
			faults.push(...unkeyed(), ...clipped());
			if (all(".pinned").length === 0) continue;
			const box = all(".pin", panel())[0].getBBox(), said = all(".path").at(-1).textContent;
			const [label] = keyed(colourAt(new DOMPoint(box.x + box.width / 2, box.y + box.height / 2)));
			const want = {"only one choice": "the only choice", "the outcome is settled": "outcome is settled",
				"any choice, at random": "picks a choice at random"}[label] ?? label;
			if (!said.split(/[Ii]t (?=plays|has|asks|picks)/).at(-1).includes(want)) faults.push(lists() + ": " + label + ": " +
				said);
			compared++;
		}
		[compared > 0, ...faults] }`, "true")
}

// tableReport returns the report of a tree for the rows of a CSV. With no tree, it makes one.
func tableReport(t *testing.T, csv string, root *tree.Node, o table.ReadOptions) string {
	t.Helper()
	rows := Must(table.Read(t.Context(), Write(t, "t.csv", csv), o))(t)
	own := output.Tree{Root: root, Table: rows}
	if root == nil {
		own.TableReduction = Must(reduce.Table(t.Context(), rows, nil, reduce.TableOptions{}))(t)
		own.Root = own.TableReduction.Tree
	}
	var page strings.Builder
	Must(0, own.Write(t.Context(), &page, ".html"))(t)
	return page.String()
}

func TestNumbersHaveAScaleForEachOutputAndEachEndOfASet(t *testing.T) {
	t.Parallel()
	csv := "x,y,z,pitch,thrust\n"
	for i := range 5 * 5 * 5 {
		x, y, z := i%5, i/5%5, i/25
		csv += fmt.Sprintf("%d,%d,%d,%d,%d\n%[1]d,%[2]d,%[3]d,%[6]d,%[5]d\n", x, y, z, x-9, 10*y, x+1)
	}
	page := tableReport(t, csv, nil, table.ReadOptions{Outputs: []string{"pitch", "thrust"}})
	b := open(t, "map.html", page, 1100)
	const row = `[0, 4].map(x => keyed(colourAt(cell(x, 0).point)))`
	b.expect(`lists()`, "across x,up y,z = 2,colour by pitch,of a set the least")
	b.expect(`[text("#key span"), ...`+row+`]`, "-9 | -8 | -7 | -6 | -5 | 1 | 2 | 3 | 4 | 5|-9|-5")
	b.expect(`pick("of a set", "the greatest"); `+row, "1|5")
	b.expect(`pick("colour by", "thrust"); `+row, "40|40")
	// The leaves have followed, in the outline and in the drawing.
	b.click(`cell(0, 0)`)
	b.expect(`{ const [cellColour, ...others] = [all(".cells path", panel()).find(e => e.isPointInFill(cell(0, 0).point)),
		...all(".lit .leaf, .lit .box:not(.test)")]
		.map(e => getComputedStyle(e)[e.matches("b") ? "backgroundColor" : "fill"]);
		[others.length > 0, others.every(colour => colour === cellColour), text(".path").includes("(pitch, thrust) = ")] }`,
		"true|true|true")
	b.checkPinAfterEveryChange()
}

// stripes tests x down to single values, and has a name of its own in each leaf.
func stripes(first, count int) *tree.Node {
	if count == 1 {
		return tree.Leaf(fmt.Sprint("a", first))
	}
	half := count / 2
	return tree.Split("x", float64(first+half)-0.5, stripes(first, half), stripes(first+half, count-half))
}

func TestALargeTreeHasWholePathsAndAShortPrint(t *testing.T) {
	t.Parallel()
	const width = 5000
	var csv strings.Builder
	csv.WriteString("x,y,u\n")
	for i := range 4 * width {
		fmt.Fprintf(&csv, "%d,%v,a%[1]d\n", i%width, 123456.5+float64(i/width)/3)
	}
	page := tableReport(t, csv.String(), stripes(0, width), table.ReadOptions{})
	b := open(t, "map.html", page, 390)
	b.expect(`[...size(), ...unkeyed(), ...clipped(), all("#key span").length, text("#left-out")]`, "5000|4|33|")
	// The arrow keys walk along a line of cells. Each path must end in the range of its one value.
	b.expect(`{ const map = all("svg", panel())[0], press = key => map.dispatchEvent(new KeyboardEvent("keydown", {key}));
		map.dispatchEvent(new Event("focus"));
		Array.from({length: 200}, (_, i) => { press("ArrowRight"); return [i + 1, all(".path").at(-1).textContent]; })
			.filter(([x, said]) => !said.endsWith("Since " + (x - 0.5) + " < x ≤ " + (x + 0.5) + ", it plays u = a" + x +
				".")) }`, "")
	const mostPages = 5
	pdf := Must(chromedp.Run(b.tab, chromedp.PrintToPDF()))(t)
	if pages := len(regexp.MustCompile(`/Type /Page\b`).FindAll(pdf, -1)); pages == 0 || pages > mostPages {
		t.Errorf("the report prints as %d pages", pages)
	}
}

func TestEveryCellOfAGridIsShownAndTheWrongOnesAreMarked(t *testing.T) {
	t.Parallel()
	const side = 301
	var csv strings.Builder
	csv.WriteString("x,y,u\n")
	for i := range side * side {
		action := "off"
		if i == 151*side+149 {
			action = "on"
		}
		fmt.Fprintf(&csv, "%v,%v,%s\n", float64(i%side-150)/1000, float64(i/side-150)/100, action)
	}
	page := tableReport(t, csv.String(), tree.Leaf("off"), table.ReadOptions{})
	b := open(t, "map.html", page, 1100)
	b.expect(`[...size(), shapes(".wrong"), all(".wrong", panel())[0].isPointInFill(cell(149, 149).point),
		text("#left-out"), all("text", panel()).every(e => e.textContent.length <= 5), ...clipped()]`,
		"301|301|1|true|The tree is wrong in 1 state, and this slice has 1 of them. |true")
	b.expect(`all(".cells path")[1].isPointInFill(cell(149, 149).point)`, "true") // the table's one cell with on
	b.emulate("", "dark")
	b.expect(`[".wrong", ".pin .halo"].map(mark => getComputedStyle(all(mark)[0]).stroke)`,
		"rgb(255, 255, 255)|rgb(255, 255, 255)")
}

func TestScatteredStatesArePointsAtTheirPlaces(t *testing.T) {
	t.Parallel()
	rng, csv := rand.New(rand.NewPCG(1, 1)), "x,y,u\n0,0,1\n1000,1,2\n500,0.5,3\n"
	for range 200 { // most values of x are small, so by its rank the third state would lie far to the right
		csv += fmt.Sprintf("%v,%v,1\n", math.Exp(5*rng.Float64()), rng.Float64())
	}
	page := tableReport(t, csv, nil, table.ReadOptions{})
	b := open(t, "map.html", page, 1100)
	b.click(`cell(49.5, 49.5)`)
	b.expect(`[shapes(".cells path"), text("#state"), ...clipped()]`, "203|Pinned: x=500, y=0.5Let go")
}

func TestAGameCanBeColouredByItsSteps(t *testing.T) {
	t.Parallel()
	// Input 0 goes left. Input 1 takes cell 1 to the right, so this tree never arrives but from cell 3, which jumps.
	g := &Game{Cells: []tree.Axis{{Width: 1, Cells: 4}}, Inputs: []tree.Axis{{Width: 1, Cells: 2}},
		Post: [][][]int{{nil, nil}, {{0}, {2}}, {{1}, nil}, {{0}, nil}}, Target: []int{0}}
	own := output.Tree{Root: tree.Split("x_0", 1.5, tree.Leaf("1"), tree.Leaf("0")), Table: g.Table(t, g.Won())}
	var page strings.Builder
	Must(0, own.Write(t.Context(), &page, ".html"))(t)
	b := open(t, "game.html", page.String(), 1100)
	b.expect(`pick("colour by", "steps"); [...[0, 1, 2].map(x => keyed(colourAt(cell(x, 0).point))), shapes(".wrong"),
		...unkeyed(), new Set(all(".outline .leaf").map(e => e.style.background)).size].flat()`, "infinite|infinite|1|2|1")
	b.click(`cell(1, 0)`)
	b.expect(`all(".path").map(e => e.textContent.match(/target: (\w+)/)[1])`, "2|infinite")
	b.expect(`pick("colour by", "action"); new Set(all(".outline .leaf").map(e => e.style.background)).size`, "2")
}

func TestLeavesWithNoActionLeaveNumbersTheirScale(t *testing.T) {
	t.Parallel()
	root := tree.Split("x", 0.5, tree.Leaf("-1"), tree.Split("x", 1.5, tree.Leaf(tree.None), tree.Leaf("10")))
	b := open(t, "map.html", tableReport(t, "x,u\n0,-1\n2,10\n", root, table.ReadOptions{}), 1100)
	b.expect(`[...unkeyed(), ...all(".outline .leaf").map(e => e.style.background)]`,
		"rgb(79, 134, 214)|rgb(243, 240, 232)|rgb(226, 92, 79)")
}

func TestATableOfValuesCanBeColouredByTheErrors(t *testing.T) {
	t.Parallel()
	page := tableReport(t, "x,l,r\n0,3,1\n1,0.1,0.4\n2,,1\n", tree.Leaf("l"),
		table.ReadOptions{Values: []string{"l", "r"}})
	b := open(t, "map.html", page, 1100)
	b.expect(`pick("colour by", "error"); [...[0, 1, 2].map(x => keyed(colourAt(cell(x, 0).point))), shapes(".wrong"),
		...unkeyed()].flat()`, "0|0.3|infinite|2")
}
