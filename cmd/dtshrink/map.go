package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"dtshrink/internal/certify/bind"
	"dtshrink/internal/certify/problem"
	"dtshrink/internal/source"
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
	in, s, err := r.load()
	if err != nil {
		return err
	}
	r.meter.phase("searching")
	options.Timeout = r.timeLeft() - r.writingTime(in.model)
	result, err := synth.Map(r.Context.Context, in.model, in.policy, options)
	if err != nil {
		return err
	}
	s.LeastDepth = &result.LeastDepth
	r.addValue(s, result.Evaluation)
	s.addTree(result.Tree)
	remark := ""
	if result.Status == synth.Optimal {
		remark = "; no shallower tree plays the policy"
	} else if result.LeastDepth > 0 {
		remark = fmt.Sprintf("; the policy needs a depth of at least %d", result.LeastDepth)
	}
	s.addStatus(result.Status, r.started, remark)
	s.conclude("a tree of %s and depth %d that plays the policy", source.Count(*s.Nodes, "node"), *s.Depth)
	list := (*problem.Handle)(in.model).List()
	finishing := context.WithoutCancel(r.Context.Context)
	if err := list.WarnOfHiddenOffers(finishing, result.Tree, bind.Names{}, list.Features.Ignored, r.warn); err != nil {
		return err
	}
	return r.deliver(&output.Tree{Root: result.Tree}, in, s)
}
