package viz_test

import (
	"html"
	"os"
	"os/exec"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
	"dtshrink/tree"
	"dtshrink/viz"
)

// inBrowser runs a script after a page, and returns the lines that it passed to say.
func inBrowser(t *testing.T, page, probe string) []string {
	t.Helper()
	Require(t, "chromium")
	const frame = `<script>
		const said = [], say = (...parts) => said.push(parts.join("|"));
		try { PROBE } catch (e) { say(e); }
		document.body.textContent = said.join("\n");
		</script>`
	file := Write(t, "report.html", page+strings.Replace(frame, "PROBE", probe, 1))
	args := []string{"--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking",
		"--disable-component-update",
		"--disable-sync", "--disable-quic", "--user-data-dir=" + t.TempDir(), "--dump-dom", "file://" + file}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it does not start as root otherwise
	}
	dom := string(Must(exec.CommandContext(t.Context(), "chromium", args...).Output())(t))
	_, body, _ := strings.Cut(dom, "<body>")
	body, _, _ = strings.Cut(body, "</body>")
	return strings.Split(html.UnescapeString(strings.TrimSpace(body)), "\n")
}

func TestReportInABrowser(t *testing.T) {
	const name = `</script><img src=x onerror="alert(1)">&lt;`
	var page strings.Builder
	Must(0, viz.WriteReport(&page, viz.Report{Title: name,
		Sections: []viz.Section{{Title: "Summary", Rows: []viz.Row{{Label: "nodes", Text: name}}}},
		Trees: []viz.ReportTree{{Title: "After",
			Root: tree.Split(name, 1.5, tree.Leaf(name), tree.Split("y", 0, tree.Leaf("a"), tree.Leaf("b")))}},
		Points: []viz.Point{{Nodes: 0, Value: 0.1}, {Nodes: 2, Value: 0.9, Label: "result"}},
		Marks:  []viz.Mark{{Value: 0.8, Label: "budget"}}}))(t)
	// The probe asks the browser what it built, and whether a click folds the tree.
	got := inBrowser(t, page.String(), `
		const shown = () => [...document.querySelectorAll(".leaf")].filter(e => e.checkVisibility()).length;
		const before = shown(), leaf = document.querySelector(".leaf");
		document.querySelector("summary").click();
		say(before, shown(), document.querySelectorAll("circle").length,
			document.querySelectorAll("img, link, [src], [href]").length, getComputedStyle(leaf).backgroundColor,
			leaf.textContent);`)
	if want := "3|0|2|0|rgb(119, 170, 221)|" + name; got[0] != want {
		t.Errorf("the page holds\n%s\nwant %s", got, want)
	}
}
