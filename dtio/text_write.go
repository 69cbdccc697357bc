package dtio

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"dtshrink/internal/format/treetext"
	"dtshrink/mdp"
	"dtshrink/tree"
)

// WriteText writes a tree as indented text, in the manner of PAYNT. Comments at
// the end list the commands of the leaves that have one, and the grid if a test reads it.
func WriteText(w io.Writer, root *tree.Node) error { return WriteTextWithLegend(w, root, nil) }

// WriteTextWithLegend is WriteText with further comments, from mdp.Model.Legend.
func WriteTextWithLegend(w io.Writer, root *tree.Node, legend []mdp.Explanation) error {
	if err := root.Validate(); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	commands := map[string]string{}
	var write func(n *tree.Node, indent string)
	write = func(n *tree.Node, indent string) {
		if n.Test == nil {
			_, _ = out.WriteString(indent + treetext.Leaf(n.Actions) + "\n")
			if n.Command != "" {
				commands[n.Actions[0]] = n.Command
			}
			return
		}
		test := treetext.Quoted(n.Test)
		for i, child := range n.Children {
			heading := "else"
			if test.Kind == tree.MultiWay {
				heading = "case " + test.Var + " in {" + strings.Trim(test.Branch(i), "{}") + "}"
			} else if i == 0 {
				heading = "if " + test.String()
			}
			_, _ = out.WriteString(indent + heading + ":\n")
			write(child, indent+"  ")
		}
	}
	write(root, "")
	for _, line := range treetext.GridLines(root) {
		_, _ = out.WriteString("# " + line + "\n")
	}
	sources := map[string][]mdp.Command{}
	for _, e := range legend {
		sources[e.Action] = e.Commands
	}
	for _, action := range slices.Sorted(maps.Keys(commands)) {
		_, _ = fmt.Fprintf(out, "# %s is %q\n%s",
			treetext.Leaf([]string{action}), commands[action], sourceLines(sources[action]))
	}
	for _, e := range legend {
		if commands[e.Action] == "" {
			_, _ = fmt.Fprintf(out, "# %s is %s\n%s",
				treetext.Leaf([]string{e.Action}), oneLine(e.Meaning), sourceLines(e.Commands))
		}
	}
	return out.Flush()
}

func sourceLines(commands []mdp.Command) (lines string) {
	for _, c := range commands {
		lines += "#   " + oneLine(fmt.Sprintf("%s:%d: %s", c.File, c.Line, c.Text)) + "\n"
	}
	return lines
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ").Replace
