package umb

import "dtshrink/internal/source"

// Variable is one variable of one state.
type Variable struct {
	Name string
	source.Value
}

// EachState passes on the variables of every state in turn. Strings are left out, as is an optional variable that has
// no value.
func (a *Archive) EachState(use func(state int, variables []Variable) error) error {
	const file = "valuations/states/valuations.bin"
	pos, data, classes := a.Pos(file), a.files[file], a.Valuations.States.Classes
	widths := make([]int, len(classes))
	for i, class := range classes {
		for _, field := range class.Fields {
			if err := field.Type.check(); err != nil && field.Padding == 0 && !field.isString() {
				return a.Pos(indexName).Errorf("the variable %s: %w", field.Name, err)
			}
			widths[i] += field.bits()
		}
		if widths[i]%8 != 0 {
			return a.Pos(indexName).Errorf("a valuation has %d bits, which is no whole number of bytes", widths[i])
		}
	}
	states := int(a.System.States)
	classOf, err := a.Indices("valuations/states/valuation-to-class.bin", 32, states, len(classes))
	if err != nil {
		return err
	}
	var variables []Variable
	at := 0
	for s := range states {
		if at+widths[classOf(s)] > 8*len(data) {
			return pos.Errorf("the file ends before state %d does", s)
		}
		variables = variables[:0]
		for _, field := range classes[classOf(s)].Fields {
			if v, ok := field.read(data, at); ok {
				variables = append(variables, v)
			}
			at += field.bits()
		}
		if err := use(s, variables); err != nil {
			return pos.Errorf("%w", err)
		}
	}
	if at < 8*len(data) {
		return pos.Errorf("the file goes on after the last state")
	}
	return nil
}

// Unusable returns why some variables cannot be tested, by their names: they are strings, or some states lack them.
func (a *Archive) Unusable() (map[string]string, error) {
	reasons, classes := map[string]string{}, a.Valuations.States.Classes
	mayLack := len(classes) > 1
	for _, class := range classes {
		for _, field := range class.Fields {
			if mayLack = mayLack || field.Optional; field.isString() {
				reasons[field.Name] = "is a string"
			}
		}
	}
	if !mayLack {
		return reasons, nil
	}
	// A state with no variable at all is a sink that was added, and takes zeros.
	states, having := 0, map[string]int{}
	err := a.EachState(func(_ int, variables []Variable) error {
		states += min(len(variables), 1)
		for _, v := range variables {
			having[v.Name]++
		}
		return nil
	})
	for name, count := range having {
		if count < states {
			reasons[name] = "has no value in some states"
		}
	}
	return reasons, err
}

func (f *Field) isString() bool { return f.Type.Name == "string" }

func (f *Field) bits() int {
	switch {
	case f.Padding > 0:
		return int(f.Padding)
	case f.Optional:
		return 1 + f.Type.bits()
	}
	return f.Type.bits()
}

func (f *Field) read(data []byte, at int) (v Variable, ok bool) {
	if f.Padding > 0 || f.isString() || f.Optional && unsigned(data, at, 1) == 0 {
		return v, false
	}
	if f.Optional {
		at++
	}
	v = Variable{f.Name, source.Value{Number: f.Type.number(data, at), Bool: f.Type.Name == "bool"}}
	if f.Type.Name == "int" || f.Type.Name == "uint" {
		v.Number += float64(f.Offset)
	}
	return v, true
}
