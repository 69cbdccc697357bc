package mdp_test

import (
	"fmt"
	"strings"
	"testing"

	"dtshrink/dtio"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// The expected values were computed in exact fractions.
func TestEveryKindOfController(t *testing.T) {
	const best = 0.863235458636983
	data := func(name string) string { return Root("testdata/courier/" + name) }
	config := func(name string) mdp.Names { return Must(dtio.ReadConfig(data(name + "_config.json")))(t) }
	columns := mdp.Names{Vars: []string{"x", "y", "parcel", "wear"},
		Actions: []string{"north", "south", "east", "west", "load", "repair"}}
	learned := mdp.Names{Scheduler: Must(dtio.Read(data("storm-default.storm.json.gz")))(t).Scheduler}
	models := []*mdp.Model{Courier(t), Must(mdp.Load(t.Context(), data("courier.drn.gz"),
		mdp.Options{Property: `Pmax=? [F "goal"]`}))(t)}
	for _, c := range []struct {
		file  string
		names mdp.Names
		value float64
	}{
		{"bare-default", columns, best}, {"det-algebraic", columns, best}, {"det-linsvm", mdp.Names{}, best},
		{"det-poly", mdp.Names{}, best},
		{"detcat-avg", config("detcat"), best}, {"detcat-singlesplit", config("detcat"), best},
		{"perm-default", config("perm"), best},
		{"permcat-default", config("permcat"), best}, {"partial-default", mdp.Names{}, 0.479574265071359},
		{"storm-default", mdp.Names{}, best}, {"storm-default", learned, best},
		{"courier.storm.json.gz", mdp.Names{}, best}, {"det.prism", mdp.Names{}, best},
	} {
		files := []string{c.file}
		if !strings.Contains(c.file, ".") {
			files = []string{c.file + ".json.gz", c.file + ".dot"}
		}
		for _, file := range files {
			t.Run(file, func(t *testing.T) {
				for _, m := range models {
					policy := Must(BindFile(t.Context(), m, data(file), c.names))(t)
					if e := Must(m.Evaluate(t.Context(), policy))(t); !Close(e.Value, c.value) {
						t.Errorf("the value is %v, want %v", e.Value, c.value)
					}
				}
			})
		}
	}
}

// gamble has two unlabelled commands and two labelled send1, and the first of each is the worse.
const gamble = `mdp module m s : [0..3];
	[] s=0 -> 0.5 : (s'=1) + 0.5 : (s'=3);
	[] s=0 -> (s'=1);
	[send1] s=1 -> 0.2 : (s'=2) + 0.8 : (s'=3);
	[send1] s=1 -> 0.8 : (s'=2) + 0.2 : (s'=3);
	[send] s>1 -> true; endmodule`

func stormRow(s int, label string, updates ...string) string {
	for i, u := range updates {
		prob, to, _ := strings.Cut(u, ":")
		updates[i] = fmt.Sprintf(`{"prob": "%s", "result": "(s' = %s)"}`, prob, to)
	}
	return fmt.Sprintf(`{"s": {"s": %d}, "c": [{"prob": 1.0, "origin": {"action-label": %q, "transitions": [
		{"module": "m", "guard": "(s = %[1]d)", "updates": [%[3]s]}]}}]}`, s, label, strings.Join(updates, ","))
}

func TestControllersOfTheGamble(t *testing.T) {
	const numbered = "if s<=0:\n  act0\nelse:\n  send11\n"
	worst := "[" + stormRow(0, "", "1/2:1", "1/2:3") + "," + stormRow(1, "send1", "1/5:2", "4/5:3") + "]"
	for _, c := range []struct {
		name, property, controller, scheduler string
		value                                 float64
		message                               string // an error if value is negative, else a warning
	}{
		{"inferred from the maximum", "Pmax=? [F s=2]", numbered, "", 0.8, "read so that the tree is optimal"},
		{"inferred from the minimum", "Pmin=? [F s=2]", numbered, "", 0.1, "read so that the tree is optimal"},
		{"the scheduler overrides optimality", "Pmax=? [F s=2]", numbered, worst, 0.1, ""},
		{"a scheduler by itself", "Pmax=? [F s=2]", worst, "", 0.1, ""},
		{"a name that the scheduler does not give", "Pmax=? [F s=2]", "act7", worst, -1,
			`"act7" is neither the model's nor one that dtControl makes`},
		{"a name that is not enabled everywhere", "Pmax=? [F s=2]", "act0", "", -1, "give that with mdp.Names.Scheduler"},
		{"a typo among plain names", "Pmax=? [F s=2]", "if s<=0:\n  m_cmd_1\nelse:\n  sned1\n",
			"", -1, `no action "sned1"; the nearest is "send1"`},
		{"an unknown variable", "Pmax=? [F s=2]", "if S<=0:\n  send\nelse:\n  send1\n", "", -1,
			`no variable "S"; the nearest is "s"`},
		{"a column with no name", "Pmax=? [F s=2]", "if x_0<=0:\n  send\nelse:\n  send1\n", "", -1,
			"name the columns in order with mdp.Names.Vars"},
		{"an action with no name", "Pmax=? [F s=2]", "2", "", -1, "name the actions in order with mdp.Names.Actions"},
		{"a category with no config", "Pmax=? [F s=2]", "if s == on:\n  send\nelse:\n  send1\n", "", -1,
			"with dtio.ReadConfig"},
		{"a test with no value", "Pmax=? [F s=2]", "if sqrt(s - 1) > 0:\n  send\nelse:\n  send1\n",
			"", -1, "undefined in state (s=0)"},
		{"a missing branch", "Pmax=? [F s=2]", "case s in {0}:\n  m_cmd_1\n", "", 0.5,
			"in the reachable state (s=1), a multi-way test has no branch"},
		{"several actions in a leaf", "Pmax=? [F s=2]", "[m_cmd_1, send1#2, send]", "", 0.8, ""},
		{"PRISM's tuples", "Pmax=? [F s=2]", "(0)=m_cmd_1\n(1):send1#1\n(2):-\n", "", 0.2, ""},
		{"PRISM's unlabelled command", "Pmax=? [F s=2]", "(0)=\n(1)=send1#2\n", "", -1, "may mean m_cmd_0 or m_cmd_1"},
		{"a strategy with gaps", "Pmax=? [F s=2]", "(0)=m_cmd_1\n", "", 0.5, "the scheduler has no choice"},
		{"a strategy for another model", "Pmax=? [F s=2]", "(0)=send\n", "", -1,
			`in state (s=0): the model does not offer the action "send"`},
		{"a strategy by number", "Pmax=? [F s=2]", "0:send\n", "", -1, "knows its states only by number"},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, names := Load(t, gamble, c.property), mdp.Names{}
			if c.scheduler != "" {
				names.Scheduler = Must(dtio.Read(Write(t, "s", c.scheduler)))(t).Scheduler
			}
			policy, err := BindFile(t.Context(), m, Write(t, "c", c.controller), names)
			if c.value < 0 {
				if err == nil || !strings.Contains(err.Error(), c.message) {
					t.Fatalf("got the error %v, want %q", err, c.message)
				}
				return
			}
			e, warnings := Must(m.Evaluate(t.Context(), Must(policy, err)(t)))(t), strings.Join(policy.Warnings(), "\n")
			if !Close(e.Value, c.value) || !strings.Contains(warnings, c.message) || (warnings == "") != (c.message == "") {
				t.Errorf("got the value %v and the warnings %q, want %v and %q", e.Value, warnings, c.value, c.message)
			}
		})
	}
}

