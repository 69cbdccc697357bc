package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// workFolder has the examples, and a few more files that some runs need.
func workFolder(t *testing.T) string {
	t.Helper()
	folder := filepath.Dir(Write(t, "a.txt", "a", "b.txt", "b", "north.txt", "north", "t.csv", "x,u\n0,a\n0,b\n1,b\n",
		"0.txt", "0", "timed.txt", "if _step <= 0:\n  a\nelse:\n  b\n",
		"slow.prism", `mdp module m x : [0..2]; [a] x=0 -> (x'=1); [b] x=0 -> true;
			[a] x=1 -> 0.1 : (x'=2) + 0.9 : true; [b] x=1 -> (x'=2); endmodule`,
		"m.prism", `mdp const p = 1; module m x : [0..3]; [a] x=0 -> (x'=1); [c] x=0 -> (x'=3); [c] x=3 -> (x'=2);
			 [b] x=0 -> 0.5 : (x'=2) + 0.5 : (x'=1);
			[a] x=1 -> true; [b] x=1 -> (x'=2); endmodule rewards [a] true : 1; [b] true : 3*p; endrewards`))
	Must(0, os.CopyFS(folder, os.DirFS(Root("examples"))))(t)
	return folder
}

// runIn returns what a command prints, and its exit status.
func runIn(t *testing.T, folder, line string) ([]byte, int) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "dtshrink", source.ShellWords(line)...)
	command.Dir = folder
	printed, err := command.Output()
	if command.ProcessState == nil {
		t.Fatal(err)
	}
	return printed, command.ProcessState.ExitCode()
}

// closed makes a schema refuse the keys that it does not describe. The published one must let later releases add some.
func closed(schema any) {
	object, _ := schema.(map[string]any)
	if object["properties"] != nil {
		object["additionalProperties"] = false
	}
	for _, inner := range object {
		closed(inner)
	}
}

const (
	courier = "courier/courier.prism courier/tree.json"
	lift    = " --transitions lift/tf.scs.gz --target lift/target.scs"
)

func TestTheSchemaDescribesTheJSONOfEveryCommand(t *testing.T) {
	document := Must(jsonschema.UnmarshalJSON(bytes.NewReader(Must(os.ReadFile(Root("docs/summary.schema.json")))(t))))(t)
	closed(document)
	compiler, folder := jsonschema.NewCompiler(), workFolder(t)
	Must(0, compiler.AddResource("summary", document))(t)
	schema := Must(compiler.Compile("summary"))(t)
	unseen := map[string]bool{"regions_cut": false} // that needs far larger trees
	for key := range schema.Properties {
		if _, isExempt := unseen[key]; !isExempt {
			unseen[key] = true
		}
	}
	for _, line := range []string{
		"reduce " + courier + " --timeout 20 --strict --baseline input --error 0.2 --ignore wear --tests equal -o r.json",
		"reduce " + courier + ` --max-nodes 2 --prop 'Pmax=? [F<=12 "goal"]'`,
		"reduce m.prism --prop 'Pmax=? [F x=2]' --from true --keep 'Rmin=? [F x=2]' --also p=2 --keep-error 1",
		"reduce m.prism --prop 'P>=2 [F x=2]'", "reduce slow.prism --prop 'Pmax=? [F x=2]' --timeout 60",
		"reduce t.csv --prefer minnorm", "reduce t.csv b.txt --determinize", "reduce courier/tree.json",
		"synth m.prism --prop 'Pmax=? [F x=2]' --depth 1 --from true",
		"map " + courier + " --greedy", "eval courier/courier.prism",
		"eval m.prism 0.txt --prop 'Pmax=? [F x=2]' --actions a --show-names",
		"eval m.prism timed.txt --prop 'Pmax=? [F<=2 x=2]'",
		"eval " + courier + " --tree-only", "eval " + courier + " --simulate 100", "eval t.csv", "eval t.csv a.txt",
		"check courier/courier.prism r.json", "check t.csv a.txt", "check m.prism a.txt --prop 'P>=1 [F x=2]'",
		"check m.prism b.txt --prop 'R<=1 [F x>0]'", "check m.prism b.txt --prop 'R<=1 [F x=2]' --max-states 3",
		"check courier/courier.prism north.txt --error 0.1",
		"reduce lift/lift.scs" + lift + " --rel-error inf --timeout 0.3", "check lift/lift.scs 0.txt" + lift,
		"reduce stock/stock.csv --values none,small,medium,large --abs-error 1 --domain --tests difference",
		"check stock/stock.csv a.txt --values none,small,medium,large",
		"diff a.txt b.txt", "diff a.txt b.txt --model m.prism --prop 'Rmin=? [F x=2]'",
		"export a.txt", "export a.txt --table t.csv", "export r.json --model courier/courier.prism", "export --no-flag",
	} {
		printed, _ := runIn(t, folder, line+" --json")
		summary := Must(jsonschema.UnmarshalJSON(bytes.NewReader(printed)))(t)
		if err := schema.Validate(summary); err != nil {
			t.Errorf("%s: %v", line, err)
		}
		for key := range summary.(map[string]any) {
			unseen[key] = false
		}
	}
	for key, isUnseen := range unseen {
		if isUnseen && key != "commit" { // go test does not tell a program its commit
			t.Errorf("no run printed the key %s", key)
		}
	}
}

func TestTheJSONHasTheTreeTheWarningsAndTheSettings(t *testing.T) {
	folder, deep := workFolder(t), tree.Leaf("a")
	for i := range 121 {
		deep = tree.Split("x", float64(i), deep, tree.Leaf("b"))
	}
	var text, file bytes.Buffer
	Must(0, dtio.WriteJSON(&text, deep))(t)
	var got, ofDeep struct {
		Tree, Settings json.RawMessage
		Warnings       []string
	}
	printed, _ := runIn(t, folder, "reduce m.prism --prop 'Rmin=? [F x=2]' --abs-error 9 --timeout 1m --jobs 3 -q -o "+
		"r.json --json")
	Must(0, json.Unmarshal(printed, &got))(t)
	Must(0, json.Compact(&file, Must(os.ReadFile(filepath.Join(folder, "r.json")))(t)))(t)
	const settings = `{"budget":{"kind":"absolute","loss":9},"timeout":60,"jobs":3}`
	if !bytes.Equal(got.Tree, file.Bytes()) || string(got.Settings) != settings ||
		!strings.Contains(strings.Join(got.Warnings, ""), "random play meets it") {
		t.Errorf("got %s", printed)
	}
	printed, _ = runIn(t, folder, "export --json "+source.ShellWord(Write(t, "deep.json", text.String())))
	Must(0, json.Unmarshal(printed, &ofDeep))(t)
	if ofDeep.Tree != nil || len(ofDeep.Warnings) != 1 {
		t.Errorf("for a deep tree, got %.300s", printed)
	}
}
