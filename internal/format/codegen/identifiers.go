package codegen

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// cKeywords are the words of C and C++, and the usual macros, that cannot be a member of a struct.
const cKeywords = `alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t
class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default
delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline int long mutable
namespace new noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires
restrict return short signed sizeof static static_assert static_cast struct switch template this thread_local throw
true try typedef typeid typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t while xor
xor_eq errno linux unix i386 AVR WIN32 WIN64 stdin stdout stderr NULL EOF NAN INFINITY PROGMEM DECIMAL_DIG MAXFLOAT
math_errhandling`

var (
	// libraryName matches the other macros and types of stdint.h, float.h and math.h.
	libraryName = regexp.MustCompile(`^(` + strings.Join([]string{
		`(U?INT(_LEAST|_FAST|MAX|PTR)?\d*|R?SIZE|PTRDIFF|SIG_ATOMIC|WCHAR|WINT)_(MIN|MAX|WIDTH)`,
		`u?int(_least|_fast|max|ptr)?\d*_t`,
		`(FLT|DBL|LDBL)_(RADIX|ROUNDS|EVAL_METHOD|(MANT_|DECIMAL_)?DIG|EPSILON|HAS_SUBNORM)`,
		`(FLT|DBL|LDBL)_(TRUE_|NORM_)?M(IN|AX)(_10)?(_EXP)?`,
		`M_(E|LOG2E|LOG10E|LN2|LN10|PI|PI_[24]|[12]_PI|2_SQRTPI|SQRT2|SQRT1_2)`,
		`HUGE_VAL[FL]?|FP_(NAN|INFINITE|ZERO|(SUB)?NORMAL|ILOGB(0|NAN))|MATH_ERR(NO|EXCEPT)`,
	}, "|") + `)$`)
	// ownMacro matches the macros of a header, after its prefix.
	ownMacro = regexp.MustCompile(`^(H|SELF_TEST|IN_FLASH|MOST_TESTS|OUTPUT_COUNT|(CONST|ORIGIN|WIDTH|CELLS)_.*[^_])$`)
)

// newMembers returns the members of the struct of a header, beginning with some names.
func newMembers(prefix string, names []string) *enum {
	members := newEnum("", nil)
	for word := range strings.FieldsSeq(cKeywords) {
		members.taken[word] = true
	}
	members.isReserved = func(id string) bool {
		hasPrefix := len(id) > len(prefix) && strings.EqualFold(id[:len(prefix)], prefix)
		return hasPrefix && ownMacro.MatchString(id[len(prefix):]) || libraryName.MatchString(id)
	}
	for _, name := range names {
		members.name(name)
	}
	return members
}

// symbolWords spells out what an identifier cannot hold.
var symbolWords = map[rune]string{'-': "MINUS", '+': "PLUS", '.': "POINT", ',': "AND", '<': "LESS", '>': "MORE",
	'=': "EQUAL", '#': "NUMBER", ' ': "", '(': "", ')': ""}

var repeatedUnderscores = regexp.MustCompile(`__+`)

// spelledOut returns a name for an action that keeps its signs, such as MINUS_3 or PLUS_1_AND_MINUS_0_POINT_5.
func spelledOut(name string) string {
	if outputs := tabular.ParseAction(name).Outputs; outputs != nil {
		name = strings.Join(mapped(outputs, func(x float64) string {
			switch digits := strings.Replace(tree.Value{Number: x}.String(), "e", " E ", 1); {
			case x == 0:
				return "ZERO"
			case x > 0:
				return "+" + digits
			default:
				return digits
			}
		}), ",")
	}
	name = notInIdentifier.ReplaceAllStringFunc(name, func(symbol string) string {
		r, _ := utf8.DecodeRuneInString(symbol)
		word, isKnown := symbolWords[r]
		if !isKnown {
			word = fmt.Sprintf("U%04X", r)
		}
		return "_" + word + "_"
	})
	return strings.Trim(repeatedUnderscores.ReplaceAllString(name, "_"), "_")
}

// addAliases gives a second name to each action whose identifier could be taken for another's. There a symbol is an
// underscore, so −3 is ACTION__3 and 3 is ACTION_3. An action also keeps the name that the tree has for it.
func (e *enum) addAliases(respelt []respelling) {
	alike := map[string]int{}
	letters := func(name string) string {
		return strings.Trim(repeatedUnderscores.ReplaceAllString(notInIdentifier.ReplaceAllString(name, "_"), "_"), "_")
	}
	for _, name := range e.names {
		alike[letters(name)]++
	}
	add := func(id, member string) {
		if id != "" && !e.taken[e.prefix+id] {
			e.Aliases = append(e.Aliases, alias{e.take(e.prefix + id), member})
		}
	}
	for _, r := range respelt {
		if len(tabular.ParseAction(r.inTree).Outputs) != 1 {
			add(notInIdentifier.ReplaceAllString(r.inTree, "_"), e.name(r.inTable))
		}
	}
	for i, name := range e.names {
		isSigned := strings.Trim(name, "+-") != name
		if tabular.ParseAction(name).Outputs != nil || isSigned || alike[letters(name)] > 1 {
			add(spelledOut(name), e.Members[i])
		}
	}
}
