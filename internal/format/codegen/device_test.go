package codegen_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"dtshrink/dtio"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	. "dtshrink/internal/mdptest"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// draws is a multiple of any number of choices that a state of deviceModel has.
const draws = 60

// deviceModel has two constants, formulas that read them, and up to five choices a state, whose labels may repeat.
func deviceModel(rng *rand.Rand, labels []string) string {
	oneOf := func(items ...string) string { return items[rng.IntN(len(items))] }
	text := `mdp const int K; const double lambda = 0.5; const int twice = 2*K;
		formula near = x >= K; formula gap = floor(twice * lambda) - y;
		formula odd = mod(x + K, 2) = 1 | pow(x, -1.0) < lambda;
		module m x : [-2..3] init 0; y : [0..2];`
	for range 5 {
		guard := oneOf("true", "true", "x>0", "y!=1", "near", "!odd", "gap>0")
		update := func() string {
			return fmt.Sprintf("(x'=%s) & (y'=%s)",
				oneOf("min(x+1,3)", "max(x-1,-2)", "x", "0"), oneOf("y", "mod(y+1,3)", "mod(y+K,3)"))
		}
		text += fmt.Sprintf("[%s] %s -> 0.5:%s + 0.5:%s;\n", oneOf(labels...), guard, update(), update())
	}
	return text + `endmodule rewards "r" true : y; endrewards`
}

// situation is what a device passes in one state, and what it must then play.
type situation struct {
	State     map[string]int32 `json:"state"`
	Available []string         `json:"available"`
	want      []string
}

// situations lists the states of a model in which runs go on. A counter that has stopped is also passed as having run
// on, and every other state also flags the label of its ranked choices.
func situations(p *problem.Problem, policy *bind.Policy) (all []situation) {
	for s := range int32(p.States()) {
		if p.Ends(s) {
			continue
		}
		at := situation{State: map[string]int32{}}
		for v, name := range p.Names() {
			at.State[name] = p.Get(p.State(s), v)
		}
		if c := p.Counter; c != nil && c.Stays && at.State[c.Name] == c.Top {
			at.State[c.Name] += s % 4
		}
		for c := p.ChoiceStart[s]; c < p.ChoiceStart[s+1]; c++ {
			at.Available = append(at.Available, p.NamesOf(s, []int32{c})...)
			if label := p.Labels[p.Label[c]]; s%2 == 0 && !slices.Contains(at.Available, label) {
				at.Available = append(at.Available, label)
			}
		}
		played := p.NamesOf(s, p.Played(nil, s, policy.Choose))
		at.want = slices.Sorted(slices.Values(slices.Repeat(played, draws/len(played))))
		all = append(all, at)
	}
	return all
}

// playInC returns a line for each situation, with what is played for each draw.
func playInC(t *testing.T, root *tree.Node, m *mdp.Model, constants map[string]string, all []situation) string {
	t.Helper()
	var rows strings.Builder
	for _, at := range all {
		rows.WriteString("{{")
		for _, name := range m.Vars() {
			fmt.Fprintf(&rows, "%d, ", at.State[name])
		}
		fmt.Fprintf(&rows, "}, \" %s \"},\n", strings.Join(at.Available, " "))
	}
	flags := []string{"-include", "string.h"}
	for name, value := range constants {
		flags = append(flags, "-DCONST_"+name+"="+value)
	}
	return runC(t, root, dtio.COptions{Model: m}, fmt.Sprintf(`static const struct { float x[VAR_COUNT];
	const char *offered; } at[] = {%s};
		for (unsigned i = 0; i < sizeof at / sizeof *at; i++) {
			unsigned char available[ACTION_COUNT];
			for (int a = 0; a < ACTION_COUNT; a++) {
				char word[99];
				snprintf(word, sizeof word, " %%s ", action_names[a]);
				available[a] = strstr(at[i].offered, word) != 0;
			}
			for (int draw = 0; draw < %d; draw++) printf("%%s ", action_names[classify_available(at[i].x, available, draw)]);
			puts("");
		}`, &rows, draws), flags...)
}

func playInPython(t *testing.T, root *tree.Node, m *mdp.Model, constants map[string]string, all []situation) string {
	t.Helper()
	var settings strings.Builder
	for name, value := range constants {
		fmt.Fprintf(&settings, "%q: %s, ", name, value)
	}
	return runPython(t, root, m, string(Must(json.Marshal(all))(t)), fmt.Sprintf(
		"for at in given: print(*[classify_available(at['available'], draw, **at['state'], **{%s}) for draw in range(%d)])",
		&settings, draws))
}

func TestDevicesPlayTheCertifiedPolicy(t *testing.T) {
	properties := []string{"Pmax=? [F false]", "Pmax=? [F>2 false]", "Pmax=? [F<=4 false]", `Pmax=? [F{"r"}>=3 false]`}
	labels := [][]string{{"go", "go", "stop", ""}, {"go", "stop", "wait"}, {"go", "go", "stop", tree.Random}}
	for seed := range len(properties) * len(labels) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(uint64(seed), 1))
			other := map[string]string{"K": "2", "lambda": "1.25"}
			m := Must(mdp.Load(t.Context(), Write(t, "m", deviceModel(rng, labels[seed%len(labels)])), mdp.Options{
				Property:  properties[seed%len(properties)],
				Constants: map[string]string{"K": "1"},
				Also:      []map[string]string{other},
			}))(t)
			first, _, _ := strings.Cut(m.Actions()[1], "#")
			policy := Bind(t, m, RandomTreeOf(rng, m, 5, []string{"near", "gap", "odd"}, first+"#1", first+"#5"))
			root := policy.Named()
			certified := (*bind.Handle)(Bind(t, m, root)).Policy().All()
			for k, constants := range []map[string]string{nil, other} {
				all := situations((*problem.Handle)(m).List().Problems[k], certified[k])
				checkPlays(t, "C", playInC(t, root, m, constants, all), all)
				checkPlays(t, "the header", playInHeader(t, root, m, constants, all), all)
				checkPlays(t, "Python", playInPython(t, root, m, constants, all), all)
			}
		})
	}
}

func checkPlays(t *testing.T, language, output string, all []situation) {
	t.Helper()
	lines := slices.Collect(strings.Lines(output))
	if len(lines) != len(all) {
		t.Fatalf("%s answers in %d of %d states", language, len(lines), len(all))
	}
	for i, at := range all {
		if got := slices.Sorted(strings.FieldsSeq(lines[i])); !slices.Equal(got, at.want) {
			t.Fatalf("in the state %v with %v, %s plays %v, want %v", at.State, at.Available, language, got, at.want)
		}
	}
}
