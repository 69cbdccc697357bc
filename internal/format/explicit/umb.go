package explicit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"dtshrink/internal/format/explicit/umb"
	"dtshrink/internal/model"
	"dtshrink/internal/model/sparse"
	"dtshrink/internal/source"
)

// umbReader fills a listing from a UMB file.
type umbReader struct {
	*listing
	archive                   *umb.Archive
	options                   Options
	states, choices, branches int
	// The objective's rewards; each gives 0 where there is none.
	ofState, ofChoice, ofBranch func(int) float64
}

// ReadUMB reads an MDP or a Markov chain in the unified Markov binary format.
func ReadUMB(ctx context.Context, f *source.File, o Options) (*model.Model, error) {
	archive, err := umb.Open(ctx, f, func(index *umb.Index) error { return admit(&index.System, o.Limit) })
	if err != nil {
		return nil, err
	}
	system := &archive.System
	r := &umbReader{listing: newListing(f.Name), archive: archive, options: o,
		states: int(system.States), choices: int(system.Choices), branches: int(system.Branches)}
	r.byPRISM = archive.File.Tool == "PRISM"
	isChain := system.Kind() == "dtmc"
	if isChain {
		o.Query.ForChain()
	}
	for _, read := range []func(context.Context) error{r.readRewards, r.readTransitions, r.readLabels, r.readValuations} {
		if err := read(ctx); err != nil {
			return nil, err
		}
	}
	m, err := r.build(ctx, o)
	if err != nil {
		return nil, err
	}
	if isChain {
		return m, m.AsChain(ctx)
	}
	if archive.Valuations.States == nil {
		m.NoValuations = source.Errorf(f.Name, "the file has no state valuations, "+
			"so a tree has nothing to test; %s", model.ExportValuations)
	}
	return m, nil
}

func admit(system *umb.System, limit model.Limit) error {
	switch kind := system.Kind(); kind {
	case "mdp", "dtmc":
		return limit.Check(int(system.States), int(max(system.Branches, system.Choices)), 1)
	case "":
		return fmt.Errorf("the kind of time is %q, want discrete", system.Time)
	default:
		return model.RefuseType(kind)
	}
}

