// Package output writes a tree in any format that dtshrink has, given the extension of a file.
//
// It takes the steps that the formats need of a model: it reads the tree against the model, puts it
// in the model's names, and follows its runs. Packages dtio and viz have the single writers.
package output

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf16"

	"dtshrink/check"
	"dtshrink/dtio"
	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/certify/verdict"
	"dtshrink/mdp"
	"dtshrink/reduce"
	"dtshrink/table"
	"dtshrink/tree"
	"dtshrink/viz"
)

// Tree is a tree with all that its outputs can show. Only Root is needed. It is not safe for concurrent use.
type Tree struct {
	Root  *tree.Node
	Model *mdp.Model
	// Table is the table that Root was made for, in place of a Model.
	Table *table.Table
	// Before is the tree that Root was made from, if there is neither a Model nor a Table.
	Before *tree.Node
	// Input is the policy that Root was made from. If Root needs mdp.Names, it is Root as it was bound with them.
	Input *mdp.Policy

	// Job, if set, is what Root was made for. The JSON records it.
	Job *dtio.Job

	// MaxDepth, if positive, is the number of tests below which diagrams are folded.
	MaxDepth int
	// Name begins every name in a C header. It is "tree" if it is empty.
	Name string
	// Integers says that the variables are whole numbers, where there is neither a Model nor a Table to tell.
	Integers bool
	// Vars and Actions number the names in C where there is no Model, as in dtio.COptions.
	Vars, Actions []string

	// Report has what the caller wants in the HTML report, such as its title. Write adds the verdict, the trees, the map
	// and the figures, as far as the next fields tell them.
	Report viz.Report
	// Asked is what was asked of Root, beside the properties of the Model.
	Asked check.Options
	// If Evaluation is set and none of the results below is, the report checks Root on the Model for what was Asked.
	Evaluation *mdp.Evaluation
	// Deprecated: Requirements is not read. The report has the figures of its own check.
	Requirements []mdp.Requirement
	// At most one of these is set, to the result that Root came from, or to that of checking it.
	Reduction      *reduce.Result
	TableReduction *reduce.TableResult
	Check          *check.Result
	Sources        []viz.Row // the last rows of the report: what it is about

	// Deadline, unless it is zero, is when diagrams and the report do without the runs of the tree, with a warning.
	Deadline time.Time
	// Warn, if set, is told once of each thing that a reader of the outputs must know.
	Warn func(message string)

	judged
	policy   *mdp.Policy // of Root; bound when first needed
	usage    *mdp.Usage
	warnings []string
}

type judged = verdict.Carried[*verdict.Verdict]

// format is a way to write a tree.
type format struct {
	write func(*Tree, context.Context, io.Writer) error
	// showsRuns says that the format follows the runs of the tree, which it can also do without.
	showsRuns bool
}

// formats has the outputs by extension. A new output needs only an entry here.
var formats = map[string]format{
	".json":  {write: (*Tree).writeJSON},
	".txt":   {write: (*Tree).writeText},
	".c":     {write: (*Tree).writeC},
	".h":     {write: (*Tree).writeHeader},
	".csv":   {write: (*Tree).writeCSV},
	".py":    {write: (*Tree).writePython},
	".prism": {write: (*Tree).writeClosedPRISM},
	".drn":   {write: (*Tree).writeClosedDRN},
	".html":  {(*Tree).writeReport, true},
	".dot":   diagram(viz.WriteDOT),
	".gv":    diagram(viz.WriteDOT),
	".svg":   diagram(viz.WriteSVG),
	".tex":   diagram(viz.WriteTikZ),
	".mmd":   {(*Tree).writeMermaid, true},
	".png":   picture("png"),
	".pdf":   picture("pdf"),
}

// Extensions lists the extensions that Write knows, such as ".json".
func Extensions() []string { return slices.Sorted(maps.Keys(formats)) }

// ShowsRuns reports whether the output with an extension follows the runs of a tree, which on a large model takes time.
func ShowsRuns(extension string) bool { return formats[extension].showsRuns }

// Write writes the tree in the format of an extension, such as ".svg".
func (t *Tree) Write(ctx context.Context, w io.Writer, extension string) error {
	f, known := formats[extension]
	if !known {
		return fmt.Errorf("the extension is %q, want one of %s", extension, strings.Join(Extensions(), ", "))
	}
	if t.Input != nil && treeOf(t.Input) == t.Root {
		t.policy = t.Input
	}
	if t.Model != nil && t.policy == nil && extension != ".json" {
		var err error
		if t.policy, err = t.Model.Bind(ctx, t.Root, mdp.Names{}); err != nil {
			return err
		}
	}
	return f.write(t, ctx, w)
}

// treeOf returns the tree that a policy was read from, or nil for a scheduler.
func treeOf(p *mdp.Policy) *tree.Node { return (*bind.Handle)(p).Policy().Tree }

