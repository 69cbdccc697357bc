package explicit

import (
	"bytes"
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"dtshrink/internal/source"
)

var (
	// missingValue matches what numpy, pandas, R and spreadsheets write where they have no value.
	missingValue = regexp.MustCompile(`^(?i:[-+]?(nan|inf|infinity)|n/a|<na>|#n/a|#[a-z/0]+[!?]|#+)$|^NA$`)
	// thousands matches a number whose comma may as well group its digits as begin its decimals.
	thousands = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)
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

// asUTF8 reads text that is not UTF-8 as Windows-1252, in which Excel saves CSV.
func asUTF8(text []byte) string {
	if !utf8.Valid(text) {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // every byte has a meaning
	}
	return string(text)
}
