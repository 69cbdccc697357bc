package codegen

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"dtshrink/internal/source"
	"dtshrink/tree"
)

// cFile is a .c file, whose function is called as dtControl's is.
type cFile struct {
	*cProgram
	// Numbers has what classify returns for each action, if they are numbers that are not their places in the enum.
	Numbers []string
}

var fileStyle = cStyle{Private: "static ", Classify: "classify", Argument: "x", Member: "int",
	Draw: "unsigned long", Rest: "draw % count"}

// WriteC writes a tree as C. It refuses a tree whose states or actions floats cannot tell apart.
func WriteC(ctx context.Context, w io.Writer, root *tree.Node, from Origin) error {
	p, err := newProgram(root, from, cLanguage)
	if err != nil {
		return err
	}
	c, err := newCProgram(p, fileStyle, newEnum("VAR_", from.Vars), from)
	if err != nil {
		return err
	}
	f := &cFile{cProgram: c}
	c.State = c.newDecider("", "")
	for i, name := range c.Vars.names {
		read := "x[" + c.Vars.Members[i] + "]"
		c.State.fields = append(c.State.fields, field{name: name, id: strings.TrimPrefix(c.Vars.Members[i], "VAR_"),
			read: read, cType: cFloat, span: spans[cFloat]})
	}
	c.describeAxes()
	if err := cmp.Or(c.State.checkFloats(ctx), f.describeNumbers(from.Actions == nil)); err != nil {
		return err
	}
	if err := c.State.lower(); err != nil {
		return err
	}
	c.defineHelpers()
	text, err := render("file", f)
	if err == nil {
		_, err = io.WriteString(w, strings.ReplaceAll(text, "$", ""))
	}
	return err
}

// describeNumbers gives the numbers of the actions. Unless the actions are listed, classify returns them, as
// dtControl's does.
func (f *cFile) describeNumbers(areReturned bool) error {
	if a, b := f.alikeAsFloats(); a != "" {
		return fmt.Errorf("the actions %s and %s differ by less than the precision of a C float", a, b)
	}
	if f.outputNumbers() != nil {
		f.describeOutputs(cFloat)
	}
	isName := func(action string) bool {
		_, isNumber := source.ParseNumber(action)
		return !isNumber
	}
	if !areReturned || slices.ContainsFunc(f.played, isName) {
		return nil
	}
	numbers, arePlaces := []float64{-1}, true
	for place, name := range f.Actions.names {
		x, _ := source.ParseNumber(name)
		if math.Abs(x) > math.MaxFloat32 {
			return fmt.Errorf("the action %s is beyond the range of a C float", name)
		}
		numbers, arePlaces = append(numbers, x), arePlaces && x == float64(place)
	}
	if !arePlaces {
		f.Numbers = append(slices.Repeat([]string{"NAN"}, f.Specials()-1), mapped(numbers, cFloat.literal)...)
	}
	return nil
}
