package explicit

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"dtshrink/internal/source"
)

var (
	// missingValue matches what numpy, pandas, R and spreadsheets write where they have no value. Spreadsheets
	// translate their errors, as in #WERT! and #NV.
	missingValue = regexp.MustCompile(`^(?i:[-+]?(nan|inf|infinity)|n/a|<na>|#[¡¿]?[\pL/0]+[!?]|#\pL/\pL|#nv|#+)$|^NA$`)
	// thousands matches a number whose comma may as well group its digits as begin its decimals.
	thousands = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)
	// grouped matches a number that surely has its digits in groups.
	grouped = regexp.MustCompile(`^-?[1-9]\d{0,2}([.,]\d{3})+[.,]\d+$`)
	// tupleCell matches the state that Python writes for a tuple, a list or an array of numbers.
	tupleCell = regexp.MustCompile(`^[(\[]\s*((?:[-+.\d]|True|False|np\.).*)[)\]]$`)
	// numpyScalar matches a number as numpy 2 writes it in a tuple.
	numpyScalar = regexp.MustCompile(`np\.\w+\(([^()]*)\)|np\.(True|False)_`)
)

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
	r.written = len(r.cells)
	for n := len(r.cells); n > 0 && len(r.cells[n-1]) == 0; n-- {
		r.cells = r.cells[:n-1]
	}
	return nil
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

// checkExact notes how a number is written, and refuses two integers that a double cannot tell apart.
func (r *csvReader) checkExact(cell []byte, x float64) error {
	r.marks.note(cell)
	const mostExact = 1 << 53
	if math.Abs(x) < mostExact || bytes.ContainsAny(cell, ".,eE") {
		return nil
	}
	if other, seen := r.integers[x]; seen && other != string(cell) {
		return r.pos().Errorf("%s and %s are one number in double precision; subtract an offset", other, clip(cell))
	}
	r.integers[x] = string(cell)
	return nil
}

// decimalMarks keeps, for the point and the comma, the first number that has it, and the first in which it may as well
// group the digits.
type decimalMarks struct {
	point, comma struct{ sure, doubtful string }
}

func (m *decimalMarks) note(cell []byte) {
	const groupSize = 3
	at := bytes.IndexAny(cell, ".,")
	if at < 0 {
		return
	}
	mark := &m.point
	if cell[at] == ',' {
		mark = &m.comma
	}
	whole := bytes.TrimLeft(cell[:at], "-−")
	isDoubtful := len(cell)-at-1 == groupSize && len(whole) > 0 && len(whole) <= groupSize && whole[0] != '0' &&
		!bytes.ContainsAny(cell, "eE")
	if isDoubtful && mark.doubtful == "" {
		mark.doubtful = string(cell)
	} else if !isDoubtful && mark.sure == "" {
		mark.sure = string(cell)
	}
}

// conflict returns an error if a mark may group digits, since the other one begins decimals.
func (m *decimalMarks) conflict() error {
	doubtful, other := m.point.doubtful, cmp.Or(m.comma.sure, m.comma.doubtful)
	if doubtful == "" || other == "" {
		doubtful, other = m.comma.doubtful, m.point.sure
	}
	if doubtful == "" || other == "" {
		return nil
	}
	return fmt.Errorf("beside %s, the number %s may have a separator of thousands; save the table without those",
		other, doubtful)
}

// tupleItems returns the items of a cell such as (0, 1, False) or [0.5 1.], or nil for any other cell.
func tupleItems(cell []byte) [][]byte {
	match := tupleCell.FindSubmatch(cell)
	if match == nil {
		return nil
	}
	bare := numpyScalar.ReplaceAll(match[1], []byte("$1$2"))
	return bytes.FieldsFunc(bare, func(c rune) bool { return c == ',' || c == ' ' })
}

// isValue reports whether a cell holds a number, a tuple of them, or the mark of a missing one.
func (r *csvReader) isValue(cell []byte) bool {
	_, isNumber := r.parseNumber(cell)
	return isNumber || missingValue.Match(cell) || tupleItems(cell) != nil
}

// keepsText matches the names that a spreadsheet leaves as they are. It would run =1+1, and rewrite 1-2, 007 and true.
var keepsText = regexp.MustCompile(`^[\pL_(]`)

// needsApostrophe reports whether a name, without any apostrophes before it, is one that a spreadsheet would change.
func needsApostrophe(name string) bool {
	name = strings.TrimLeft(name, "'")
	return !keepsText.MatchString(name) || strings.EqualFold(name, "true") || strings.EqualFold(name, "false")
}

// AsText returns a name for the first line of dtControl's CSV. An apostrophe keeps it text in a spreadsheet.
func AsText(name string) string {
	if needsApostrophe(name) {
		return "'" + name
	}
	return name
}

// fromText undoes AsText.
func fromText(cell string) string {
	if needsApostrophe(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}
