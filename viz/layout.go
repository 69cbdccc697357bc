package viz

import (
	"slices"
	"unicode"

	"golang.org/x/text/width"
)

// The measures of a picture, in pixels.
const (
	boxFont, smallFont = 14, 10 // the latter is for answers and the legend
	lineHeight         = 16
	smallLineHeight    = 12
	boxPadding         = 7 // to the left and the right of the text
	boxMargin          = 4 // above and below it
	boxGap             = 9 // between neighbours, which leaves room for a double border
	edgeHeight         = 22
	answerHeight       = 14
	pictureMargin      = 4
)

// placed is a box with its place. It has a row to itself and its neighbours, and its answer stands right above it. The
// edges run between the rows, so nothing overlaps.
type placed struct {
	*box
	x, y          float64 // of the middle of its top
	width, height float64
	room          float64 // the width of the box or of its answer
	rowBottom     float64
	below         []*placed
}

// layOut places the boxes of a drawing as Reingold and Tilford do: each subtree stands as near to its left neighbour as
// their outlines allow, and each box stands midway above its children.
func (d *drawing) layOut() (top *placed, width, height float64) {
	var rowHeights []float64
	top, _ = arrange(d.top, 0, &rowHeights)
	height = top.settle(0, pictureMargin, rowHeights)
	var all []*placed
	left, right := 0.0, 0.0
	for row := []*placed{top}; len(row) > 0; {
		if len(d.boxes) > mostUnsqueezed {
			squeeze(row)
		}
		left, right = min(left, row[0].x-row[0].room/2), max(right, row[len(row)-1].x+row[len(row)-1].room/2)
		var next []*placed
		for _, p := range row {
			next = append(next, p.below...)
		}
		all, row = append(all, row...), next
	}
	for _, p := range all {
		p.x += pictureMargin - left
	}
	return top, right - left + 2*pictureMargin, height + pictureMargin
}

// A large tree leaves wide gaps between its subtrees. So with more than mostUnsqueezed boxes, each is drawn towards the
// middle, to squeezedShare of its distance.
const (
	mostUnsqueezed = 63
	squeezedShare  = 0.75 // [0.6, 1]
)

// squeeze moves the boxes of a row as near to their squeezed places as their order and their gaps allow, by least
// squares. Boxes that would overlap are pooled into a block, which moves as one.
func squeeze(row []*placed) {
	type block struct {
		count int
		shift float64 // the sum of what its boxes want to add to their offsets
	}
	var blocks []block
	offsets := make([]float64, len(row)) // the places if all boxes stood as close as they can
	for i, p := range row {
		if i > 0 {
			offsets[i] = offsets[i-1] + (row[i-1].room+p.room)/2 + boxGap
		}
		b := block{1, squeezedShare*p.x - offsets[i]}
		for n := len(blocks); n > 0 && blocks[n-1].shift/float64(blocks[n-1].count) > b.shift/float64(b.count); n-- {
			b, blocks = block{b.count + blocks[n-1].count, b.shift + blocks[n-1].shift}, blocks[:n-1]
		}
		blocks = append(blocks, b)
	}
	for _, b := range blocks {
		for i, p := range row[:b.count] {
			p.x = offsets[i] + b.shift/float64(b.count)
		}
		row, offsets = row[b.count:], offsets[b.count:]
	}
}

// extent is what a subtree takes up of one row, measured from the middle of its top box.
type extent struct{ left, right float64 }

// arrange sizes the boxes of a subtree, and sets the x of each child relative to its parent. It returns the outline of
// the subtree, from its top row down.
func arrange(b *box, depth int, rowHeights *[]float64) (*placed, []extent) {
	lines := b.lines()
	p := &placed{box: b, height: float64(len(lines))*lineHeight + 2*boxMargin}
	for _, line := range lines {
		p.width = max(p.width, textWidth(line, boxFont)+2*boxPadding)
	}
	if depth == len(*rowHeights) {
		*rowHeights = append(*rowHeights, 0)
	}
	(*rowHeights)[depth] = max((*rowHeights)[depth], p.height)
	var outline []extent // of the children so far, measured from the first
	for _, child := range b.children {
		own, rows := arrange(child, depth+1, rowHeights)
		for i := range min(len(outline), len(rows)) {
			own.x = max(own.x, outline[i].right+boxGap-rows[i].left)
		}
		for i, row := range rows {
			if i == len(outline) {
				outline = append(outline, extent{left: own.x + row.left})
			}
			outline[i].right = own.x + row.right
		}
		p.below = append(p.below, own)
	}
	if len(p.below) > 0 {
		middle := p.below[len(p.below)-1].x / 2
		for _, child := range p.below {
			child.x -= middle
		}
		for i, row := range outline {
			outline[i] = extent{row.left - middle, row.right - middle}
		}
	}
	p.room = max(p.width, textWidth(printable(b.answer), smallFont))
	return p, slices.Insert(outline, 0, extent{-p.room / 2, p.room / 2})
}

// settle makes the places of a subtree absolute, and returns how far down it reaches.
func (p *placed) settle(parentX, y float64, rowHeights []float64) (bottom float64) {
	p.x, p.y, p.rowBottom = parentX+p.x, y, y+rowHeights[0]
	bottom = p.rowBottom
	for _, child := range p.below {
		bottom = max(bottom, child.settle(p.x, p.rowBottom+edgeHeight+answerHeight, rowHeights[1:]))
	}
	return bottom
}

// helveticaWidths has the widths of the characters from the space to the tilde, in thousandths of the font's size.
// Arial and Liberation Sans have the same.
var helveticaWidths = [...]float64{
	278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278,
	556, 556, 556, 556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556,
	1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778,
	667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556,
	333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556,
	556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
}

// textWidth returns the width of a line in Helvetica. For other characters than ASCII it is an estimate.
func textWidth(line string, size float64) (sum float64) {
	const narrow, wide = 600, 1000
	for _, r := range line {
		switch kind := width.LookupRune(r).Kind(); {
		case ' ' <= r && r <= '~':
			sum += helveticaWidths[r-' ']
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth || r == '…' || unicode.Is(unicode.So, r):
			sum += wide
		default:
			sum += narrow
		}
	}
	return sum * size / 1000
}
