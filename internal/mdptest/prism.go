package mdptest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"flag"
	"maps"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var refresh = flag.Bool("refresh", false, "ask an installed PRISM again, and store its answers in testdata/prism")

// PRISM gives the answers of the model checker, so that a test needs none installed. They
// are stored in one file for each test, by a hash of the question. The flag -refresh renews them.
type PRISM struct {
	t       *testing.T
	answers map[string][]string // by hash
}

// NewPRISM reads the answers for a test or, with -refresh, arranges to write them.
func NewPRISM(t *testing.T) *PRISM {
	t.Helper()
	p, path := &PRISM{t, map[string][]string{}}, filepath.Join("testdata", "prism", t.Name()+".txt")
	if *refresh {
		t.Cleanup(func() { p.store(path) })
		return p
	}
	for line := range strings.Lines(string(Must(os.ReadFile(path))(t))) {
		fields := strings.Fields(line)
		p.answers[fields[0]] = fields[1:]
	}
	return p
}

func (p *PRISM) store(path string) {
	version := Must(exec.CommandContext(context.WithoutCancel(p.t.Context()), "prism", "-version").Output())(p.t)
	text := "# " + strings.TrimSpace(string(version)) + ": the hash of each question, and its results\n"
	for _, hash := range slices.Sorted(maps.Keys(p.answers)) {
		text += hash + " " + strings.Join(p.answers[hash], " ") + "\n"
	}
	Must(0, os.MkdirAll(filepath.Dir(path), 0o750))(p.t)
	Must(0, os.WriteFile(path, []byte(text), 0o600))(p.t)
}

// Ask returns the result of each property on the text of a model. The engine is a flag such as -explicit or -exact.
func (p *PRISM) Ask(engine, model string, properties ...string) (values []float64) {
	p.t.Helper()
	list := strings.Join(properties, ";\n") + ";\n"
	sum := sha256.Sum256([]byte(engine + strings.ReplaceAll(model, "\r", "") + list))
	hash := hex.EncodeToString(sum[:8])
	if *refresh {
		p.answers[hash] = p.run(engine, model, list)
	}
	if len(p.answers[hash]) != len(properties) {
		p.t.Fatalf("PRISM has %d results for the %d properties in %s; if the question is new, run the test with -refresh",
			len(p.answers[hash]), len(properties), list)
	}
	for _, result := range p.answers[hash] {
		values = append(values, Must(strconv.ParseFloat(result, 64))(p.t))
	}
	return values
}

func (p *PRISM) run(engine, model, properties string) (results []string) {
	p.t.Helper()
	out, err := exec.CommandContext(p.t.Context(), "prism", engine, "-epsilon", "1e-13", "-maxiters", "1000000",
		Write(p.t, "m.prism", model), Write(p.t, "m.props", properties)).Output()
	if err != nil {
		p.t.Fatalf("%v:\n%s", err, out)
	}
	for _, match := range regexp.MustCompile(`(?m)^Result: (\S+)`).FindAllStringSubmatch(string(out), -1) {
		result := strings.NewReplacer("true", "1", "false", "0").Replace(match[1])
		if exact, ok := new(big.Rat).SetString(result); ok {
			x, _ := exact.Float64()
			result = strconv.FormatFloat(x, 'g', -1, 64)
		}
		results = append(results, result)
	}
	return results
}
