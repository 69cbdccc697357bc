package viz

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"dtshrink/internal/model/feature"
	"dtshrink/tree"
)

// tikzTop makes a document of the file, unless one has begun already: from then on, \@onlypreamble is \@notprerr.
const tikzTop = `% A decision tree, written by dtshrink. Compile this file alone, or \input it in a document that has
% \usepackage{forest}. It takes the document's font.
\expandafter\ifx\csname @onlypreamble\expandafter\endcsname\csname @notprerr\endcsname
  \def\dtshrinkbegin{}\def\dtshrinkend{}%
\else
  \def\dtshrinkbegin{\documentclass[border=4pt]{standalone}\usepackage{forest}\begin{document}}%
  \def\dtshrinkend{\end{document}}%
\fi
\dtshrinkbegin
`

const tikzStyles = `\begin{forest}
  for tree={draw, font=\small, align=center, anchor=north, inner sep=2.5pt, s sep=6pt, l sep=22pt,
    parent anchor=south, child anchor=north},
  action/.style={rounded corners=4pt, fill=#1},
  answer/.style={edge label={node[pos=0.7, fill=white, inner sep=1pt, font=\scriptsize] {#1}}},
`

// widestTikZ is the size, in pixels of the SVG, beyond which TeX's dimensions of at most 16,383 pt may not suffice.
const widestTikZ = 16_000

// WriteTikZ writes a tree as a picture for LaTeX's package forest. The file compiles alone, and can be \input.
func WriteTikZ(w io.Writer, root *tree.Node, o Options) error {
	d, err := newDrawing(root, o)
	if err != nil {
		return err
	}
	if _, width, height := d.layOut(); max(width, height) > widestTikZ {
		return errors.New("the picture would be larger than TeX allows; fold it with viz.Options.MaxDepth")
	}
	var out, nodes strings.Builder
	out.WriteString(tikzTop)
	defined := map[string]bool{"": true}
	for _, b := range d.boxes {
		if !defined[b.colour] {
			defined[b.colour] = true
			fmt.Fprintf(&out, "\\definecolor{dt%s}{HTML}{%s}%%\n", b.colour[1:], strings.ToUpper(b.colour[1:]))
		}
	}
	writeForest(&nodes, d.top, 1)
	out.WriteString(tikzStyles + nodes.String())
	if legend := d.legend(); legend != nil {
		out.WriteString("  \\node[anchor=north west, align=left, font=\\scriptsize] " +
			"at (current bounding box.south west) {%\n")
		for i, line := range legend {
			if i > 0 {
				out.WriteString("\\\\\n")
			}
			indent := len(line) - len(strings.TrimLeft(line, " "))
			out.WriteString(`    \strut` + strings.Repeat(`\quad`, indent/4) + "{}" + inTeX(line[indent:]))
		}
		out.WriteString("};\n")
	}
	out.WriteString("\\end{forest}%\n\\dtshrinkend\n")
	_, err = io.WriteString(w, out.String())
	return err
}

func writeForest(out *strings.Builder, b *box, depth int) {
	lines, indent := b.lines(), strings.Repeat("  ", min(depth, feature.DeepestIndent))
	for i, line := range lines {
		lines[i] = "{}" + inTeX(line)
	}
	options := []string{"{" + strings.TrimPrefix(strings.Join(lines, `\\`), "{}") + "}"}
	switch b.shape {
	case leafShape:
		options = append(options, "action=dt"+b.colour[1:])
	case foldedShape:
		options = append(options, "densely dotted")
	}
	if b.fallsBack {
		options = append(options, "double")
	}
	if b.number > 0 {
		const texPoints = 0.6 // for a point of the SVG, whose font is larger
		edge := fmt.Sprintf("line width=%.2fpt", texPoints*b.thickness)
		if b.isDashed {
			edge += ", dashed"
		}
		options = append(options, "answer={"+inTeX(b.answer)+"}", "edge={"+edge+"}")
	}
	if out.WriteString(indent + "[" + strings.Join(options, ", ")); len(b.children) > 0 {
		out.WriteString("\n")
		for _, child := range b.children {
			writeForest(out, child, depth+1)
		}
		out.WriteString(indent)
	}
	out.WriteString("]\n")
}

// texCommands spells the characters that TeX would read as something else, or that its default fonts lack.
var texCommands = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '#': `\#`, '$': `\ensuremath{\$}`, '%': `\%`, '&': `\&`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\ensuremath{<}`, '>': `\ensuremath{>}`,
	'|': `\ensuremath{|}`, '"': `\texttt{\char34}`, '\'': `\ensuremath{{}'}`, '`': "\\`{}",
	'-': `\ensuremath{-}`, '≤': `\ensuremath{\leq}`, '≥': `\ensuremath{\geq}`, '…': `\ldots{}`, '°': `\textdegree{}`,
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`, '\n': " ",
}

// greek names the letters from α to ω. Omicron has no command.
var greek = strings.Fields(`\alpha \beta \gamma \delta \epsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o
	\pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega`)

// texAccents has the commands for the combining marks that every font encoding has.
var texAccents = map[rune]string{
	0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x304: "=", 0x306: "u", 0x307: ".", 0x308: `"`,
	0x30a: "r", 0x30b: "H", 0x30c: "v", 0x327: "c",
}

// inTeX writes a name as text for pdflatex. A character that it cannot set becomes its code, as in <U+4E2D>.
func inTeX(name string) string {
	var text strings.Builder
	for _, r := range norm.NFC.String(printable(name)) {
		parts := []rune(norm.NFD.String(string(r)))
		switch {
		case texCommands[r] != "":
			text.WriteString(texCommands[r])
		case r < unicode.MaxASCII:
			text.WriteRune(r)
		case 'α' <= r && r <= 'ω':
			text.WriteString(`\ensuremath{` + greek[r-'α'] + "}")
		case len(parts) == 2 && parts[0] < unicode.MaxASCII && texAccents[parts[1]] != "":
			fmt.Fprintf(&text, `\%s{%c}`, texAccents[parts[1]], parts[0])
		default:
			fmt.Fprintf(&text, `\ensuremath{\langle}U+%04X\ensuremath{\rangle}`, r)
		}
	}
	return text.String()
}
