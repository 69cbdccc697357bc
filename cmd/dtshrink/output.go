package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"dtshrink/dtio"
	"dtshrink/internal/atomicfile"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/shrink/portfolio"
	"dtshrink/mdp"
	"dtshrink/tree"
	"dtshrink/viz"
)

// product is what a command has to write.
type product struct {
	root      *tree.Node
	in        *input // nil with no model
	summary   *summary
	fold      int           // the depth at which diagrams are folded
	numbering dtio.COptions // for C with no model
	points    []viz.Point
	extra     []atomicfile.File

	policy   *mdp.Policy // of root; bound when first needed
	usage    *mdp.Usage
	warnings []string
	leftOut  []string // what the outputs had no time for
}

type writer func(ctx context.Context, w io.Writer, p *product) error

var writers = map[string]writer{
	".json": func(_ context.Context, w io.Writer, p *product) error { return dtio.WriteJSON(w, p.root) },
	".txt":  writeText,
	".dot":  diagram(""), ".gv": diagram(""), ".svg": diagram("svg"), ".png": diagram("png"), ".pdf": diagram("pdf"),
	".html":  writeReport,
	".c":     writeC,
	".py":    writePython,
	".prism": writeClosedPRISM,
	".drn": func(ctx context.Context, w io.Writer, p *product) error {
		if err := p.bind(ctx); err != nil {
			return err
		}
		return p.in.model.WriteClosedDRN(ctx, w, p.policy)
	},
}

func extensions() []string { return slices.Sorted(maps.Keys(writers)) }

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func (p *product) bind(ctx context.Context) (err error) {
	if p.policy == nil && p.in != nil {
		p.policy, err = p.in.model.Bind(ctx, p.root, mdp.Names{})
	}
	return err
}

// measure counts the visits of the nodes, unless ctx ends first.
func (p *product) measure(ctx context.Context) (err error) {
	if p.usage != nil || p.in == nil {
		return nil
	}
	if err = ctx.Err(); err == nil {
		err = p.bind(ctx)
	}
	if err == nil {
		p.usage, err = p.in.model.Usage(ctx, p.policy)
	}
	return p.doWithout("the visits", err)
}

// doWithout notes that a part of an output is left out if an error says that time is up. It returns any other error.
func (p *product) doWithout(part string, err error) error {
	if !portfolio.Ended(err) {
		return err
	}
	if !slices.Contains(p.leftOut, part) {
		p.leftOut = append(p.leftOut, part)
	}
	return nil
}

func (p *product) whatIsLeftOut() string {
	return "the --timeout left no time for " + strings.Join(p.leftOut, " and ") + "; dtshrink export --model adds that"
}

// showsRuns reports whether an output follows the runs of the tree, which it can also do without.
func showsRuns(path string) bool {
	return slices.Contains([]string{".dot", ".gv", ".svg", ".png", ".pdf", ".html"}, extension(path))
}

func diagram(picture string) writer {
	return func(ctx context.Context, w io.Writer, p *product) error {
		if err := p.measure(ctx); err != nil {
			return err
		}
		o := viz.Options{MaxDepth: p.fold, Usage: p.usage}
		if picture == "" {
			return viz.WriteDOT(w, p.root, o)
		}
		return viz.WritePicture(context.WithoutCancel(ctx), w, picture, p.root, o)
	}
}

func writeText(ctx context.Context, w io.Writer, p *product) error {
	if p.in == nil {
		return dtio.WriteText(w, p.root)
	}
	if err := p.bind(ctx); err != nil {
		return err
	}
	legend, err := p.in.model.Legend(ctx, p.policy)
	if err != nil {
		return err
	}
	return dtio.WriteTextWithLegend(w, p.root, legend)
}

func writeClosedPRISM(ctx context.Context, w io.Writer, p *product) error {
	if err := p.bind(ctx); err != nil {
		return err
	}
	if err := p.in.model.WriteClosedPRISM(w, p.policy); err != nil {
		return err
	}
	if (*problem.Handle)(p.in.model).List().Close(p.policy.Named()).Property != "" {
		p.warnings = append(p.warnings, "the property would mean something else on the closed model; check the one in the comment at its top")
	}
	return nil
}

// named returns the tree to write as code, and the model if it is in that model's names.
func (p *product) named(ctx context.Context) (*tree.Node, *mdp.Model, error) {
	if err := p.bind(ctx); err != nil || p.in == nil || p.policy.Named() == nil {
		return p.root, nil, err
	}
	return p.policy.Named(), p.in.model, nil
}

func writeC(ctx context.Context, w io.Writer, p *product) error {
	root, m, err := p.named(ctx)
	if err != nil {
		return err
	}
	o := p.numbering
	o.Model = m
	return dtio.WriteC(w, root, o)
}

func writePython(ctx context.Context, w io.Writer, p *product) error {
	root, m, err := p.named(ctx)
	if err != nil {
		return err
	}
	return dtio.WritePython(w, root, dtio.PythonOptions{Model: m})
}

// checkOutputs finds, before any work is done, what would keep an output from being written.
func checkOutputs(c *cli.Context) error {
	for _, path := range c.StringSlice("output") {
		switch ext := extension(path); {
		case writers[ext] == nil:
			return usagef("-o %s: the extension must be one of %s", path, strings.Join(extensions(), ", "))
		case (ext == ".prism" || ext == ".drn") && c.Command.Name == "export" && !c.IsSet("model"):
			return usagef("-o %s needs --model", path)
		case ext == ".svg" || ext == ".png" || ext == ".pdf":
			if err := viz.FindGraphviz(); err != nil {
				return err
			}
		}
		if err := checkWritable(c, path); err != nil {
			return err
		}
	}
	return nil
}

func checkWritable(c *cli.Context, path string) error {
	if slices.ContainsFunc(inputPaths(c), func(input string) bool { return sameFile(input, path) }) {
		return usagef("writing %s would overwrite an input; choose another name", path)
	}
	return atomicfile.Check(path)
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// render returns the content of an output. One that shows the runs of the tree is hurried.
func (p *product) render(ctx, hurried context.Context, path string) ([]byte, error) {
	var content bytes.Buffer
	write := writers[extension(path)]
	var err error
	if showsRuns(path) {
		err = write(hurried, &content, p)
	} else {
		err = write(ctx, &content, p)
	}
	return content.Bytes(), err
}

// deliver writes every output, and then prints the summary. With no output, it prints the tree too.
func (r *run) deliver(p *product) error {
	r.meter.phase("writing")
	r.stamp(p.summary)
	if p.in != nil {
		p.summary.addCounter(p.in.model, p.root)
	}
	// A tree that has been found is written even after an interruption.
	ctx, files, paths := context.WithoutCancel(r.Context.Context), p.extra, r.StringSlice("output")
	hurried, cancel := r.hurried()
	defer cancel()
	for _, path := range paths {
		content, err := p.render(ctx, hurried, path)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		files = append(files, atomicfile.File{Path: path, Content: content})
	}
	if r.warnAll(p.warnings); p.leftOut != nil {
		r.warn(p.whatIsLeftOut())
	}
	if err := atomicfile.Write(files...); err != nil {
		return err
	}
	if r.meter.stop(); len(files) == 0 && !r.Bool("json") {
		if err := writeText(ctx, os.Stdout, p); err != nil || r.Bool("quiet") || p.in == nil {
			return err
		}
		p.summary.lines = append([]viz.Row{{}}, p.summary.lines...)
	}
	return r.print(p.summary)
}
