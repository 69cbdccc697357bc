package explicit

import (
	"bytes"
	"context"
	"fmt"

	"dtshrink/internal/model/tabular"
	"dtshrink/internal/source"
)

// ReadTable reads a SCOTS controller or a CSV file. Outputs names the columns of a CSV that hold the action, if
// that is not the last one.
func ReadTable(ctx context.Context, f *source.File, outputs []string) (t *tabular.Table, err error) {
	switch format := f.Format(); {
	case format == source.SCOTS && outputs != nil:
		return nil, source.Errorf(f.Name, "a SCOTS file says itself what its outputs are; leave out --outputs")
	case format == source.SCOTS:
		t, err = readSCOTS(ctx, newLines(f))
	case format == source.UPPAALStrategy:
		return nil, source.Errorf(f.Name, "this is %s, which is not read; "+
			"dtControl makes a tree of it, which dtshrink reduce takes", format)
	case format == source.UPPAALValues:
		return nil, source.Errorf(f.Name, "this is %s, which holds values and not choices, and is not read", format)
	case len(bytes.TrimSpace(f.Head())) == 0:
		return nil, source.Errorf(f.Name, "the file is empty")
	case format == source.CSV || format == source.Unknown || format == source.Transitions:
		t, err = readCSV(ctx, newLines(f), outputs)
	default:
		return nil, source.Errorf(f.Name, "this is %s, where a table belongs: SCOTS or CSV", format)
	}
	if err == nil && t.States() == 0 {
		return nil, source.Errorf(f.Name, "the table is empty: it has no state with an action")
	}
	return t, err
}

// unnamedColumns returns the columns x_0, x_1, and so on.
func unnamedColumns(n int) []tabular.Column {
	columns := make([]tabular.Column, n)
	for i := range columns {
		columns[i].Name = fmt.Sprint("x_", i)
	}
	return columns
}
