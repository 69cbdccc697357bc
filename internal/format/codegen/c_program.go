package codegen

import (
	"embed"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"dtshrink/internal/model/expr"
	"dtshrink/internal/model/tabular"
	"dtshrink/tree"
)

// The text of all C is in the templates, in which $ stands for the prefix of every name. A .c file has none.
//
//go:embed templates
var templateFiles embed.FS

var templates = template.Must(
	template.New("").Funcs(template.FuncMap{"rows": rows}).ParseFS(templateFiles, "templates/*"))

func render[Data *cFile | *header | guard](name string, data Data) (string, error) {
	var text strings.Builder
	err := templates.ExecuteTemplate(&text, name, data)
	return text.String(), err
}

// rowWidth is the length after which a list goes on in the next line.
const rowWidth = 100

// rows writes the items of an initializer.
func rows(items []string, indent int) string {
	var text strings.Builder
	for len(items) > 0 {
		n, width := 1, len(items[0])
		for ; n < len(items) && width+len(items[n]) < rowWidth; n++ {
			width += len(items[n]) + len(", ")
		}
		text.WriteString(strings.Repeat("\t", indent) + strings.Join(items[:n], ", ") + ",\n")
		items = items[n:]
	}
	return text.String()
}

// cStyle is what the code that a .c file and a header share is spelled with.
type cStyle struct {
	Public, Private string // what stands before the type of a function
	Classify        string // begins the names of the public functions
	Argument        string // the name of the state
	Member          string // the type of an action in a set
	Draw, Rest      string // the type of a random number, and the C for draw % count
}

// cProgram describes a tree as C, for a .c file or for a header. The templates read its exported names.
type cProgram struct {
	*program
	cStyle
	Vars, Actions     *enum
	functions, macros *enum
	State             *decider
	Axes              []*axis
	Sets              *cSets
	Ranks             *cRanks
	Outputs           *cOutputs
	// Helpers defines the functions that the tests call.
	Helpers       []string
	wholes, reals *formulaWriter
	definitions   []string        // of the formulas
	isDefined     map[string]bool // by formula
	formulaType   cType           // in which a header works out the formulas over whole numbers

	// NeedsDouble says that a double of 32 bits would change a decision, and NeedsRounding that more precision would.
	NeedsDouble, NeedsRounding bool
	UsesFlash                  bool
}

// newCProgram numbers the variables and the actions. The caller has entered the listed variables in vars.
func newCProgram(p *program, style cStyle, vars *enum, from Origin) (*cProgram, error) {
	c := &cProgram{program: p, cStyle: style, Vars: vars, Actions: newActions(from.Actions, p.isSilent),
		functions: newEnum("$formula_", nil), macros: newEnum("$CONST_", nil), reals: newFormulaWriter(cDialect),
		isDefined: map[string]bool{}}
	if from.Vars != nil {
		vars.keepListed(p.inputs())
	} else if err := vars.keepColumns(p.inputs()); err != nil {
		return nil, err
	}
	for _, name := range p.inputs() {
		vars.name(name)
	}
	if from.Actions != nil {
		c.Actions.keepListed(p.played)
	} else {
		c.Actions.keepNumbers(p.played)
	}
	for _, action := range p.played {
		c.Actions.name(action)
	}
	c.describeRanks()
	c.Actions.addAliases(p.respelt)
	c.describeSets()
	return c, nil
}

// actionNumber returns the value of an action's member of the enum.
func (c *cProgram) actionNumber(name string) int {
	if isSpecial(name) {
		return specialNumbers[name]
	}
	return c.Actions.number(name)
}

// answer returns the number that stands for a leaf: that of its action, or of its set.
func (c *cProgram) answer(leaf *tree.Node) int {
	if c.sets != nil {
		return c.sets.number(leaf)
	}
	return c.actionNumber(leaf.Actions[0])
}

// answers returns the span of those numbers.
func (c *cProgram) answers() span {
	if c.sets != nil {
		return span{0, float64(len(c.sets.sets))}
	}
	return span{float64(c.leastAnswer()), float64(len(c.Actions.Members))}
}

