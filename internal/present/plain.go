package present

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/model"
)

// This file words properties and figures for a reader who does not know the property language.

var (
	labelOnly   = regexp.MustCompile(`^"([^"]*)"$`)
	namedReward = regexp.MustCompile(`\bR(?:min|max)?\s*\{\s*"([^"]*)"`)
	until       = regexp.MustCompile(`\sU\b`)
)

// quantity says what the value of an objective is.
func quantity(o model.Objective) string {
	target, reward := "the target", "the average reward or cost"
	if label := labelOnly.FindStringSubmatch(strings.TrimSpace(o.TargetText)); label != nil {
		target = label[1]
	} else if o.TargetText != "" {
		target = "a state with " + strings.TrimSpace(o.TargetText)
	}
	if name := namedReward.FindStringSubmatch(o.Text); name != nil {
		reward = "the average " + name[1]
	}
	bound := ""
	if b := o.Bound; b != nil && b.Reward == "" && !b.Lower && !b.Strict {
		bound = fmt.Sprintf(" within %v steps", b.Limit)
	} else if b != nil || o.Kind == model.Until && until.MatchString(o.Text) {
		bound = " under the formula's condition"
	}
	switch o.Kind {
	case model.Until:
		return "the chance of reaching " + target + bound
	case model.Always:
		return "the chance that the formula's condition keeps holding"
	case model.Reward:
		return reward + " until reaching " + target
	case model.Steps:
		return "the average number of steps until reaching " + target
	case model.Discounted:
		return reward + " in all, where later steps count for less"
	}
	return reward + " in all" + bound
}

// withFormula words an objective, with its formula beside it.
func withFormula(o model.Objective) string { return quantity(o) + " (" + o.Text + ")" }

// went says how the value of an objective changed. It gives a probability in percent.
func went(o model.Objective, before, after float64) string {
	verb, scale, unit := "rose", 1.0, ""
	if after < before {
		verb = "fell"
	}
	if o.IsProbability() {
		scale, unit = 100, "%"
	}
	figure := func(x float64) string { return rounded(scale*x, scale*before, scale*after, scale) + unit }
	return fmt.Sprintf("%s %s from %s to %s", withFormula(o), verb, figure(before), figure(after))
}

// rounded writes a number with the fewest digits, from three, that keep it and some others apart. NaN is left blank.
func rounded(x float64, others ...float64) string {
	const fewest, most = 3, 9
	round := func(x float64, digits int) float64 {
		y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
		return y
	}
	distinct := func(digits int) int {
		seen := map[string]bool{}
		for _, y := range append(slices.Clip(others), x) {
			seen[number(round(y, digits)).String()] = true
		}
		return len(seen)
	}
	digits := fewest
	for distinct(digits) < distinct(most) {
		digits++
	}
	const leastPlain, mostPlain = 1e-9, 1e15 // beyond these, a number has too many zeros to count
	switch x = round(x, digits); {
	case math.IsNaN(x):
		return ""
	case math.IsInf(x, 0):
		return map[bool]string{true: "infinity", false: "minus infinity"}[x > 0]
	case math.Abs(x) < leastPlain || math.Abs(x) > mostPlain:
		return number(x).String()
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Sentence gives a message a capital and a full stop.
func Sentence(message string) string { return strings.ToUpper(message[:1]) + message[1:] + "." }
