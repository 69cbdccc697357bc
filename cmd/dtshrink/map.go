package main

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/present"
	"dtshrink/output"
	"dtshrink/synth"
)

func mapCommand() *cli.Command {
	return &cli.Command{
		Name:      "map",
		Usage:     "find a tree of least depth that plays a policy",
		ArgsUsage: "MODEL POLICY",
		UsageText: "dtshrink map MODEL POLICY [flags]\n\ndtshrink map robot.prism scheduler.storm.json --greedy -o tree.json",
		Flags: slices.Concat(modelFlags(), nameFlags(), searchFlags(), outputFlags(), []cli.Flag{
			searchGroup.integer("depth", "any", "fail unless a tree of depth `K` plays the policy"),
			searchGroup.toggle("greedy", "fit a tree at once, with no claim that it is the shallowest"),
		}),
		Action: action(runMap),
	}
}

func runMap(r *run) (err error) {
	options := synth.MapOptions{Greedy: r.Bool("greedy")}
	if r.IsSet("depth") {
		options.MaxDepth = new(r.Int("depth"))
	}
	if options.Solver, err = solver(r.Context); err != nil {
		return err
	}
	in, err := r.load()
	if err != nil {
		return err
	}
	r.begin("searching")
	options.Timeout = r.timeLeft() - r.writingTime(in.Model)
	result, err := synth.Map(r.Context.Context, in.Model, in.Policy, options)
	if err != nil {
		return err
	}
	list, finishing := (*problem.Handle)(in.Model).List(), context.WithoutCancel(r.Context.Context)
	if err := list.WarnOfHiddenOffers(finishing, result.Tree, bind.Names{}, list.Features.Ignored, r.warn); err != nil {
		return err
	}
	return r.deliver(&output.Tree{Model: in.Model, Input: in.Policy}, present.Mapping(result, r.times(0)))
}
