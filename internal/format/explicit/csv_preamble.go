package explicit

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strconv"

	"dtshrink/internal/source"
)

var (
	// beginLine is dtControl's count of state variables and outputs. A spreadsheet pads it with empty cells.
	beginLine = regexp.MustCompile(`^"?#?\s*(?i:BEGIN)[\s:,;]+(\d{1,6})[\s,;]+(\d{1,6})"?[\s,;]*$`)
	// brokenBegin matches a line that was meant as that one.
	brokenBegin = regexp.MustCompile(`^"?#\s*(?i:BEGIN)[\s:,;]*\d`)
	// namesLine is dtControl's first line, after which dtshrink writes the names of the state's columns, and
	// after ActionsMark those of the actions.
	namesLine = regexp.MustCompile(`^"?#\s*(?i:(?:NON-?)?PERMISSIVE)"?(?:([,;\t].*[^,;\s])?[,;\s]*)$`)
	// separatorLine is how Excel is told the separator.
	separatorLine = regexp.MustCompile(`^"?sep=([,;|\t])"?$`)
)

// ActionsMark stands before the names of the actions, in the first line of a table in dtControl's CSV.
const ActionsMark = "#ACTIONS"

// preamble is what the lines before the first row say.
type preamble struct {
	headerLine  int    // if it is not 0, the text before it is a title
	sizes       []int  // the numbers of state variables and outputs, if the file states them
	comment     []byte // the last one, which may be numpy's header
	isHeader    bool   // it is
	listed      []byte // the rest of the namesLine, from its first separator on
	actionNames []string
}

// readOtherLine reads the current line if it is neither the header nor a row, and reports whether it was.
func (r *csvReader) readOtherLine() (bool, error) {
	if len(r.text) == 0 {
		return true, nil
	}
	comment, isComment := bytes.CutPrefix(bytes.TrimPrefix(r.text, []byte(`"`)), []byte("#"))
	if !isComment && r.width > 0 {
		return false, nil
	}
	begin, names := beginLine.FindSubmatch(r.text), namesLine.FindSubmatch(r.text)
	switch separator := separatorLine.FindSubmatch(r.text); {
	case begin != nil:
		inputs, _ := strconv.Atoi(string(begin[1]))
		outputs, _ := strconv.Atoi(string(begin[2]))
		if r.width > 0 && !slices.Equal(r.sizes, []int{inputs, outputs}) {
			return true, r.otherTable()
		}
		r.sizes, r.comment = []int{inputs, outputs}, nil
	case brokenBegin.Match(r.text):
		return true, r.pos().Errorf("got %q, want #BEGIN and the numbers of state variables and of outputs", clip(r.text))
	case names != nil && r.width > 0 && !bytes.Equal(r.listed, names[1]):
		return true, r.otherTable()
	case names != nil:
		r.listed = bytes.Clone(names[1])
	case separator != nil:
		r.separator = separator[1][0]
	case !isComment:
		return r.number < r.headerLine || len(bytes.Trim(r.text, ",; \t")) == 0, nil
	case r.isRow():
		return false, nil
	case r.width == 0:
		r.comment = bytes.Clone(comment)
	case r.isHeader && r.split(comment) == nil && len(r.cells) == r.width:
		// A sentence may have as many commas as the header, but it shares no name with it.
		own, isKnown := r.header(), func(name string) bool { return slices.Contains(r.names, name) }
		if slices.ContainsFunc(own, isKnown) && !slices.Equal(own, r.names) {
			return true, r.otherTable()
		}
	}
	return true, nil
}

func (r *csvReader) otherTable() error {
	return r.pos().Errorf("a second table begins here, whose names or sizes are not those of the first; " +
		"join tables only under one heading")
}

// isRow reports whether a line that begins with # is a row, and no comment. It is if it begins with a spreadsheet's
// error, such as #N/A, or if a word follows the # at once, and the line has the cells of a row.
func (r *csvReader) isRow() bool {
	line := csvReader{lines: r.lines, separator: cmp.Or(r.separator, findSeparator(r.text))}
	if line.split(r.text) != nil || len(line.cells) == 0 {
		return false
	}
	first := line.cells[0]
	if missingValue.Match(first) {
		// A spreadsheet shows #### in a narrow cell, but people draw lines and headings with that too.
		return first[len(first)-1] != '#' || line.separator != ' ' && len(line.cells) > 1
	}
	width := r.width
	if width == 0 && r.sizes != nil {
		width = r.sizes[0] + r.sizes[1]
	}
	isAction := len(r.outputs) > 0 && r.outputs[0] == 0
	isSwitchedOff := line.isValue(first[1:]) && !isAction // someone has made a comment of the row
	return len(line.cells) == width && !isSwitchedOff && !bytes.ContainsAny(first, " \t") &&
		slices.ContainsFunc(line.cells[1:], line.isValue) && (line.separator != ' ' || isAction)
}

