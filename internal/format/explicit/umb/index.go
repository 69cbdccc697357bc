// Package umb opens the unified Markov binary format, which Storm and PRISM
// share: a tar archive of arrays, described by its index.json.
package umb

import (
	"bytes"
	"errors"

	json "github.com/goccy/go-json"
)

// Index is the part of index.json that bears on an MDP.
type Index struct {
	Version *int `json:"format-version"`
	File    struct {
		Tool string `json:"tool"`
	} `json:"file-data"`
	System      System `json:"transition-system"`
	Annotations struct {
		Rewards Annotations `json:"rewards"`
		Labels  Annotations `json:"aps"`
	} `json:"annotations"`
	Valuations struct {
		States *Valuations `json:"states"`
	} `json:"valuations"`
}

// System gives the kind and the size of a model.
type System struct {
	Time         string `json:"time"`
	Players      uint64 `json:"#players"`
	States       uint64 `json:"#states"`
	Choices      uint64 `json:"#choices"`
	Actions      uint64 `json:"#choice-actions"`
	Branches     uint64 `json:"#branches"`
	Observations uint64 `json:"#observations"`
	Probability  *Type  `json:"branch-probability-type"`
}

// Kind returns the usual abbreviation for the kind of model, such as mdp.
func (s *System) Kind() string {
	switch {
	case s.Time == "urgent-stochastic":
		return "ma"
	case s.Time == "stochastic":
		return "ctmc"
	case s.Time != "discrete":
		return ""
	case s.Players > 1:
		return "game"
	case s.Observations > 0:
		return "pomdp"
	case s.Probability == nil:
		return "lts"
	case s.Probability.Name == "double-interval" || s.Probability.Name == "rational-interval":
		return "imdp"
	case s.Players == 0:
		return "dtmc"
	}
	return "mdp"
}

// Annotation is a label or a reward structure.
type Annotation struct {
	ID           string   `json:"-"`
	Alias        *string  `json:"alias"`
	AppliesTo    []string `json:"applies-to"`
	Type         Type     `json:"type"`
	Distribution *Type    `json:"probability-type"`
}

// Name returns what a property calls the annotation.
func (a *Annotation) Name() string {
	if a.Alias != nil {
		return *a.Alias
	}
	return a.ID
}

// Annotations keeps the order of the file, in which PRISM has its reward structures.
type Annotations []Annotation

// UnmarshalJSON reads an object of annotations by their identifiers.
func (all *Annotations) UnmarshalJSON(text []byte) error {
	members := json.NewDecoder(bytes.NewReader(text))
	if opening, err := members.Token(); err != nil || opening != nil && opening != json.Delim('{') {
		return errors.New("the annotations are no JSON object")
	}
	for members.More() {
		key, err := members.Token()
		if err != nil {
			return err
		}
		var a Annotation
		if err := members.Decode(&a); err != nil {
			return errors.New("an annotation is malformed: " + err.Error()) // its offset is not one in the file
		}
		a.ID, _ = key.(string)
		*all = append(*all, a)
	}
	return nil
}

// Valuations describes how the variables of states are packed.
type Valuations struct {
	Classes []struct {
		Fields []Field `json:"variables"`
	} `json:"classes"`
}

// Field is a variable, or padding.
type Field struct {
	Padding  uint32 `json:"padding"`
	Name     string `json:"name"`
	Optional bool   `json:"is-optional"`
	Type     Type   `json:"type"`
	Offset   int64  `json:"offset"`
}
