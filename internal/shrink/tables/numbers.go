package tables

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"dtshrink/internal/model/tabular"
	"dtshrink/internal/shrink/partition"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

// numberLine is one output under a tolerance E. Each number v of the table allows the interval from v − E to v + E. The
// search knows only the places of those ends in their order, which says exactly which intervals meet.
type numberLine struct {
	tolerance *tabular.Tolerance
	values    []float64 // rising
	low, high []int32   // by value: the places of its ends
	ends      []float64 // by place: the value whose end it is
}

func newNumberLine(values []float64, tolerance *tabular.Tolerance) *numberLine {
	l, twice := &numberLine{tolerance: tolerance, values: slices.Compact(slices.Sorted(slices.Values(values)))},
		tolerance.Doubled()
	meet := func(above, below float64) bool {
		if !twice.Allows(above, below) {
			return false
		}
		_, isFound := l.doubleNear(above, below)
		return isFound
	}
	for len(l.high) < len(l.values) {
		i, j, place := len(l.low), len(l.high), int32(len(l.ends))
		if i < len(l.values) && (i == j || meet(l.values[i], l.values[j])) {
			l.low, l.ends = append(l.low, place), append(l.ends, l.values[i])
		} else {
			l.high, l.ends = append(l.high, place), append(l.ends, l.values[j])
		}
	}
	return l
}

// doubleNear returns a double that is within the tolerance of two numbers, if there is one.
func (l *numberLine) doubleNear(above, below float64) (float64, bool) {
	middle := above/2 + below/2
	if !l.isNear(middle, above, below) {
		sum := tabular.Decimal(above)
		middle, _ = sum.Add(sum, tabular.Decimal(below)).Quo(sum, big.NewRat(2, 1)).Float64()
	}
	return middle, l.isNear(middle, above, below)
}

func (l *numberLine) isNear(x, above, below float64) bool {
	return l.tolerance.Allows(above, x) && l.tolerance.Allows(x, below)
}

// numberAt returns a number with few digits between two places, of which the first is a lower end and the second an
// upper one.
func (l *numberLine) numberAt(low, high int32) float64 {
	above, below := l.ends[low], l.ends[high]
	middle, _ := l.doubleNear(above, below)
	if l.isNear(0, above, below) {
		return 0
	}
	const digitsOfADouble = 17
	for digits := 1; digits < digitsOfADouble; digits++ {
		if short, _ := source.ParseNumber(fmt.Sprintf("%.*e", digits-1, middle)); l.isNear(short, above, below) {
			return short
		}
	}
	return middle
}

func (l *numberLine) interval(x float64) [2]int32 {
	i, _ := slices.BinarySearch(l.values, x)
	return [2]int32{l.low[i], l.high[i]}
}

// numbering turns the allowed numbers of a table into labels, and those back into numbers.
type numbering struct {
	lines []*numberLine // by output
	reals bool          // the table writes its whole numbers with a point
	// listed, if set, has the box that each label stands for. Otherwise the labels are boxes.
	listed [][]int32
}

// useNumbers gives each row the labels that are within a tolerance of one of its actions.
func (r *reduction) useNumbers(rows *tabular.Table, outputs int, tolerance *tabular.Tolerance) error {
	n := &numbering{reals: strings.Contains(rows.Actions[0].Name, ".")}
	for k := range outputs {
		var values []float64
		for _, a := range rows.Actions {
			if a.Outputs != nil {
				values = append(values, a.Outputs[k])
			}
		}
		n.lines = append(n.lines, newNumberLine(values, tolerance))
	}
	boxes := make([][][]int32, len(rows.Sets))
	for i, set := range rows.Sets {
		boxes[i] = n.boxesOf(tabular.Gather(rows.Actions, set))
	}
	r.numbering, r.Sets = n, nil
	if slices.ContainsFunc(boxes, func(own [][]int32) bool { return len(own) > 1 }) {
		return r.listNumbers(boxes, rows.File)
	}
	r.Outputs, r.Centres = outputs, make([]int32, len(boxes)*outputs)
	for _, own := range boxes {
		r.Sets = append(r.Sets, own[0])
	}
	for k, l := range n.lines {
		// The last place on the scale is for tree.None.
		first, last := l.values[0], l.values[len(l.values)-1]
		unit := (last/2 - first/2 + tolerance.Most) / (partition.MostCentre / 4)
		r.Widths = append(r.Widths, max(2*tolerance.Most/unit, 1))
		for i, box := range r.Sets {
			if r.Centres[i*outputs+k] = partition.MostCentre; int(box[2*k]) < len(l.ends) {
				r.Centres[i*outputs+k] = int32(min((l.ends[box[2*k]]/2-first/2)/unit+(l.ends[box[2*k+1]]/2-first/2)/unit,
					partition.MostCentre))
			}
		}
	}
	return nil
}

