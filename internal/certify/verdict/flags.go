package verdict

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dtshrink/internal/certify/allowed"
	"dtshrink/internal/certify/requirement"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// A record also spells what was asked as the flags of the command. People read that line, and so do earlier releases,
// whose files have nothing else. So the spelling of a flag must never change.

var budgetFlags = map[requirement.BudgetKind]string{
	requirement.Normalized: "--error", requirement.Absolute: "--abs-error", requirement.Relative: "--rel-error",
}

var ruleFlags = map[allowed.Rule]string{
	allowed.One: "--determinize", allowed.LeastNorm: "--prefer minnorm", allowed.GreatestNorm: "--prefer maxnorm",
}

// defaultBudget is how the line spells the zero requirement.Budget.
const defaultBudget = "--error 0.01"

// Flags spells what is asked as the flags of the command.
func (a Asked) Flags() string {
	words := []string{ruleFlags[a.Rule]}
	add := func(flag string, values ...string) {
		for _, value := range values {
			if value != "" {
				words = append(words, flag, source.ShellWord(value))
			}
		}
	}
	switch {
	case a.Budget == nil:
	case a.Budget.Kind == requirement.ByDefault:
		words = append(words, defaultBudget)
	default:
		words = append(words, budgetFlags[a.Budget.Kind], spelt(&a.Budget.Loss))
	}
	add("--max-nodes", spelt(a.MaxNodes))
	add("--depth", spelt(a.MaxDepth))
	if a.FromInput {
		add("--baseline", "input")
	}
	if a.Strict {
		words = append(words, "--strict")
	}
	if a.Domain {
		words = append(words, "--domain")
	}
	add("--from", a.From)
	add("--keep", a.Keep...)
	for _, constants := range a.Also {
		add("--also", expr.Settings(constants))
	}
	add("--ignore", strings.Join(a.Ignore, ","))
	add("--tests", strings.Join(a.Tests, ","))
	if a.KeepError != nil {
		words = append(words, "--keep-error", spelt(a.KeepError))
	}
	return strings.TrimSpace(strings.Join(words, " "))
}

// IgnoredIn returns the variables that a line of flags ignores.
func IgnoredIn(flags string) []string {
	words := source.ShellWords(flags)
	if i := slices.Index(words, "--ignore"); i >= 0 && i+1 < len(words) {
		return strings.Split(words[i+1], ",")
	}
	return nil
}

func spelt[T int | float64](number *T) string {
	if number == nil {
		return ""
	}
	return strings.Replace(fmt.Sprint(*number), "+Inf", "inf", 1)
}

func (a *Asked) applyFlags(words []string) error {
	for ; len(words) > 0; words = words[1:] {
		switch flag := words[0]; {
		case flag == "--strict":
			a.Strict = true
		case flag == "--domain":
			a.Domain = true
		case flag == ruleFlags[allowed.One]:
			a.Rule = allowed.One
		case len(words) == 1:
			return fmt.Errorf("the record of the tree: %s has no value", flag)
		default:
			words = words[1:]
			if err := a.applyFlag(flag, words[0]); err != nil {
				return fmt.Errorf("the record of the tree: %s %s: %w", flag, words[0], err)
			}
		}
	}
	return nil
}

// applyFlag knows the flags of the releases that wrote only the line. A later flag needs no case here.
func (a *Asked) applyFlag(flag, value string) error {
	number, errNumber := strconv.ParseFloat(value, 64)
	whole, errWhole := strconv.Atoi(value)
	for kind, own := range budgetFlags {
		if flag != own {
			continue
		}
		a.Budget = &requirement.Budget{Kind: kind, Loss: number}
		if flag+" "+value == defaultBudget {
			a.Budget = new(requirement.Budget)
		}
		return errNumber
	}
	switch {
	case flag == "--max-nodes":
		a.MaxNodes = &whole
		return errWhole
	case flag == "--depth":
		a.MaxDepth = &whole
		return errWhole
	case flag == "--keep-error":
		a.KeepError = &number
		return errNumber
	case flag == "--baseline":
		a.FromInput = true
	case flag == "--from":
		a.From = Either(a.From, value)
	case flag == "--keep":
		a.Keep = append(a.Keep, value)
	case flag == "--also":
		constants, err := expr.ParseSettings(value)
		a.Also = append(a.Also, constants)
		return err
	case flag == "--ignore":
		a.Ignore = strings.Split(value, ",")
	case flag == "--tests":
		a.Tests = strings.Split(value, ",")
	case flag+" "+value == ruleFlags[allowed.Rule(value)]:
		a.Rule = allowed.Rule(value)
	default:
		return errors.New("this release does not know the flag")
	}
	return nil
}

// Either joins conditions on states, any of which may be empty.
func Either(conditions ...string) string {
	conditions = slices.DeleteFunc(slices.Clone(conditions), func(text string) bool { return text == "" })
	if len(conditions) <= 1 {
		return strings.Join(conditions, "")
	}
	return "(" + strings.Join(conditions, ") | (") + ")"
}
