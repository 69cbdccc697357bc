package dtio

import (
	"context"
	"fmt"

	"dtshrink/internal/source"
	"dtshrink/mdp"
)

// ReadConfig reads the names in the NAME_config.json that dtControl was given.
func ReadConfig(path string) (mdp.Names, error) {
	text, err := source.ReadFile(context.Background(), path)
	if err != nil {
		return mdp.Names{}, err
	}
	var config struct {
		Columns    []string              `json:"x_column_names"`
		Types      map[string][]int      `json:"x_column_types"`
		Categories map[string][]category `json:"x_category_names"`
		Outputs    map[string][]category `json:"y_category_names"`
	}
	if err := source.DecodeJSON(path, text, &config); err != nil {
		return mdp.Names{}, err
	}
	names := mdp.Names{Vars: config.Columns}
	if config.Categories != nil {
		names.Categories = map[string][]string{}
	}
	for variable, list := range config.Categories {
		names.Categories[variable] = categoryNames(list)
	}
	for key, list := range config.Outputs {
		if len(config.Outputs) == 1 {
			names.Actions = categoryNames(list)
		}
		if place, isPlace := source.ParseIndex([]byte(key)); isPlace {
			if names.Outputs == nil {
				names.Outputs = map[int][]string{}
			}
			names.Outputs[int(place)] = categoryNames(list)
		}
	}
	if config.Columns == nil && config.Types == nil && config.Categories == nil && config.Outputs == nil {
		return names, source.Errorf(path, "this is no dtControl config: "+
			"it has none of x_column_names, x_category_names and y_category_names")
	}
	return names, nil
}

// category is the name of a value, which a config may give as a number.
type category string

func (c *category) UnmarshalJSON(raw []byte) error {
	v, err := parseValue(raw)
	if err != nil {
		return fmt.Errorf("a category: %w", err)
	}
	if *c = category(raw); raw[0] == '"' {
		*c = category(v.Category)
	}
	return nil
}

func categoryNames(list []category) []string {
	names := make([]string, len(list))
	for i, c := range list {
		names[i] = string(c)
	}
	return names
}
