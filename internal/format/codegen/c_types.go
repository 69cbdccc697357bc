package codegen

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// cType is a type of numbers in C.
type cType string

const (
	cFloat  cType = "float"
	cDouble cType = "double"
	cInt16  cType = "int16_t"
	cInt32  cType = "int32_t"
	cInt64  cType = "int64_t"
)

// A float holds every whole number up to mostInFloat, and a double up to mostWhole.
const (
	mostInFloat = 1 << 24
	mostWhole   = 1 << 53
)

// span is the numbers from low to high.
type span struct{ low, high float64 }

func (s span) size() float64 { return max(-s.low, s.high) }

func (s span) holds(other span) bool { return s.low <= other.low && other.high <= s.high }

func (s span) join(other span) span { return span{min(s.low, other.low), max(s.high, other.high)} }

func spanOf(numbers []float64) span { return span{slices.Min(numbers), slices.Max(numbers)} }

// wholeTypes lists the narrowest first. It lacks uint32_t, which mixes badly with signed types.
var wholeTypes = []cType{"uint8_t", "int8_t", "uint16_t", cInt16, cInt32, cInt64}

var spans = map[cType]span{
	"uint8_t":  {0, math.MaxUint8},
	"int8_t":   {math.MinInt8, math.MaxInt8},
	"uint16_t": {0, math.MaxUint16},
	cInt16:     {math.MinInt16, math.MaxInt16},
	cInt32:     {math.MinInt32, math.MaxInt32},
	cInt64:     {math.MinInt64, math.MaxInt64},
	cFloat:     {-math.MaxFloat32, math.MaxFloat32},
	cDouble:    {-math.MaxFloat64, math.MaxFloat64},
}

// wholeType returns the narrowest type that holds a span.
func wholeType(s span) cType {
	return wholeTypes[slices.IndexFunc(wholeTypes, func(t cType) bool { return t == cInt64 || spans[t].holds(s) })]
}

// signedType returns the narrowest type for arithmetic whose steps are no larger than a size. C works in an int or
// wider, which has at least 16 bits, so a step that fits this type is exact on every compiler.
func signedType(size float64) cType {
	return wholeType(span{min(-size, math.MinInt16), size})
}

func (t cType) isWhole() bool { return t != cFloat && t != cDouble }

// atMost returns the greatest value of a type that is at most x. Then v <= x holds for a value v of the type exactly if
// v <= atMost(x) does. The result may be beyond the range of a whole type, and for a float −∞.
func (t cType) atMost(x float64) float64 {
	switch {
	case t == cDouble:
		return x
	case t != cFloat:
		return math.Floor(x)
	case x >= math.MaxFloat32:
		return math.MaxFloat32
	case x < -math.MaxFloat32:
		return math.Inf(-1)
	}
	nearest := float32(x)
	if float64(nearest) > x {
		nearest = math.Nextafter32(nearest, -math.MaxFloat32)
	}
	return float64(nearest)
}

// literal writes a value of a type for an initializer, with the fewest digits that give it back.
func (t cType) literal(x float64) string {
	switch t {
	case cDouble:
		return realLiteral(x)
	case cFloat:
		shortest, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', -1, 32), 64)
		return realLiteral(shortest) + "f"
	}
	if x == math.MinInt64 {
		return "INT64_MIN" // C has no negative literals, and 2⁶³ is too large
	}
	return strconv.FormatInt(int64(x), 10)
}

// bound writes a value of a type for a comparison. C may keep more digits of 0.1f than a float has, unless it is cast.
func (t cType) bound(x float64) string {
	text := t.literal(x)
	decimal, _ := new(big.Rat).SetString(strings.TrimSuffix(text, "f"))
	if t.isWhole() || decimal.Cmp(new(big.Rat).SetFloat64(x)) == 0 {
		return text
	}
	return t.cast(text)
}

func (t cType) cast(text string) string { return "(" + string(t) + ")" + text }

func realLiteral(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

// cTable is an array of constants.
type cTable struct {
	Name  string
	Type  cType
	Items []string
}

func newTable(name string, t cType, numbers []float64) cTable {
	return cTable{name, t, mapped(numbers, t.literal)}
}

func wholeTable(name string, numbers []float64) cTable {
	return newTable(name, wholeType(spanOf(numbers)), numbers)
}

func areWhole(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Trunc(x) || math.Abs(x) > mostWhole })
}

func mapped[From, To any](items []From, change func(From) To) []To {
	changed := make([]To, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
