package main

import (
	"encoding/json"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "dtshrink/internal/mdptest"
)

// In this model, the tree b is sure to reach x=2. The tree a loses little from the start, and much from x=1.
const (
	twoWays = `mdp module m x : [0..3];
		[a] x=0 -> 0.99 : (x'=2) + 0.01 : (x'=3); [b] x=0 -> (x'=1);
		[a] x=1 -> 0.5 : (x'=2) + 0.5 : (x'=3); [b] x=1 -> (x'=2);
	endmodule`
	twoWaysProperties = `"goal": Pmax=? [F x=2]; "wander": Pmin=? [F x=1]; "crash": Pmin=? [F x=3]; "odd": Smax=? [x=1]`
)

var (
	summaryLine = regexp.MustCompile(`(?m)^(met|missed|unchecked|worse|compared) +(.*)$`)
	reportRow   = regexp.MustCompile(`<td data-head="verdict">([^<]*)</td><td data-head="what">([^<]*)<`)
	headline    = regexp.MustCompile(`class="headline outcome\d">([^<:.]*)`)
)

// Each case lists the checks that its run must make, with the outcome that the model's arithmetic gives.
func TestTheSummaryTheJSONAndTheReportSayWhatWasChecked(t *testing.T) {
	folder := filepath.Dir(Write(t, "m.prism", twoWays, "m.props", twoWaysProperties, "a.txt", "a", "b.txt", "b",
		"t.csv", "x,u\n0,a\n0,b\n1,b\n", "more.csv", "x,u\n0,a\n0,b\n1,a\n1,b\n"))
	const goal, odd = "m.prism b.txt --name goal ", "unchecked: the property odd"
	for _, c := range []struct {
		command, export, headline string
		want                      []string
	}{
		{"reduce " + goal + "--error 0", "", "Met", []string{"proved: Pmax=? [F x=2]", "not_worse: the number of steps",
			"not_worse: other starts", "not_worse: the property wander", "not_worse: the property crash", odd}},
		{"reduce m.prism b.txt --name wander --max-nodes 0 --strict", "", "No limit was set on the value", []string{
			"no_limit: Pmin=? [F x=1]", "proved: no choice left to chance", "proved: at most 0 nodes",
			"not_worse: the number of steps", "not_worse: other starts", "worse: the property goal", "worse: the property crash",
			odd}},
		{"reduce " + goal + "--max-nodes 0 --keep 'P<=0 [F x=1]'", "", "No limit was set on the value", []string{
			"no_limit: Pmax=? [F x=2]", "proved: P<=0 [F x=1]", "proved: at most 0 nodes", "not_worse: the number of steps",
			"worse: other starts", "not_worse: the property wander", "worse: the property crash", odd}},
		{"reduce m.prism --prop 'P>=0.9 [F x=2]' --strict", "", "Met",
			[]string{"proved: P>=0.9 [F x=2]", "proved: no choice left to chance", "not_worse: the number of steps"}},
		{"reduce " + goal + "--baseline input --abs-error 0 --from true -o made.json", "", "Met", []string{
			"proved: Pmax=? [F x=2] from 4 starts", "not_worse: the number of steps", "not_worse: the property wander",
			"not_worse: the property crash", odd}},
		{"check m.prism made.json", "made.json --model m.prism", "Not checked in full",
			[]string{"unchecked: Pmax=? [F x=2] from 4 starts"}},
		{"check m.prism a.txt --prop 'P>=1 [F x=2]'", "a.txt --model m.prism --prop 'P>=1 [F x=2]'", "Not met",
			[]string{"missed: P>=1 [F x=2]"}},
		{"reduce t.csv -o sets.json", "", "Met",
			[]string{"proved: exactly the allowed actions in every state of the table"}},
		{"check t.csv a.txt", "a.txt --table t.csv", "Not met",
			[]string{"missed: only allowed actions in every state of the table"}},
		// The tree plays only allowed actions here, but it was made to have all of them.
		{"check more.csv sets.json", "sets.json --table more.csv", "Not met",
			[]string{"missed: exactly the allowed actions in every state of the table"}},
	} {
		lines, reporting := []string{c.command}, c.command
		if c.export != "" {
			reporting = "export " + c.export
			lines = append(lines, reporting)
		}
		for _, line := range lines {
			checkSummaries(t, folder, line, c.want)
		}
		unhurried(t, folder, reporting+" -o r.html")
		page := html.UnescapeString(string(Must(os.ReadFile(filepath.Join(folder, "r.html")))(t)))
		if got := headline.FindStringSubmatch(page)[1]; got != c.headline {
			t.Errorf("%s: the headline is %q, want %q", reporting, got, c.headline)
		}
		checkReport(t, reporting, page, c.want)
	}
}

