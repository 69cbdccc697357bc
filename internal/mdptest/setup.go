package mdptest

import (
	"archive/tar"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"dtshrink/dtio"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/shrink/compressed"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// Root returns a path from the root of the module.
func Root(path string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(here), "..", "..", filepath.FromSlash(path))
}

// Require skips a test that needs a program which is missing, or fails it in CI.
func Require(t testing.TB, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err == nil {
		return
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is not installed", program)
	}
	t.Skipf("%s is not installed", program)
}

// Write puts files, given as names and texts in turn, in a new folder, and returns the path of the first.
func Write(t testing.TB, namesAndTexts ...string) string {
	t.Helper()
	folder := t.TempDir()
	for i := 0; i < len(namesAndTexts); i += 2 {
		if err := os.WriteFile(filepath.Join(folder, namesAndTexts[i]), []byte(namesAndTexts[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, namesAndTexts[0])
}

// Tar returns an archive of files, given as names and texts in turn.
func Tar(t testing.TB, namesAndTexts ...string) string {
	t.Helper()
	var packed strings.Builder
	archive := tar.NewWriter(&packed)
	for file := range slices.Chunk(namesAndTexts, 2) {
		Must(0, archive.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}))(t)
		Must(io.WriteString(archive, file[1]))(t)
	}
	Must(0, archive.Close())(t)
	return packed.String()
}

// Must returns a function that fails the test on an error, and otherwise returns the value.
func Must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// Load loads a model from text.
func Load(t testing.TB, text, property string) *mdp.Model {
	t.Helper()
	return Must(mdp.Load(t.Context(), Write(t, "model", text), mdp.Options{Property: property}))(t)
}

// Survive loads what a fuzzer made. If that is a model, its bounds must be in order.
func Survive(t testing.TB, path, property string) {
	t.Helper()
	m, err := mdp.Load(t.Context(), path, mdp.Options{Property: property, MaxStates: 200})
	if err != nil {
		return
	}
	r := Must(m.Range(t.Context()))(t)
	if !(r.Optimum.Low <= r.Optimum.High && r.Random.Low <= r.Random.High) {
		t.Errorf("got the bounds %+v", r)
	}
}

// Courier loads the example.
func Courier(t testing.TB) *mdp.Model {
	t.Helper()
	return Must(mdp.Load(t.Context(), Root("examples/courier/courier.prism"), mdp.Options{}))(t)
}

// Compress returns the decision MDP of a model, scored by its value.
func Compress(t testing.TB, m *mdp.Model) *compressed.MDP {
	t.Helper()
	list := Must(requirement.Measure(t.Context(), (*problem.Handle)(m).List(), nil, requirement.Options{}))(t)
	return Must(compressed.FromList(t.Context(), list))(t).MDP
}

// Bind binds a tree that uses the model's own names.
func Bind(t testing.TB, m *mdp.Model, root *tree.Node) *mdp.Policy {
	t.Helper()
	return Must(m.Bind(t.Context(), root, mdp.Names{}))(t)
}

// BindFile binds the tree or the scheduler in a file.
func BindFile(ctx context.Context, m *mdp.Model, path string, names mdp.Names) (*mdp.Policy, error) {
	c, err := dtio.Read(path)
	if err != nil {
		return nil, err
	}
	if c.Tree == nil {
		return m.BindScheduler(ctx, c.Scheduler, names)
	}
	return m.Bind(ctx, c.Tree, names)
}

// Each runs a check on some random models for each objective. A failure prints the model.
func Each(t *testing.T, seeds, mostStates int, check func(t *testing.T, brute *MDP, m *mdp.Model, seed uint64)) {
	t.Helper()
	for _, o := range Objectives() {
		t.Run(o.Path+o.direction(), func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(seeds) {
				brute := Random(o, seed, mostStates)
				func() {
					defer func() {
						if t.Failed() {
							t.Fatalf("seed %d, %s\n%s", seed, o, brute.DRN())
						}
					}()
					check(t, brute, Load(t, brute.DRN(), o.String()), seed)
				}()
			}
		})
	}
}