// boxesOf returns the boxes around some rising actions. Those that overlap on a single output are joined. The box of
// tree.None lies beyond all others.
func (n *numbering) boxesOf(actions []tabular.Action) (boxes [][]int32) {
	for _, a := range actions {
		var box []int32
		for k, l := range n.lines {
			own := [2]int32{int32(len(l.ends)), int32(len(l.ends))}
			if a.Outputs != nil {
				own = l.interval(a.Outputs[k])
			}
			box = append(box, own[:]...)
		}
		if last := len(boxes) - 1; last >= 0 && len(n.lines) == 1 && box[0] < boxes[last][1] {
			boxes[last][1] = box[1]
		} else {
			boxes = append(boxes, box)
		}
	}
	return boxes
}

// MaxListed limits the numbers that are listed for all different sets of actions together.
const MaxListed = 1 << 24

// listNumbers lists the labels of each set, since unions of boxes may meet in pairs and still have no common point.
// Only the places where an upper end follows a lower one are worth a label.
func (r *reduction) listNumbers(boxes [][][]int32, file string) error {
	n, labels, count := r.numbering, map[string]int32{}, 0
	var set []int32
	var list func(box, point []int32)
	list = func(box, point []int32) {
		k := len(point)
		if k == len(box) {
			key, _ := binary.Append(nil, binary.LittleEndian, point) // a list of int32 always encodes
			if _, known := labels[string(key)]; !known {
				labels[string(key)], n.listed = int32(len(n.listed)), append(n.listed, slices.Clone(point))
			}
			set = append(set, labels[string(key)])
			return
		}
		l := n.lines[k/2]
		if box[k] == box[k+1] { // tree.None
			list(box, append(point, box[k], box[k]))
		}
		for place := box[k]; place < box[k+1] && count <= MaxListed; place++ {
			if count++; l.interval(l.ends[place])[0] == place && l.interval(l.ends[place+1])[1] == place+1 {
				list(box, append(point, place, place+1))
			}
		}
	}
	for _, own := range boxes {
		set = nil
		for _, box := range own {
			list(box, nil)
		}
		r.Sets = append(r.Sets, slices.Compact(slices.Sorted(slices.Values(set))))
	}
	if count > MaxListed {
		return source.Errorf(file, "some states allow several numbers, and those near them are more than the limit of %d; "+
			"keep one action in each state, or allow less error", MaxListed)
	}
	return nil
}

// nameOf returns the action for some labels that all the rows of a leaf allow: the shortest, and then the least in
// norm.
func (n *numbering) nameOf(labels []int32) string {
	boxes := [][]int32{labels}
	if n.listed != nil {
		boxes = tabular.Gather(n.listed, labels)
	}
	var all []tabular.Action
	for _, box := range boxes {
		var outputs []float64
		for k, l := range n.lines {
			if int(box[2*k]) == len(l.ends) {
				return tree.None
			}
			outputs = append(outputs, l.numberAt(box[2*k], box[2*k+1]))
		}
		all = append(all, tabular.Action{Name: strings.ReplaceAll(tabular.NameOf(outputs), "-", ""), Outputs: outputs})
	}
	best := slices.MinFunc(all, func(a, b tabular.Action) int {
		return cmp.Or(len(a.Name)-len(b.Name), cmp.Compare(a.Norm(), b.Norm()))
	})
	return tabular.NameLike(best.Outputs, n.reals)
}
