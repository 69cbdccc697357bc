package model

import (
	"fmt"
	"math/bits"
	"strings"

	"dtshrink/internal/model/expr"
)

// MaxVars bounds the variables of a model.
const MaxVars = 10_000

// Var is a state variable. A boolean ranges over 0 and 1.
type Var struct {
	Name      string
	Bool      bool
	Low, High int32
}

// Layout packs the variables of a state into as few words as hold them.
type Layout struct {
	Vars   []Var
	Words  int
	fields []field
}

type field struct {
	word  int
	shift uint
	mask  uint64
	low   int32
}

// NewLayout gives each variable the bits that its range needs.
func NewLayout(vars []Var) Layout {
	l := Layout{Vars: vars, Words: 1}
	used := 0
	for _, v := range vars {
		width := bits.Len32(uint32(v.High - v.Low))
		if used+width > 64 {
			l.Words, used = l.Words+1, 0
		}
		l.fields = append(l.fields, field{l.Words - 1, uint(used), 1<<width - 1, v.Low})
		used += width
	}
	return l
}

// Get returns variable v of a packed state.
func (l *Layout) Get(state []uint64, v int) int32 {
	f := &l.fields[v]
	return int32(state[f.word]>>(f.shift&63)&f.mask) + f.low
}

// Put stores variable v, which must be in range, in bits that are still zero.
func (l *Layout) Put(state []uint64, v int, value int32) {
	f := &l.fields[v]
	state[f.word] |= uint64(uint32(value-f.low)) << (f.shift & 63)
}

// Set replaces variable v by a value, which must be in range.
func (l *Layout) Set(state []uint64, v int, value int32) {
	f := &l.fields[v]
	state[f.word] &^= f.mask << (f.shift & 63)
	l.Put(state, v, value)
}

// Cover sets all the bits of variable v.
func (l *Layout) Cover(mask []uint64, v int) {
	f := &l.fields[v]
	mask[f.word] |= f.mask << (f.shift & 63)
}

// Unpack fills values with the variables of a packed state.
func (l *Layout) Unpack(state []uint64, values []int32) {
	for v := range l.fields {
		values[v] = l.Get(state, v)
	}
}

// Names returns the names of the variables.
func (l *Layout) Names() []string {
	names := make([]string, len(l.Vars))
	for i, v := range l.Vars {
		names[i] = v.Name
	}
	return names
}

// Describe writes a packed state as "(x=3, done=false)".
func (l *Layout) Describe(state []uint64) string {
	parts := make([]string, len(l.Vars))
	for i, v := range l.Vars {
		if value := l.Get(state, i); v.Bool {
			parts[i] = fmt.Sprintf("%s=%t", v.Name, value != 0)
		} else {
			parts[i] = fmt.Sprintf("%s=%d", v.Name, value)
		}
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// Type returns the type of the variable in expressions.
func (v Var) Type() expr.Type {
	if v.Bool {
		return expr.Bool
	}
	return expr.Int
}
