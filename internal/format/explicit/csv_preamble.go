package explicit

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
)

var (
	// beginLine is dtControl's count of state variables and outputs. A spreadsheet pads it with empty cells.
	beginLine = regexp.MustCompile(`^"?#?\s*BEGIN\s+(\d{1,6})\s+(\d{1,6})"?[\s,;]*$`)
	// namesLine is dtControl's first line, after which dtshrink writes the names of the state's columns, and
	// after ActionsMark those of the actions.
	namesLine = regexp.MustCompile(`^"?#(?:NON-)?PERMISSIVE"?[,;\t](.*[^,;\s].*)$`)
	// separatorLine is how Excel is told the separator.
	separatorLine = regexp.MustCompile(`^"?sep=([,;|\t])"?$`)
)

// ActionsMark stands before the names of the actions, in the first line of a table in dtControl's CSV.
const ActionsMark = "#ACTIONS"

// readPreamble reads a line that may come before the first row, and reports whether it is such a line.
func (r *csvReader) readPreamble() bool {
	if match := beginLine.FindSubmatch(r.text); match != nil {
		inputs, _ := strconv.Atoi(string(match[1]))
		outputs, _ := strconv.Atoi(string(match[2]))
		r.counts, r.comment = []int{inputs, outputs}, nil
	} else if match := namesLine.FindSubmatch(r.text); match != nil {
		r.listed = bytes.Clone(match[1])
	} else if match := separatorLine.FindSubmatch(r.text); match != nil {
		r.separator = match[1][0]
	} else if rest, ok := bytes.CutPrefix(bytes.TrimPrefix(r.text, []byte(`"`)), []byte("#")); ok {
		r.comment = bytes.Clone(rest)
		return !missingValue.Match(r.text[:bytes.IndexAny(append(bytes.Clone(r.text), ','), ",;\t")])
	} else {
		return len(bytes.Trim(r.text, ",; \t")) == 0
	}
	return true
}

// listedNames reads the first line. It returns the names of the state's columns, if that has them.
func (r *csvReader) listedNames() (names []string) {
	if r.counts == nil || r.split(r.listed) != nil {
		return nil
	}
	for _, cell := range r.cells {
		names = append(names, asUTF8(cell))
	}
	if i := slices.Index(names, ActionsMark); i >= 0 {
		names, r.actionNames = names[:i], names[i+1:]
	}
	if len(names) != r.counts[0] || len(names) == 0 {
		return nil
	}
	return names
}
