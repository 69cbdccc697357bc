package codegen

import (
	"fmt"
	"strings"
)

const selfTestTop = `
#if defined($SELF_TEST)%s
/* Tries stored states for every leaf and on both sides of every bound, and returns the number of wrong answers.
 * The stored answers come from the tree, and not from the code above. */
static inline int $self_test(void)
{
`

const selfTestCases = `	static const struct {
		%s state;
		int32_t answer;
	} cases%s[] = {
%s	};
`

const selfTestLoop = `	for (i = 0; i < sizeof cases%s / sizeof cases%[1]s[0]; i++)
		wrong += %s(&cases%[1]s[i].state) != cases%[1]s[i].answer;
`

// writeSelfTest writes the self-test. Macros are often in capitals, so that spelling of the prefix turns it on too.
func (h *header) writeSelfTest(deciders []*decider, capitals string) {
	fmt.Fprintf(&h.out, selfTestTop, " || defined("+capitals+"SELF_TEST)")
	var loops strings.Builder
	for _, d := range deciders {
		s := samples(d, h.answer)
		var cases []string
		for _, p := range s.picked {
			values := []string{"0"} // for a struct with no field
			if len(p) > 0 {
				values = values[:0]
			}
			for i, x := range p {
				values = append(values, d.fields[i].literal(x))
			}
			cases = append(cases, fmt.Sprintf("{{%s}, %d}", strings.Join(values, ", "), h.answer(s.follow(d.root, nil, p))))
		}
		if cases != nil {
			fmt.Fprintf(&h.out, selfTestCases, d.takes, d.suffix, rows(cases, "\t\t"))
			fmt.Fprintf(&loops, selfTestLoop, d.suffix, h.leafFunction(d))
		}
	}
	h.print("\tuint32_t i;\n\tint wrong = 0;\n\n")
	for _, c := range h.constants {
		fmt.Fprintf(&h.out, "\tif ((%s) != %s)\n\t\treturn -1; /* the answers are stored for that value only */\n",
			h.macros.name(c.Text), constantLiteral(c))
	}
	h.print(loops.String() + "\treturn wrong;\n}\n#endif\n")
}