// unhurried runs a command again if a busy machine left no time for a comparison.
func unhurried(t *testing.T, folder, line string) (printed []byte, status int) {
	t.Helper()
	const attempts = 5
	for range attempts {
		if printed, status = runIn(t, folder, line); !strings.Contains(string(printed), "no time was left") {
			break
		}
	}
	return printed, status
}

func checkSummaries(t *testing.T, folder, line string, want []string) {
	t.Helper()
	var summary struct {
		Checks []struct{ Kind, State, What string }
	}
	printed, status := unhurried(t, folder, line+" --json")
	Must(0, json.Unmarshal(printed, &summary))(t)
	var got []string
	fails, inJSON := false, map[string]int{}
	for _, c := range summary.Checks {
		got = append(got, c.State+": "+c.What)
		fails = fails || c.Kind != "comparison" && (c.State == "missed" || c.State == "unchecked")
		inJSON[c.State]++
	}
	if !slices.Equal(got, want) || (status == exitNo) != (fails && strings.HasPrefix(line, "check")) {
		t.Errorf("%s: the status is %d and the checks are %q, want %q", line, status, got, want)
	}
	if !strings.HasPrefix(line, "check") {
		line += " -o unused.txt" // or the tree would be printed too
	}
	text, _ := unhurried(t, folder, line)
	inText := map[string]int{}
	for _, match := range summaryLine.FindAllStringSubmatch(string(text), -1) {
		state := map[string]string{"met": "proved", "compared": "not_worse"}[match[1]]
		if state == "" {
			state = match[1]
		}
		inText[state]++
		named := strings.Split(regexp.MustCompile(`: .*| and \d+ more`).ReplaceAllString(match[2], ""), ", ")
		for _, what := range named {
			if state != "worse" && !slices.Contains(want, state+": "+what) {
				t.Errorf("%s: the summary says %q", line, match[0])
			}
		}
	}
	result, _, _ := strings.Cut(string(text), "\n")
	if inText["worse"] != inJSON["worse"] || inText["unchecked"] != inJSON["unchecked"] ||
		(inText["not_worse"] > 0) != (inJSON["not_worse"] > 0) ||
		fails != regexp.MustCompile(`failed|not `).MatchString(result) {
		t.Errorf("%s: for the checks %q, the summary is\n%s", line, want, text)
	}
}

func checkReport(t *testing.T, line, page string, want []string) {
	t.Helper()
	states := map[string]string{"met": "proved", "NOT MET": "missed", "NOT CHECKED": "unchecked",
		"no limit set": "no_limit", "WORSE": "worse", "not worse": "not_worse"}
	rows := reportRow.FindAllStringSubmatch(strings.ReplaceAll(page, "<=", "≤"), -1)
	for i, check := range want {
		state, what, _ := strings.Cut(strings.ReplaceAll(check, "<=", "≤"), ": ")
		what, _, _ = strings.Cut(what, " from ")
		if strings.HasSuffix(what, "table") && rows == nil && strings.Contains(page, "The tree must have "+what) {
			continue
		}
		if len(rows) != len(want) || states[rows[i][1]] != state || !strings.Contains(rows[i][2], what) {
			t.Errorf("%s: the report has the rows %q, want %q", line, rows, want)
			return
		}
	}
}
