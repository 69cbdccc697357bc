package explicit

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dtshrink/internal/model/tabular"
)

// warnOfSlips warns of a table that can be read, but was likely meant otherwise.
func (r *csvReader) warnOfSlips(t *tabular.Table) {
	r.warnOfLookalikes(t)
	if r.unended && r.newest == r.rows && r.rows > len(t.Actions) {
		r.warnf("it may be cut off: its last line has no line break, and an action that no other row has")
	}
	if point := r.marks.point; r.separator == ';' && point.doubtful != "" && point.sure == "" {
		r.warnf("the point in %s is taken to begin decimals; if it separates thousands, save the table without those",
			point.doubtful)
	}
	if r.sizes != nil || r.values != nil {
		return // the author knows the format
	}
	if r.mayHoldValues(t) {
		r.warnf("nearly every state has an action of its own, or the action's column is named like a value; " +
			"if the numbers are the values of actions, as in a Q-table, name their columns with table.ReadOptions.Values")
	} else if r.mayBeMatrix(t) {
		r.warnf("this looks like a matrix of actions, but each row is read as a state's variables and then its action")
	}
}

// warnOfLookalikes warns of the first two actions whose names may be one name that was typed in two ways.
func (r *csvReader) warnOfLookalikes(t *tabular.Table) {
	spellings := map[string]string{}
	for _, a := range t.Actions {
		plain := strings.TrimRight(strings.ToLower(norm.NFKC.String(a.Name)), ".")
		if other, seen := spellings[plain]; seen {
			r.warnf("it has both %+q and %+q, which count as two actions", other, a.Name)
			return
		}
		spellings[plain] = a.Name
	}
}

// Actions are taken for values if there are ownShare as many as states. Whole numbers need manyStates for that, since a
// small controller may well have an action for each state. Other numbers need fewStates.
const (
	ownShare   = 0.8
	fewStates  = 3
	manyStates = 20
)

// qName matches the name of a column of a Q-table.
var qName = regexp.MustCompile(`^(?i)q([_ (\[-].*|\d+|values?)?$`)

func (r *csvReader) mayHoldValues(t *tabular.Table) bool {
	least := manyStates
	for _, a := range t.Actions {
		if a.Outputs == nil {
			return false
		} else if slices.ContainsFunc(a.Outputs, func(x float64) bool { return x != math.Trunc(x) }) {
			least = fewStates
		}
	}
	isNamedSo := r.names != nil && r.Outputs == nil && qName.MatchString(r.names[r.outputs[0]])
	return isNamedSo || t.States() >= least && float64(len(t.Actions)) >= ownShare*float64(t.States()) &&
		len(t.Sets) >= least
}

// A matrix has at least leastMatrixWidth columns. A table has more than tallestMatrix rows for each of its columns.
const (
	leastMatrixWidth = 3
	tallestMatrix    = 4
)

// mayBeMatrix reports whether a file with no header begins with the numbers of its columns, as pandas writes an array,
// or has only actions in its cells, in rows that repeat or are few.
func (r *csvReader) mayBeMatrix(t *tabular.Table) bool {
	if r.names != nil || r.Outputs != nil || r.width < leastMatrixWidth {
		return false
	}
	isAction, pairs := map[float64]bool{}, 0
	for _, a := range t.Actions {
		if len(a.Outputs) == 1 {
			isAction[a.Outputs[0]] = true
		}
	}
	for _, set := range t.Set {
		pairs += len(t.Sets[set])
	}
	hasOtherValues := slices.ContainsFunc(t.Columns, func(c tabular.Column) bool {
		return slices.ContainsFunc(c.Values, func(x float64) bool { return !isAction[x] })
	})
	isShort := r.width > leastMatrixWidth && r.rows <= tallestMatrix*r.width
	return r.counts || !hasOtherValues && (r.rows > pairs || isShort)
}
