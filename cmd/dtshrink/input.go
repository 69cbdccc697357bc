package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"dtshrink/dtio"
	"dtshrink/mdp"
	"dtshrink/table"
	"dtshrink/tree"
)

// input is a model and, if a second file was given, the policy in it.
type input struct {
	model      *mdp.Model
	controller *dtio.Controller
	policy     *mdp.Policy
	tree       *tree.Node // nil for a scheduler
}

// load reads the model and the controller, if there is one, and begins the summary. The quickest files come first.
func (r *run) load() (*input, *summary, error) {
	var in *input
	var s *summary
	if err := r.unlessStuck(func() error {
		o, err := modelOptions(r.Context)
		var c *dtio.Controller
		if err == nil && r.NArg() > 1 {
			c, err = r.readSecond(r.Args().Get(1))
		}
		if err == nil {
			in, s, err = r.readModel(r.Args().First(), o, r.Args().Get(1), c)
		}
		return err
	}); err != nil {
		return nil, nil, err
	}
	return in, s, nil
}

// stuckAfter is how long reading may go on once the run is over.
const stuckAfter = 500 * time.Millisecond

// unlessStuck abandons reading that no context can end, such as from a pipe that stays silent. The process then exits.
func (r *run) unlessStuck(read func() error) error {
	done := make(chan error, 1)
	go func() { done <- read() }()
	select {
	case err := <-done:
		return err
	case <-r.bounded.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(stuckAfter):
		return fmt.Errorf("stopped while reading the inputs: %w", r.bounded.Err())
	}
}

// readSecond reads the controller that goes with a model, and notices if the two were swapped.
func (r *run) readSecond(path string) (*dtio.Controller, error) {
	c, err := r.readController(path)
	modelPath := cmp.Or(r.String("model"), r.Args().First())
	if errors.Is(err, dtio.ErrIsModel) && r.Command.Name != "diff" && isController(modelPath) {
		err = fmt.Errorf("%s is the model, and %s the controller; give the model first, then the tree", path, modelPath)
	}
	return c, err
}

// readTree reads a file that must hold a tree.
func (r *run) readTree(path string) (*dtio.Controller, error) {
	c, err := r.readSecond(path)
	if err == nil && c.Tree == nil {
		return nil, fmt.Errorf("%s: this is a scheduler, not a tree; fit a tree to it with dtshrink map", path)
	}
	return c, err
}

// readModel loads a model, binds the controller from a path unless that is nil, and begins the summary.
func (r *run) readModel(modelPath string, options mdp.Options, path string, c *dtio.Controller) (*input,
	*summary, error) {
	options.Progress = r.meter.explored
	controller := cmp.Or(c, new(dtio.Controller))
	names, err := r.names()
	if err != nil {
		return nil, nil, err
	}
	in := &input{controller: c, tree: controller.Tree}
	if in.model, err = mdp.Load(r.bounded, modelPath, options); err != nil {
		return nil, nil, err
	}
	isPRISM := func(out string) bool { return extension(out) == ".prism" }
	if i := slices.IndexFunc(r.StringSlice("output"), isPRISM); i >= 0 && !in.model.IsPRISM() {
		return nil, nil, usagef("-o %s needs a model in the PRISM language; write a .drn file", r.StringSlice("output")[i])
	}
	r.warnAll(in.model.Warnings())
	r.meter.explored(in.model.Size().States)
	r.meter.phase("solving")
	if controller.Tree != nil {
		in.policy, err = in.model.Bind(r.bounded, controller.Tree, names)
	} else if controller.Scheduler != nil {
		in.policy, err = in.model.BindScheduler(r.bounded, controller.Scheduler, names)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	s, err := r.summarize(in.model)
	if err == nil && in.policy != nil {
		if r.warnAll(in.policy.Warnings()); r.Bool("show-names") {
			s.addNames(in.policy.Meanings())
		}
	}
	return in, s, err
}

func isController(path string) bool {
	_, err := dtio.Read(path)
	return err == nil
}

func (r *run) warnAll(messages []string) {
	for _, message := range messages {
		r.warn(message)
	}
}

func (r *run) readController(path string) (*dtio.Controller, error) {
	if r.IsSet("outputs") && r.table == nil {
		t, err := table.Read(r.bounded, path, table.ReadOptions{Outputs: commaList(r.String("outputs"))})
		if err != nil {
			return nil, err
		}
		r.warnAll(t.Warnings())
		return &dtio.Controller{Scheduler: t.Scheduler()}, nil
	}
	c, err := dtio.ReadContext(r.bounded, path)
	if err != nil {
		return nil, err
	}
	r.warnAll(c.Warnings)
	if r.table != nil {
		c.Tree = c.TreeFor(r.table.Vars())
	} else {
		c.Tree = c.TreeFor(commaList(r.String("vars")))
	}
	return c, nil
}

func (r *run) names() (names mdp.Names, err error) {
	if path := r.String("config"); path != "" {
		if names, err = dtio.ReadConfig(path); err != nil {
			return names, err
		}
	}
	if r.IsSet("vars") {
		names.Vars = commaList(r.String("vars"))
	}
	if r.IsSet("actions") {
		names.Actions = commaList(r.String("actions"))
	}
	if path := r.String("scheduler"); path != "" {
		c, err := dtio.ReadContext(r.bounded, path)
		if err != nil {
			return names, err
		}
		if names.Scheduler = c.Scheduler; c.Scheduler == nil {
			return names, fmt.Errorf("%s: this is a tree, but --scheduler needs a Storm scheduler", path)
		}
	}
	return names, nil
}

func (s *summary) addNames(meanings []mdp.Meaning) {
	if len(meanings) == 0 {
		s.say("names", "all are the model's own")
	}
	s.Names = map[string][]string{}
	label := "names"
	for _, m := range meanings {
		s.Names[m.Name] = append([]string{}, m.Actions...)
		if len(m.Actions) == 0 {
			m.Actions = []string{"(never played)"}
		}
		s.say(label, "%s = %s", m.Name, strings.Join(m.Actions, ", "))
		label = ""
	}
}
