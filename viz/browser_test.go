package viz_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	. "dtshrink/internal/mdptest"
)

// browser is a tab of Chromium. Its mouse and its keys are the browser's own, not events that a script makes.
type browser struct {
	t   *testing.T
	tab context.Context //nolint:containedctx // a tab is a context in chromedp
}

// helpers lets the scripts of a test see a page as its reader would. Cells count from the top left of the last panel.
const helpers = `
	var all = (selector, within = document) => [...within.querySelectorAll(selector)];
	var text = selector => all(selector).map(e => e.textContent).join(" | ");
	var panel = () => all(".panel").at(-1);
	var lists = () => all("select").map(s => s.name + " " + s.selectedOptions[0].text).join();
	var pick = (name, option) => {
		const list = all("select").find(s => s.name === name);
		list.selectedIndex = [...list.options].findIndex(o => o.text.startsWith(option));
		list.dispatchEvent(new Event("change"));
	};
	var size = () => all(".frame", panel())[0].dataset.size.split(",").map(Number);
	// cell has as much of an element as a test needs, and the middle of the cell in the units of its map.
	var cell = (x, y) => {
		const frame = all(".frame", panel())[0], [columns, lines] = size();
		const within = box => new DOMRect(box.x + x * box.width / columns, box.y + y * box.height / lines,
			box.width / columns, box.height / lines);
		const own = within(frame.getBBox());
		return {own, point: new DOMPoint(own.x + own.width / 2, own.y + own.height / 2),
			getBoundingClientRect: () => within(frame.getBoundingClientRect()),
			scrollIntoView() { scrollBy(0, this.getBoundingClientRect().y - innerHeight / 2); }};
	};
	var colourAt = (point, group = ".cells") =>
		all(group + " path", panel()).find(e => e.isPointInFill(point))?.getAttribute("fill") ?? "none";
	var shapes = selector => all(selector, panel()).map(e => e.getAttribute("d")).join("").split("M").length - 1;
	var keyed = colour => all("#key .swatch").filter(e => e.getAttribute("fill") === colour)
		.map(e => e.closest("span").textContent);
	// These list what must never be found.
	var unkeyed = () => [...all(".cells path").map(e => e.getAttribute("fill"))].filter(c => keyed(c).length !== 1);
	var clipped = () => all("svg text").filter(e => {
		const own = e.getBoundingClientRect(), box = e.closest("svg").getBoundingClientRect();
		return own.left < box.left || own.right > box.right || own.top < box.top || own.bottom > box.bottom;
	}).map(e => e.textContent);
	var onScreen = e => {
		const box = e.getBoundingClientRect();
		return e.checkVisibility() && box.top >= 0 && box.left >= 0 && box.bottom <= innerHeight && box.right <= innerWidth;
	};
	""`

func open(t *testing.T, name, page string, width int64) *browser {
	t.Helper()
	Require(t, "chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath("chromium"), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // it does not start as root otherwise
	}
	allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(stop)
	tab, closeTab := chromedp.NewContext(allocator)
	t.Cleanup(closeTab)
	b := &browser{t, tab}
	b.do(chromedp.EmulateViewport(width, 844))
	b.load(name, page)
	return b
}

func (b *browser) load(name, page string) {
	b.t.Helper()
	began := time.Now()
	b.do(chromedp.Navigate("file://" + Write(b.t, name, page)))
	for b.ask(`document.getElementById("no-script") === null`) != "true" { // the map is unpacked after the page loads
		if time.Since(began) > time.Minute {
			b.t.Fatal("the map never appears")
		}
		time.Sleep(10 * time.Millisecond)
	}
	b.ask(helpers)
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	Must(0, chromedp.Do(b.tab, steps...))(b.t)
}

// ask returns the value of a script as text. The items of a list are joined by |.
func (b *browser) ask(script string) string {
	b.t.Helper()
	joined := fmt.Sprintf(`[(0, eval)(%q)].flat().join("|")`, script)
	return Must(chromedp.Run(b.tab, chromedp.Evaluate[string](joined)))(b.t)
}

func (b *browser) expect(script, want string) {
	b.t.Helper()
	if got := b.ask(script); got != want {
		b.t.Errorf("%s gives\n%s\nwant\n%s", strings.TrimSpace(script), got, want)
	}
}

// middle scrolls to the element that a script gives, and returns its middle.
func (b *browser) middle(element string) (x, y float64) {
	b.t.Helper()
	place := b.ask(`{ const e = ` + element + `; e.scrollIntoView({block: "center"});
		const box = e.getBoundingClientRect(); [box.x + box.width / 2, box.y + box.height / 2] }`)
	Must(fmt.Sscanf(place, "%f|%f", &x, &y))(b.t)
	return x, y
}

func (b *browser) point(element string) {
	b.t.Helper()
	x, y := b.middle(element)
	b.do(chromedp.MouseEvent("mouseMoved", x, y))
}

func (b *browser) click(element string) {
	b.t.Helper()
	b.do(chromedp.MouseClickXY(b.middle(element)))
}

func (b *browser) press(keys ...string) {
	b.t.Helper()
	for _, key := range keys {
		b.do(chromedp.KeyEvent(key))
	}
}
