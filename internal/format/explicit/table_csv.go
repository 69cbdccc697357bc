package explicit

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
	"dtshrink/tree"
)

var (
	// beginLine is dtControl's count of state variables and outputs. A spreadsheet pads it with empty cells.
	beginLine = regexp.MustCompile(`^"?#?\s*BEGIN\s+(\d{1,6})\s+(\d{1,6})"?[\s,;]*$`)
	// namesLine is dtControl's first line, after which dtshrink writes the names of the state's columns, and
	// after ActionsMark those of the actions.
	namesLine = regexp.MustCompile(`^"?#(?:NON-)?PERMISSIVE"?[,;\t](.*[^,;\s].*)$`)
	// separatorLine is how Excel is told the separator.
	separatorLine = regexp.MustCompile(`^"?sep=([,;|\t])"?$`)
	// missingValue matches what numpy, pandas, R and spreadsheets write where they have no value.
	missingValue = regexp.MustCompile(`^(?i:[-+]?(nan|inf|infinity)|n/a|<na>|#n/a|#[a-z/0]+[!?]|#+)$|^NA$`)
	// thousands matches a number whose comma may as well group its digits as begin its decimals.
	thousands = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)
)

// ActionsMark stands before the names of the actions, in the first line of a table in dtControl's CSV.
const ActionsMark = "#ACTIONS"

// csvReader reads a table with a row for each pair of a state and an allowed action.
type csvReader struct {
	*lines
	separator   byte
	counts      []int // of state variables and outputs, if the file states them
	comment     []byte
	listed      []byte   // the rest of the namesLine
	actionNames []string // from there

	builder        *tabular.Builder // nil until the first row
	named          bool
	width          int
	inputs, output []int // the places of the cells in a row

	cells   [][]byte
	state   []float64
	actions map[string]int32 // by the text of a row's outputs
	key     []byte
	rows    int
	newest  int // the last row that brought a new action
}

func readCSV(ctx context.Context, in *lines, outputs []string) (*tabular.Table, error) {
	r := &csvReader{lines: in, actions: map[string]int32{}}
	for r.next(ctx) {
		if len(r.text) == 0 || r.builder == nil && r.readPreamble() {
			continue
		}
		if r.text[0] == '#' && !missingValue.Match(r.text[:strings.IndexByte(string(r.text)+string(r.separator),
			r.separator)]) {
			continue
		}
		if err := r.readLine(outputs); err != nil {
			if !r.next(ctx) && r.err != nil {
				return nil, r.err // the line was cut by a fault in reading
			}
			return nil, err
		}
	}
	if r.err != nil || r.builder == nil {
		return new(tabular.Table), r.err
	}
	t := r.builder.Finish(false)
	t.Named, t.Numbered = r.named, r.actionNames
	warnOfLookalikes(t)
	if r.unended && r.newest == r.rows && r.rows > len(t.Actions) {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s may be cut off: its last line has no line break, "+
			"and an action that no other row has", r.file))
	}
	return t, nil
}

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

var quotedCell = regexp.MustCompile(`"[^"]*"`)

// findSeparator picks the separator of a first row. Beside a semicolon or a tab, a comma is a decimal point.
func findSeparator(line []byte) byte {
	line = quotedCell.ReplaceAll(line, nil)
	for _, separator := range []byte(";\t,") {
		if bytes.IndexByte(line, separator) >= 0 {
			return separator
		}
	}
	return ' '
}

