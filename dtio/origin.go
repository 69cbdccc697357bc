package dtio

import (
	"cmp"
	"errors"
	"strings"

	json "github.com/goccy/go-json"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/format/prism"
	"dtshrink/internal/model/explore"
)

// stormOrigin is the commands or the edges behind a choice.
type stormOrigin struct {
	Label       string            `json:"action-label"`
	Transitions []json.RawMessage `json:"transitions"`
}

// stormCommand is a PRISM command as text. An edge has an automaton instead, and is otherwise JANI.
type stormCommand struct {
	Automaton *string         `json:"automaton"`
	Guard     json.RawMessage `json:"guard"`
	Updates   []struct {
		Prob   string `json:"prob"`
		Result string `json:"result"`
	} `json:"updates"`
}

func parseOrigin(text []byte) (*bind.Origin, error) {
	var written stormOrigin
	if json.Unmarshal(text, &written) != nil {
		return nil, errors.New(`"origin" needs an action-label and a list of transitions`)
	}
	origin := &bind.Origin{Label: written.Label}
	commands := make([]stormCommand, len(written.Transitions))
	for i, raw := range written.Transitions {
		if json.Unmarshal(raw, &commands[i]) != nil {
			return nil, errors.New(`a transition of "origin" is neither a command nor an edge`)
		}
		origin.IsJANI = origin.IsJANI || commands[i].Automaton != nil
	}
	origin.Lower = func(program *explore.Program) ([]explore.Command, bool) {
		lowered := make([]explore.Command, len(commands))
		for i, c := range commands {
			var err error
			switch {
			case !origin.IsJANI:
				lowered[i], err = prism.LowerQuoted(c.text(), program)
			case program.LowerEdge != nil:
				lowered[i], err = program.LowerEdge(written.Transitions[i])
			default:
				return nil, false
			}
			if err != nil {
				return nil, false
			}
		}
		return lowered, len(lowered) > 0
	}
	return origin, nil
}

func (c *stormCommand) text() string {
	var guard string
	_ = json.Unmarshal(c.Guard, &guard) // without a guard, the command fails to parse later
	var updates []string
	for _, u := range c.Updates {
		updates = append(updates, u.Prob+" : "+cmp.Or(strings.TrimSpace(u.Result), "true"))
	}
	return guard + " -> " + strings.Join(updates, " + ")
}