func (r *umbReader) readRewards(context.Context) (err error) {
	none := func(int) float64 { return 0 }
	r.ofState, r.ofChoice, r.ofBranch = none, none, none
	q, structures := r.options.Query, r.archive.Annotations.Rewards
	if !q.Objective().HasRewards() {
		return nil
	}
	var names []string
	for _, a := range structures {
		names = append(names, a.Name())
	}
	var chosen int
	pos := source.Pos{File: r.file}
	if r.byPRISM {
		chosen, err = q.ChooseReward(names)
	} else {
		chosen, err = chooseUnordered(q, pos, names)
	}
	if err != nil {
		return err
	}
	a := structures[chosen]
	if a.Distribution != nil {
		return pos.Errorf("the reward structure %q is stochastic, which is not supported", a.Name())
	}
	folder := "annotations/rewards/" + a.ID
	r.rewardFiles = []string{r.archive.Pos(folder).File}
	r.rewardPos = func(state, rank int32, ofState bool) source.Pos {
		switch {
		case ofState:
			return r.archive.Pos(folder + "/states/values.bin")
		case isSuspect(r.ofChoice(int(r.ChoiceStart[state] + rank))):
			return r.archive.Pos(folder + "/choices/values.bin")
		}
		return r.archive.Pos(folder + "/branches/values.bin")
	}
	for _, entity := range a.AppliesTo {
		file := folder + "/" + entity + "/values.bin"
		switch entity {
		case "states":
			r.ofState, err = r.archive.Numbers(file, a.Type, r.states)
		case "choices":
			r.ofChoice, err = r.archive.Numbers(file, a.Type, r.choices)
		case "branches":
			r.ofBranch, err = r.archive.Numbers(file, a.Type, r.branches)
		default:
			err = pos.Errorf("rewards on %q are not supported", entity)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readActions returns the action of each choice, as an index in r.actions.
func (r *umbReader) readActions() (func(choice int) int32, error) {
	count := int(r.archive.System.Actions)
	actionOf, err := r.archive.Indices("actions/choices/values.bin", 32, r.choices, max(count, 1))
	if err != nil {
		return nil, err
	}
	nameOf, err := r.archive.Strings("actions/choices", count)
	return func(choice int) int32 {
		var name []byte
		switch {
		case count == 0:
		case nameOf == nil:
			name = strconv.AppendInt(nil, int64(actionOf(choice)), 10)
		default:
			name = nameOf(actionOf(choice))
		}
		if len(name) == 0 {
			name = []byte(model.NoLabelName)
		}
		return r.actionNamed(name)
	}, err
}

func (r *umbReader) readTransitions(ctx context.Context) error {
	const probabilities = "branch-to-probability.bin"
	a := r.archive
	firstChoice, err := a.Starts("state-to-choices.bin", r.states, r.choices)
	if err != nil {
		return err
	}
	firstBranch, err := a.Starts("choice-to-branches.bin", r.choices, r.branches)
	if err != nil {
		return err
	}
	target, err := a.Indices("branch-to-target.bin", 64, r.branches, r.states)
	if err != nil {
		return err
	}
	probability, err := a.Numbers(probabilities, *a.System.Probability, r.branches)
	if err != nil {
		return err
	}
	action, err := r.readActions()
	if err != nil {
		return err
	}
	var row sparse.Row
	var branches []model.Branch
	for s := range r.states {
		if ctx.Err() != nil {
			return source.Fault(r.file, ctx.Err())
		}
		for c := firstChoice(s); c < firstChoice(s+1); c++ {
			branches = branches[:0]
			end := firstBranch(c + 1)
			if end-firstBranch(c) > model.MaxOutcomes {
				return source.Errorf(r.file, "a choice of state %d has more than %d transitions", s, model.MaxOutcomes)
			}
			for b := firstBranch(c); b < end; b++ {
				switch p := probability(b); {
				case p > 0:
					branches = append(branches, model.Branch{To: int32(target(b)), Prob: p, Reward: r.ofBranch(b)})
				case p != 0:
					return a.Pos(probabilities).Errorf("entry %d is %v", b, p)
				}
			}
			r.addBranches(r.options.Query, &row, branches, r.ofChoice(c))
			if err := r.addChoice(0, action(c), &row); err != nil {
				return err
			}
		}
		r.EndState()
		r.stateReward = sparse.Push(r.stateReward, r.ofState(s))
	}
	return nil
}

func (r *umbReader) readLabels(context.Context) error {
	read := func(name, file string) error {
		holds, err := r.archive.Numbers(file, umb.Type{Name: "bool"}, r.states)
		count := r.states // the model keeps the function, which must not keep the reader
		r.packedLabels[name] = func() (states []int32) {
			for s := range count {
				if holds(s) != 0 {
					states = append(states, int32(s))
				}
			}
			return states
		}
		return err
	}
	for _, a := range r.archive.Annotations.Labels {
		if a.Type.Name != "bool" || !slices.Equal(a.AppliesTo, []string{"states"}) || a.Distribution != nil {
			return source.Errorf(r.file, "the label %q is not a set of states", a.Name())
		}
		if err := read(a.Name(), "annotations/aps/"+a.ID+"/states/values.bin"); err != nil {
			return err
		}
	}
	if err := read("init", "state-is-initial.bin"); err != nil {
		return err
	}
	r.labels["init"] = r.packedLabels["init"]()
	return nil
}

func (r *umbReader) readValuations(ctx context.Context) error {
	if r.archive.Valuations.States == nil {
		return nil
	}
	var err error
	if r.leftOut, err = r.archive.Unusable(); err != nil {
		return err
	}
	return r.archive.EachState(func(s int, variables []umb.Variable) error {
		for _, v := range variables {
			if r.leftOut[v.Name] != "" {
				continue
			}
			if math.IsNaN(v.Number) {
				return fmt.Errorf("%s is no number in state %d", v.Name, s)
			}
			if err := r.set(s, []byte(v.Name), v.Value); err != nil {
				return err
			}
		}
		return cmp.Or(r.end(s), ctx.Err())
	})
}