func TestAmbiguousNamesAskForTheScheduler(t *testing.T) {
	// Each command is the better one in one of the two states that the name covers.
	m := Load(t, `mdp module m s : [0..3];
		[] s<2 -> (s=0 ? 0.9 : 0.2) : (s'=s+1) + (s=0 ? 0.1 : 0.8) : (s'=3);
		[] s<2 -> 0.5 : (s'=s+1) + 0.5 : (s'=3); endmodule`, "Pmax=? [F s=2]")
	_, err := m.Bind(t.Context(), tree.Leaf("act0"), mdp.Names{})
	if err == nil || !strings.Contains(err.Error(), `"act0" may stand for m_cmd_0 or m_cmd_1`) ||
		!strings.Contains(err.Error(), "mdp.Names.Scheduler") {
		t.Errorf("got %v, want a request for the scheduler", err)
	}
}

func TestInferenceDoesNotIdle(t *testing.T) {
	m := Load(t, `mdp module m s : [0..1]; [] s=0 -> true; [] s=0 -> (s'=1); endmodule`, "Pmax=? [F s=1]")
	if got := fmt.Sprint(Bind(t, m, tree.Leaf("act0")).Meanings()); got != "[{act0 [m_cmd_1]}]" {
		t.Errorf("got the meanings %s, want the command that makes progress", got)
	}
}