// split cuts a line into r.cells, and drops the empty cells at its end.
func (r *csvReader) split(line []byte) error {
	r.cells = r.cells[:0]
	switch {
	case bytes.IndexByte(line, '"') >= 0:
		quoted := csv.NewReader(bytes.NewReader(line))
		quoted.Comma, quoted.TrimLeadingSpace = rune(r.separator), r.separator != '\t'
		cells, err := quoted.Read()
		if err != nil {
			return r.pos().Errorf("the quotes in this line do not enclose whole cells")
		}
		for _, cell := range cells {
			r.cells = append(r.cells, []byte(strings.TrimSpace(cell)))
		}
	case r.separator == ' ':
		r.cells = words(bytes.TrimSpace(line))
	default:
		for end := 0; end >= 0; line = line[end+1:] {
			if end = bytes.IndexByte(line, r.separator); end < 0 {
				r.cells = append(r.cells, bytes.TrimSpace(line))
			} else {
				r.cells = append(r.cells, bytes.TrimSpace(line[:end]))
			}
		}
	}
	for n := len(r.cells); n > 0 && len(r.cells[n-1]) == 0; n-- {
		r.cells = r.cells[:n-1]
	}
	return nil
}

func (r *csvReader) readLine(outputs []string) error {
	if r.separator == 0 {
		r.separator = findSeparator(r.text)
	}
	if err := r.split(r.raw); err != nil || len(r.cells) == 0 {
		return err
	}
	if r.builder == nil {
		if isHeader, err := r.begin(outputs); isHeader || err != nil {
			return err
		}
	}
	if len(r.cells) != r.width {
		return r.pos().Errorf("the row has %s, but the table has %d columns", source.Count(len(r.cells), "value"), r.width)
	}
	for i, place := range r.inputs {
		var ok bool
		if r.state[i], ok = r.parseNumber(r.cells[place]); !ok {
			return r.badCell(place, "a finite number; if the column holds the action, name it with --outputs")
		}
	}
	action, err := r.action()
	if err != nil {
		return err
	}
	if err := r.builder.Add(r.state, action); err != nil {
		return r.pos().Errorf("%w", err)
	}
	return nil
}

func (r *csvReader) badCell(place int, want string) error {
	if len(r.cells[place]) == 0 {
		return r.pos().Errorf("cell %d is empty", place+1)
	}
	return r.at(r.cells[place]).Errorf("cell %d is %q, want %s", place+1, clip(r.cells[place]), want)
}

// parseNumber reads a number as a program or a spreadsheet writes it. False and true are 0 and 1.
func (r *csvReader) parseNumber(cell []byte) (float64, bool) {
	if n, ok := source.ParseIndex(cell); ok {
		return float64(n), true
	}
	if bytes.ContainsAny(cell, "/xX") { // a date is no fraction
		return 0, false
	}
	if x, ok := source.ParseNumber(string(cell)); ok {
		return x, true
	}
	if truth := slices.Index([]string{"false", "true"}, strings.ToLower(string(cell))); truth >= 0 {
		return float64(truth), true
	}
	if r.separator != ';' && thousands.Match(cell) {
		return 0, false
	}
	return source.ParseNumber(strings.Replace(strings.Replace(string(cell), ",", ".", 1), "−", "-", 1))
}

// action returns the number of the current row's action.
func (r *csvReader) action() (int32, error) {
	r.rows, r.key = r.rows+1, r.key[:0]
	for _, place := range r.output {
		r.key = append(append(r.key, r.cells[place]...), 0)
	}
	if action, known := r.actions[string(r.key)]; known {
		return action, nil
	}
	var names []string
	for _, place := range r.output {
		cell := r.cells[place]
		x, isNumber := r.parseNumber(cell)
		switch {
		case r.actionNames != nil && isNumber:
			if x != math.Trunc(x) || x < 0 || x >= float64(len(r.actionNames)) {
				return 0, r.badCell(place, fmt.Sprintf("the number from 0 of one of the %d actions in the first line",
					len(r.actionNames)))
			}
			names = append(names, r.actionNames[int(x)])
		case isNumber && !bytes.ContainsAny(cell, "tTfF"): // true and false stay names
			names = append(names, tree.Value{Number: x}.String())
		case len(cell) == 0 || missingValue.Match(cell) || thousands.Match(cell):
			return 0, r.badCell(place, "an action")
		case isNumber:
			names = append(names, strings.ToLower(string(cell)))
		default:
			names = append(names, asUTF8(cell))
		}
	}
	r.newest, r.actions[string(r.key)] = r.rows, r.builder.Action(tabular.Tuple(names))
	return r.actions[string(r.key)], nil
}