// NeedsWideInt reports whether an int of 16 bits cannot hold the number of an action or of a set.
func (c *cProgram) NeedsWideInt() bool {
	return max(c.answers().high, float64(len(c.Actions.Members))) > math.MaxInt16
}

// NeedsMath reports whether a formula needs the mathematical library.
func (c *cProgram) NeedsMath() bool { return c.reals.needsMath() }

// inComment keeps a text from ending a comment, and from being taken for the prefix.
var inComment = strings.NewReplacer("*/", "* /", "/*", "/ *", "$", "_", "??", "? ?", "\n", " ", "\r", " ").Replace

// Notes returns what the caller has to know, for a comment.
func (c *cProgram) Notes() []string { return mapped(c.notes(), inComment) }

// cConstant is a constant of the model that the user of the code may define.
type cConstant struct{ Macro, Value string }

// Constants lists those that the formulas read.
func (c *cProgram) Constants() []cConstant {
	return mapped(c.constants, func(e *expr.Expr) cConstant {
		return cConstant{c.macros.name(e.Text), newFormulaWriter(wholeDialect).literal(e)}
	})
}

// cSets holds the sets of actions. Members must be in RAM, since the caller gets a pointer into it. A device that only
// asks for the first action does without it.
type cSets struct {
	Members        []string
	Starts, Firsts cTable
}

func (c *cProgram) describeSets() {
	if c.sets == nil {
		return
	}
	var members []string
	starts, firsts := []float64{0}, []float64(nil)
	for _, set := range c.sets.sets {
		for _, action := range set {
			if !isSpecial(action) {
				members = append(members, strconv.Itoa(c.actionNumber(action)))
			}
		}
		starts, firsts = append(starts, float64(len(members))), append(firsts, float64(c.actionNumber(set[0])))
	}
	member := wholeType(span{min(slices.Min(firsts), 0), float64(len(c.Actions.Members))})
	c.Sets, c.UsesFlash = &cSets{members, wholeTable("$set_starts", starts), newTable("$set_firsts", member, firsts)}, true
}

// cRanks is what the fallback needs where a label may stand for several choices, or a model has its own __random__.
type cRanks struct {
	Labels, Ranks []string // by action
	OwnFallback   string   // the member for that choice, if there is one
}

func (c *cProgram) describeRanks() {
	ranks, firstWith, hasRanks := new(cRanks), map[string]int{}, false
	if c.hasOwnFallback() {
		ranks.OwnFallback = c.Actions.name(tree.Random)
	}
	for i, name := range c.Actions.names {
		label, rank := c.splitRank(name)
		if _, seen := firstWith[label]; !seen {
			firstWith[label] = i
		}
		ranks.Labels = append(ranks.Labels, strconv.Itoa(firstWith[label]))
		ranks.Ranks, hasRanks = append(ranks.Ranks, strconv.Itoa(rank)), hasRanks || rank > 0
	}
	if hasRanks || ranks.OwnFallback != "" {
		c.Ranks = ranks
	}
}

// cOutputs holds the numbers of the actions.
type cOutputs struct {
	Count   int
	Type    cType
	Vectors []string
}

// outputNumbers returns the numbers of all actions in a row, or nil if they are names.
func (c *cProgram) outputNumbers() (all []float64) {
	if c.outputCount == 0 || outputCount(c.Actions.names) != c.outputCount {
		return nil
	}
	for _, name := range c.Actions.names {
		all = append(all, tabular.ParseAction(name).Outputs...)
	}
	return all
}

// describeOutputs gives the numbers of the actions a type.
func (c *cProgram) describeOutputs(t cType) {
	c.Outputs = &cOutputs{Count: c.outputCount, Type: t}
	for vector := range slices.Chunk(c.outputNumbers(), c.outputCount) {
		c.Outputs.Vectors = append(c.Outputs.Vectors, "{"+strings.Join(mapped(vector, t.literal), ", ")+"}")
	}
}

// HasDoubleOutputs reports whether floats would not do for the numbers of the actions.
func (c *cProgram) HasDoubleOutputs() bool { return c.Outputs != nil && c.Outputs.Type == cDouble }
