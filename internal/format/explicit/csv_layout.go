package explicit

import (
	"fmt"
	"slices"
	"strings"

	"dtshrink/internal/model/feature"
	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
)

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