// asUTF8 reads text that is not UTF-8 as Windows-1252, in which Excel saves CSV.
func asUTF8(text []byte) string {
	if !utf8.Valid(text) {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // every byte has a meaning
	}
	return string(text)
}

// header returns the names in r.cells, or nil if any of them is a value.
func (r *csvReader) header() (names []string) {
	for _, cell := range r.cells {
		if _, isNumber := r.parseNumber(cell); isNumber || missingValue.Match(cell) {
			return nil
		}
		names = append(names, asUTF8(cell))
	}
	return names
}

// begin lays the table out from its first line, and reports whether that is a header.
func (r *csvReader) begin(outputs []string) (isHeader bool, err error) {
	first, names := slices.Clone(r.cells), r.header()
	r.width, isHeader = len(first), names != nil
	// numpy writes a header as a comment. Between spaces, it cannot be told from a sentence.
	if !isHeader && r.separator != ' ' && r.split(r.comment) == nil && len(r.cells) == r.width {
		names = r.header()
	}
	if names == nil {
		names = r.listedNames()
	}
	r.cells, r.named = first, names != nil
	for place, name := range names {
		if name == "" {
			return false, r.pos().Errorf("column %d has no name; if it is the index of pandas, write it with index=False",
				place+1)
		} else if slices.Index(names, name) < place {
			return false, r.pos().Errorf("two columns have the name %q", name)
		}
	}
	if err := r.findOutputs(names, outputs); err != nil {
		return false, r.pos().Errorf("%w", err)
	}
	columns := unnamedColumns(len(r.inputs))
	for i := 0; r.named && i < len(columns); i++ {
		if r.inputs[i] < len(names) {
			columns[i].Name = names[r.inputs[i]]
		}
	}
	r.builder, r.state = tabular.NewBuilder(r.file, columns), make([]float64, len(columns))
	return isHeader, nil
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

// findOutputs divides the columns into state variables and outputs.
func (r *csvReader) findOutputs(names, outputs []string) error {
	for _, name := range outputs {
		place := slices.Index(names, name)
		if number, isNumber := feature.Column("x_" + strings.TrimPrefix(name, "x_")); place < 0 && isNumber {
			place = number
		}
		if place < 0 || place >= r.width || slices.Contains(r.output, place) {
			return fmt.Errorf("--outputs has %q, want the name of a further column, or its number from 0%s",
				name, source.Nearest(name, names))
		}
		r.output = append(r.output, place)
	}
	firstOutput := r.width - 1
	if r.counts != nil {
		if firstOutput = r.counts[0]; r.counts[0]+r.counts[1] != r.width {
			return fmt.Errorf("the row has %s, but BEGIN promises %d and %d",
				source.Count(r.width, "value"), r.counts[0], r.counts[1])
		}
	}
	for place := range r.width {
		if outputs == nil && place >= firstOutput {
			r.output = append(r.output, place)
		} else if !slices.Contains(r.output, place) {
			r.inputs = append(r.inputs, place)
		}
	}
	if len(r.inputs) == 0 || len(r.output) == 0 || r.width > tabular.MaxColumns {
		return fmt.Errorf("this line gives %s for the state and %d for the action, but a table needs both, "+
			"and at most %d in all; put # before a title",
			source.Count(len(r.inputs), "column"), len(r.output), tabular.MaxColumns)
	}
	return nil
}

// warnOfLookalikes warns of the first two actions whose names may be one name that was typed in two ways.
func warnOfLookalikes(t *tabular.Table) {
	spellings := map[string]string{}
	for _, a := range t.Actions {
		plain := strings.TrimRight(strings.ToLower(norm.NFKC.String(a.Name)), ".")
		if other, seen := spellings[plain]; seen {
			t.Warnings = append(t.Warnings, fmt.Sprintf("%s has both %+q and %+q, which count as two actions",
				t.File, other, a.Name))
			return
		}
		spellings[plain] = a.Name
	}
}