func (t *Tree) warn(message string) {
	if t.Warn != nil && !slices.Contains(t.warnings, message) {
		t.Warn(message)
	}
	t.warnings = append(t.warnings, message)
}

// ifTimeAllows works out a part of an output. If the Deadline passes first, it warns that the part is left out.
func (t *Tree) ifTimeAllows(ctx context.Context, part string, work func(context.Context) error) error {
	if t.Deadline.IsZero() {
		return work(ctx)
	}
	hurried, cancel := context.WithDeadline(ctx, t.Deadline)
	defer cancel()
	err := hurried.Err()
	if err == nil {
		err = work(hurried)
	}
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		t.warn("output.Tree.Deadline left no time for " + part + "; output.Tree.Write with no deadline adds that")
		return nil
	}
	return err
}

// measure counts the visits of the nodes.
func (t *Tree) measure(ctx context.Context) error {
	if t.usage != nil || t.Model == nil {
		return nil
	}
	return t.ifTimeAllows(ctx, "the visits", func(ctx context.Context) error {
		usage, err := t.Model.Usage(ctx, t.policy)
		t.usage = usage
		return err
	})
}

// diagram returns the format that a writer of package viz draws.
func diagram(write func(io.Writer, *tree.Node, viz.Options) error) format {
	return format{showsRuns: true, write: func(t *Tree, ctx context.Context, w io.Writer) error {
		if err := t.measure(ctx); err != nil {
			return err
		}
		return write(w, t.Root, viz.Options{MaxDepth: t.MaxDepth, Usage: t.usage, Real: t.isReal()})
	}}
}

// picture returns a format that Graphviz draws.
func picture(kind string) format {
	return format{showsRuns: true, write: func(t *Tree, ctx context.Context, w io.Writer) error {
		draw := func(w io.Writer, root *tree.Node, o viz.Options) error {
			return viz.WritePicture(ctx, w, kind, root, o)
		}
		return diagram(draw).write(t, ctx, w)
	}}
}

// By default, Mermaid draws no chart with more edges, or with more characters as JavaScript counts them.
const (
	mostMermaidEdges = 500
	mostMermaidText  = 50_000
)

func (t *Tree) writeMermaid(ctx context.Context, w io.Writer) error {
	var chart strings.Builder
	if err := diagram(viz.WriteMermaid).write(t, ctx, &chart); err != nil {
		return err
	}
	text := chart.String()
	edges := strings.Count(text, `"| n`) // each edge ends so, and no label has these characters
	if length := len(utf16.Encode([]rune(text))); length > mostMermaidText || edges > mostMermaidEdges {
		t.warn(fmt.Sprintf("the chart has %d characters and %d edges, but by default Mermaid draws at most %d and %d; "+
			"fold the tree with viz.Options.MaxDepth", length, edges, mostMermaidText, mostMermaidEdges))
	}
	_, err := io.WriteString(w, text)
	return err
}

func (t *Tree) writeJSON(_ context.Context, w io.Writer) error {
	if t.Job != nil {
		return dtio.WriteCheckpoint(w, t.Root, *t.Job)
	}
	return dtio.WriteJSON(w, t.Root)
}

func (t *Tree) writeText(ctx context.Context, w io.Writer) (err error) {
	var legend []mdp.Explanation
	if t.Model != nil {
		if legend, err = t.Model.Legend(ctx, t.policy); err != nil {
			return err
		}
	}
	return dtio.WriteTextWithLegend(w, t.Root, legend)
}

func (t *Tree) writeCSV(ctx context.Context, w io.Writer) error {
	switch {
	case t.Model != nil:
		return dtio.WriteCSV(ctx, w, t.policy)
	case t.Table != nil:
		return dtio.WriteTableCSV(ctx, w, t.Table, t.Root)
	}
	return errors.New("a table needs states, so it needs a model or the table that the tree was made for")
}

var errNoModel = errors.New("a closed model needs the model")

func (t *Tree) writeClosedDRN(ctx context.Context, w io.Writer) error {
	if t.Model == nil {
		return errNoModel
	}
	return t.Model.WriteClosedDRN(ctx, w, t.policy)
}

func (t *Tree) writeClosedPRISM(_ context.Context, w io.Writer) error {
	if t.Model == nil {
		return errNoModel
	}
	err := t.Model.WriteClosedPRISM(w, t.policy)
	if err == nil && (*problem.Handle)(t.Model).List().Close(t.policy.Named()).Property != "" {
		t.warn(problem.OtherProperty)
	}
	return err
}

// isReal reports whether the variables may take any real value, as they may unless a model says otherwise.
func (t *Tree) isReal() bool { return t.Table != nil || t.Before != nil || t.Root.Grid != nil }