// mostTitleLines is the number of lines of text that may stand above a header.
const mostTitleLines = 10

// findTitle looks for lines of text above the header. That is the line before the first row, if it has only names.
func (r *csvReader) findTitle(head []byte) {
	var texts [][]byte
	number, header := 0, 0
	for line := range bytes.Lines(head) {
		number, line = number+1, bytes.TrimSpace(line)
		if beginLine.Match(line) && !slices.ContainsFunc(texts, r.beginsWithValue) {
			r.headerLine = number // dtControl's format has no header
		}
		if separatorLine.Match(line) || beginLine.Match(line) || len(texts) > mostTitleLines {
			return
		}
		if len(bytes.Trim(line, ",; \t")) == 0 || bytes.HasPrefix(bytes.TrimPrefix(line, []byte(`"`)), []byte("#")) {
			continue
		}
		if len(texts) > 1 && r.isHeaderOf(texts[len(texts)-1], line, texts[:len(texts)-1]) {
			r.headerLine = header
			return
		}
		texts, header = append(texts, line), number
	}
}

func (r *csvReader) beginsWithValue(text []byte) bool {
	line := csvReader{lines: r.lines, separator: findSeparator(text)}
	return line.split(text) == nil && slices.ContainsFunc(line.cells[:min(len(line.cells), 1)], line.isValue)
}

// isHeaderOf reports whether a line names the cells of a row, and the lines above it are a title. A line that has as
// many cells as the header could be a header or a row itself, so it must have a space, and it gets a warning.
func (r *csvReader) isHeaderOf(header, row []byte, above [][]byte) bool {
	line := csvReader{lines: r.lines, separator: findSeparator(header)}
	if line.split(header) != nil || line.header() == nil {
		return false
	}
	width := len(line.cells)
	if line.split(row) != nil || len(line.cells) != width || line.header() != nil {
		return false
	}
	isAlike := func(a, b []byte) bool { return line.isValue(a) == line.isValue(b) }
	first := slices.Clone(line.cells)
	var doubtful []byte
	for _, title := range above {
		switch {
		case line.split(title) != nil || len(line.cells) == 1:
		case line.isValue(line.cells[0]), slices.EqualFunc(line.cells, first, isAlike):
			return false
		case len(line.cells) == width && !bytes.ContainsRune(title, ' '):
			return false
		case len(line.cells) == width:
			doubtful = title
		}
	}
	if doubtful != nil {
		r.warnf("%q is taken for a title, and %q for the header", clip(doubtful), clip(header))
	}
	return true
}

// header returns the names in r.cells, or nil if any of them is a value.
func (r *csvReader) header() (names []string) {
	for _, cell := range r.cells {
		if r.isValue(cell) {
			return nil
		}
		names = append(names, string(source.UTF8(cell)))
	}
	return names
}

// readNames finds the names of the columns, given the first line that has cells. It reports whether that is the header.
func (r *csvReader) readNames() (isHeader bool, err error) {
	first, written := slices.Clone(r.cells), r.written
	r.names, r.width = r.header(), len(first)
	if r.names == nil && r.namesValues() {
		for _, cell := range first {
			r.names = append(r.names, string(source.UTF8(cell)))
		}
	}
	if isHeader = r.names != nil; !isHeader && r.Values != nil {
		r.width = r.written // the last values may be empty
	}
	// numpy writes a header as a comment. Between spaces, it cannot be told from a sentence.
	if !isHeader && r.separator != ' ' && r.split(r.comment) == nil && len(r.cells) == r.width {
		r.names = r.header()
		r.isHeader = r.names != nil
	}
	if r.names == nil {
		r.names = r.listedNames()
	}
	r.cells, r.written = first, written
	for place, name := range r.names {
		if name == "" {
			return false, r.pos().Errorf("column %d has no name; if it is the index of pandas, "+
				"write it with index=False, or with index_label if it is the state", place+1)
		} else if slices.Index(r.names, name) < place {
			return false, r.pos().Errorf("two columns have the name %q", name)
		}
	}
	find := r.findOutputs
	if r.Values != nil {
		find = r.findValues
	}
	if err := find(); err != nil {
		return false, r.pos().Errorf("%w", err)
	}
	return isHeader, nil
}

// listedNames reads the first line. It returns the names of the state's columns, if that has them.
func (r *csvReader) listedNames() (names []string) {
	if r.sizes == nil || r.listed == nil {
		return nil
	}
	line := csvReader{lines: r.lines, separator: r.listed[0]}
	if line.split(r.listed[1:]) != nil {
		return nil
	}
	mark := slices.IndexFunc(line.cells, func(cell []byte) bool { return string(cell) == ActionsMark })
	for _, cell := range line.cells {
		names = append(names, fromText(string(source.UTF8(cell))))
	}
	if mark >= 0 {
		names, r.actionNames = names[:mark], names[mark+1:]
	}
	if len(names) != r.sizes[0] || len(names) == 0 {
		return nil
	}
	return names
}
