package explicit

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"dtshrink/internal/model"
)

var notInName = regexp.MustCompile(`\W`)

// WriteChain writes the chain that a policy induces as a DRN file. The states in
// which the objective is decided get the label goal or bad, and a self-loop.
func WriteChain(w io.Writer, m *model.Model, chain *model.Induced) error {
	o, out := m.Objective, bufio.NewWriter(w)
	property := map[model.Kind]string{model.Until: `P=? [F "goal"]`, model.Always: `P=? [G !"bad"]`,
		model.Reward: `R=? [F "goal"]`, model.Steps: `R=? [F "goal"]`, model.Total: "R=? [C]",
		model.Discounted: fmt.Sprintf("R=? [Cdiscount=%v]", o.Discount)}[o.Kind]
	initials := chain.Origin[:chain.Initials]
	isInitial := func(s int) bool { return s < len(initials) }
	switch o.Filter {
	case model.First: // Storm has no such filter
		first := slices.MinFunc(initials, m.CompareStates)
		isInitial = func(s int) bool { return chain.Origin[s] == first }
	case model.Min, model.Max, model.Mean, model.Sum:
		property = o.OnInitialStates(property)
	case model.Drawn:
		property = `the mean of ` + property + ` over the states "init", with the probabilities that their comments give`
	case model.WorstOptimum, model.Only:
	}
	printf := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) } // Flush reports errors
	printf("// The model under a decision tree, written by dtshrink.\n// Its value is %s\n", property)
	names := m.Names()
	for i, name := range names {
		if notInName.MatchString(name) {
			names[i] = fmt.Sprintf("%s_%d", notInName.ReplaceAllString(name, "_"), i)
			printf("// The variable %q is called %s here.\n", name, names[i])
		}
	}
	// One more state, which no run reaches, makes sure that both labels exist.
	n := int32(chain.States())
	printf("@type: DTMC\n@parameters\n\n@reward_models\nreward \n@nr_states\n%d\n@nr_choices\n%[1]d\n@model\n", n+1)
	parts := make([]string, len(names))
	for s, origin := range chain.Origin {
		reward, labels := o.Sign()*chain.Reward[s]+0, ""
		if isInitial(s) {
			labels = " init"
		}
		switch {
		case !m.Ends(origin):
		case o.IsProbability() && reward == 0:
			labels += " bad"
		default:
			reward, labels = 0, labels+" goal"
		}
		for v, name := range names {
			switch value := m.Get(m.State(origin), v); {
			case !m.Vars[v].Bool:
				parts[v] = fmt.Sprintf("%s=%d", name, value)
			case value == 0:
				parts[v] = "!" + name
			default:
				parts[v] = name
			}
		}
		if s < len(chain.Chances) {
			printf("// The next state is drawn with the probability %v.\n", chain.Chances[s])
		}
		printf("state %d [%v]%s\n//[%s]\n\taction 0 [0]\n", s, reward, labels, strings.Join(parts, "\t& "))
		to, prob := chain.Row(int32(s))
		for i, t := range to {
			p := prob[i]
			if o.Kind == model.Discounted {
				p /= o.Discount
			}
			printf("\t\t%d : %v\n", t, p)
		}
		if len(to) == 0 {
			printf("\t\t%d : 1\n", s)
		}
	}
	printf("state %d [0] bad goal\n\taction 0 [0]\n\t\t%[1]d : 1\n", n)
	return out.Flush()
}
