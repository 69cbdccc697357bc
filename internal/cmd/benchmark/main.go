// Command benchmark reduces every case of a corpus with several seeds, and rewrites
// the table and the plot of docs/benchmarks.md. From the root of the repository:
//
//	go run ./internal/cmd/benchmark [-seeds 5] CORPUS
//
// CORPUS has a folder for each case, with tree.json and case.json (model, property, constants, source). Its targets.tsv
// has the columns case, published_0.01 and published_seconds.
package main

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"dtshrink/internal/atomicfile"
)

// result is one case: what targets.tsv and case.json say of it, and what dtshrink made of it.
type result struct {
	Name                        string
	Model, Property, Constants  string
	Source                      string
	Published, PublishedSeconds int

	runs []outcome
}

// outcome is one run.
type outcome struct {
	States, Nodes int
	InputNodes    int     `json:"input_nodes"`
	LowerBound    int     `json:"lower_bound"`
	SecondsToBest float64 `json:"seconds_to_best"`
	Seconds       float64
	Megabytes     int64
}

func main() {
	seeds := flag.Int("seeds", 5, "the `number` of runs of each case")
	if flag.Parse(); flag.NArg() != 1 || *seeds < 1 {
		log.Fatal("usage: benchmark [-seeds NUMBER] CORPUS")
	}
	if err := run(flag.Arg(0), *seeds); err != nil {
		log.Fatal(err)
	}
}

func run(corpus string, seeds int) error {
	results, err := readTargets(filepath.Join(corpus, "targets.tsv"))
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "dtshrink")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	binary := filepath.Join(scratch, "dtshrink.exe")
	if out, err := exec.Command("go", "build", "-o", binary, "./cmd/dtshrink").CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w: %s", err, out)
	}
	for i := range results {
		if err := results[i].measure(binary, filepath.Join(corpus, results[i].Name), seeds); err != nil {
			return fmt.Errorf("%s: %w", results[i].Name, err)
		}
	}
	const page = "docs/benchmarks.md"
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	text = regexp.MustCompile(`(?s)<!-- table -->.*<!-- end -->`).ReplaceAllLiteral(text,
		[]byte("<!-- table -->\n"+table(results)+"<!-- end -->"))
	return atomicfile.Write(atomicfile.File{Path: page, Content: text},
		atomicfile.File{Path: "docs/benchmarks.svg", Content: []byte(plot(results))})
}

func readTargets(path string) ([]result, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, fmt.Errorf("%s is no table: %w", path, err)
	}
	var results []result
	for _, row := range rows[1:] {
		number := func(column string) (n int) {
			if i := slices.Index(rows[0], column); i >= 0 {
				n, _ = strconv.Atoi(row[i]) // an empty cell is 0
			}
			return n
		}
		results = append(results, result{Name: row[0], Published: number("published_0.01"),
			PublishedSeconds: number("published_seconds")})
	}
	return results, nil
}

func (r *result) measure(binary, folder string, seeds int) error {
	text, err := os.ReadFile(filepath.Join(folder, "case.json"))
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, r); err != nil {
		return err
	}
	for seed := 1; seed <= seeds; seed++ {
		o, err := timed(exec.Command(binary, "reduce", filepath.Join(folder, r.Model), filepath.Join(folder, "tree.json"),
			"--prop", r.Property, "--const", r.Constants, "--error", "0.01", "--seed", strconv.Itoa(seed), "--json", "--quiet"))
		if err != nil {
			return err
		}
		log.Printf("%s, seed %d: %d nodes in %.1f s", r.Name, seed, o.Nodes, o.Seconds)
		r.runs = append(r.runs, o)
	}
	return nil
}

func timed(reduce *exec.Cmd) (o outcome, err error) {
	reduce.Stderr = os.Stderr
	start := time.Now()
	summary, err := reduce.Output()
	if err != nil {
		return o, err
	}
	err = json.Unmarshal(summary, &o)
	o.Seconds, o.Megabytes = time.Since(start).Seconds(), peakMegabytes(reduce.ProcessState)
	return o, err
}
