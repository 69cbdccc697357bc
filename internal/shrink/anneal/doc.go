// Package anneal finds small, good trees by simulated annealing.
//
// # Steps
//
// Let d(s) be the expected visits of state s under a tree, and Q(s,a) the value of action a there. Giving s the
// action a then loses about d(s)·regret(s,a), where regret(s,a) = max Q(s,·) − Q(s,a). A step changes and polishes a
// subtree on those regrets, which is cheap, and accepts the result on its exact value. A rejected tree shows which
// states the regrets were blind to, so its visits join the weights of the next step.
//
// The energy that annealing lowers is
//
//	loss/scale + penaltyWeight·penalties + nodePrice·(nodes + reachNodes·log2(reach + freeReach))
//
// where loss is the optimum minus the tree's value, scale is Options.Scale, the penalties are for starts that miss
// their limit (weighting.go), and reach is the number of states that the tree visits.
//
// # Episodes, restarts and the race
//
// An episode is one descent from one tree, at the node price and the temperature that a schedule sets. A restart is a
// sequence of episodes, each of which begins near the best tree of those before. Where one restart ends is largely
// luck, so independent restarts race: after each stage of episodes, only the better half goes on. Workers hear of
// each other only between rounds of equal work, so a search is reproducible for its seed and its number of workers.
//
// # Parts
//
//	worker      runs the episodes of one restart at a time
//	annealer    takes the steps of an episode
//	sampler     turns the visits of recent trees into samples: states with weights
//	reference   estimates the current tree's values, from which the regrets follow
//	mutator     changes a subtree at random
//	classifier  grows and polishes a tree to suit the regrets of the samples
//	evaluator   works out what a tree is really worth from each start
//	weighting   makes one loss and one penalty of those values
//
// # Tuning
//
// Each tuning constant stands beside the formula that uses it. Losses and prices are in units of Options.Scale. The
// values were chosen on the benchmarks, and one set serves all models. The ranges in brackets were not measured: they
// say where a constant still serves its purpose. guards.go has the constants that only guard against rounding and
// overflow.
package anneal
