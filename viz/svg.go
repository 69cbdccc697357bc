package viz

import (
	"fmt"
	"html"
	"io"
	"math"
	"strings"

	"dtshrink/tree"
)

// WriteSVG draws a tree. It needs no other program.
func WriteSVG(w io.Writer, root *tree.Node, o Options) error {
	d, err := newDrawing(root, o)
	if err != nil {
		return err
	}
	picture, _ := d.svg(d.legend())
	_, err = io.WriteString(w, `<?xml version="1.0" encoding="UTF-8"?>`+"\n"+picture)
	return err
}

// svgWriter writes the elements of a picture. Each has its colours as attributes, which a report's style overrides.
type svgWriter struct {
	out strings.Builder
	*look
}

const svgTop = `<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f" ` +
	`role="img" aria-label="A decision tree" font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" ` +
	`font-size="%d" text-anchor="middle" xml:space="preserve">
<rect class="paper" width="100%%" height="100%%" fill="#fff"/>
`

// svg returns a drawing as an svg element, with a legend below it, and the width of that.
func (d *drawing) svg(legend []string) (string, float64) {
	top, width, height := d.layOut()
	s := &svgWriter{look: d.look}
	s.subtree(top, nil)
	for _, line := range legend {
		line = printable(strings.ReplaceAll(line, "\n", " "))
		height += smallLineHeight
		width = max(width, textWidth(line, smallFont)+2*pictureMargin)
		s.text(`class="note" text-anchor="start"`, pictureMargin, height, line, smallFont)
	}
	if legend != nil {
		height += pictureMargin
	}
	return fmt.Sprintf(svgTop, math.Ceil(width), math.Ceil(height), boxFont) + s.out.String() + "</svg>\n", width
}

// text writes a line. Its length is fixed, so that it fits its box in any font.
func (s *svgWriter) text(attributes string, x, baseline float64, line string, size float64) {
	if strings.TrimSpace(line) == "" {
		return
	}
	if size != boxFont {
		attributes += fmt.Sprintf(` font-size="%v"`, size)
	}
	fmt.Fprintf(&s.out, `<text %s x="%.1f" y="%.1f" textLength="%.1f" lengthAdjust="spacingAndGlyphs">%s</text>`+"\n",
		attributes, x, baseline, textWidth(line, size), html.EscapeString(line))
}

func (s *svgWriter) subtree(p, parent *placed) {
	s.out.WriteString("<g")
	if s.lines != nil {
		fmt.Fprintf(&s.out, ` data-line="%d"`, s.lines[p.node])
	}
	if s.differing[p.node] {
		s.out.WriteString(` class="differing"`)
	}
	if s.out.WriteString(">"); p.visits != "" {
		s.out.WriteString("<title>" + p.visits + "</title>")
	}
	if s.out.WriteString("\n"); parent != nil {
		s.edge(parent, p)
	}
	s.box(p)
	s.out.WriteString("</g>\n")
	for _, child := range p.below {
		s.subtree(child, p)
	}
}

func (s *svgWriter) edge(from, to *placed) {
	const descent = 4 // from the baseline of an answer to its box
	end, style := to.y-answerHeight, ""
	if to.isDashed {
		style = ` stroke-dasharray="5 3"`
	}
	middle := (from.rowBottom + end) / 2
	fmt.Fprintf(&s.out, `<path class="edge" d="M%.1f %.1fV%.1fC%.1[1]f %.1[4]f %.1f %.1[4]f %.1[5]f %.1f" `+
		`fill="none" stroke="#333" stroke-width="%.2f"%s/>`+"\n",
		from.x, from.y+from.height, from.rowBottom, middle, to.x, end, to.thickness, style)
	answer := printable(strings.ReplaceAll(to.answer, "\n", " "))
	s.text(`class="answer" fill="#444"`, to.x, to.y-descent, answer, smallFont)
}

func (s *svgWriter) box(p *placed) {
	const leafRadius, secondBorder, ascent = 8, 2.5, 13
	rect := func(attributes string, grown, radius float64) {
		fmt.Fprintf(&s.out, `<rect %s x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="%v" stroke="#333"/>`+"\n",
			attributes, p.x-p.width/2-grown, p.y-grown, p.width+2*grown, p.height+2*grown, radius)
	}
	class := `class="question"`
	switch p.shape {
	case leafShape:
		if class = `class="action"`; p.fallsBack {
			rect(`class="border" fill="none"`, secondBorder, leafRadius+secondBorder)
		}
		rect(`class="box" fill="`+p.colour+`"`, 0, leafRadius)
	case foldedShape:
		rect(`class="box test" fill="#fff" stroke-dasharray="2 2"`, 0, 0)
	default:
		rect(`class="box test" fill="#fff"`, 0, 0)
	}
	for i, line := range p.lines() {
		s.text(class, p.x, p.y+boxMargin+ascent+float64(i)*lineHeight, line, boxFont)
	}
}
