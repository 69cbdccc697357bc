// Package anneal finds small, good trees by simulated annealing.
//
// With a tree's expected visits d(s) and action values Q(s,a), giving state s
// the action a costs about d(s)·(max Q(s,·) − Q(s,a)). Moves are made and
// polished on those regrets, which is cheap, and accepted on the exact value.
// A rejected tree shows which states the regrets were blind to, and its visits join the weights.
//
// Where one descent ends is largely luck, so independent lines of search race,
// and the better ones go on. Workers run in rounds of equal work and hear of each other
// only between rounds, so a search is reproducible for its seed and its number of workers.
//
// # Parts
//
// A worker runs the episodes of one line at a time, and the race says which line is next. In an episode, the
// annealer takes steps at the price and the temperature that a schedule sets. The sampler turns recent trees into
// weighted states, the mutator and the classifier change a tree to suit those, and the
// evaluator says what the result is really worth from each start. The balance makes
// one burden of those values. tuning.go has their numbers.
//
// # Words
//
//	score     what a tree's values from all starts come to (package decision); with one start, its value
//	lack      how far a start's value lies below what it needs
//	fine      what a missed start adds to the energy, in stakes
//	stake     the price or, in a search for the highest score, a share of the loss
//	ascent    an episode that grows a tree from the fallback
//	loss      how far a tree's value lies below the optimum
//	price     the loss that one node is worth
//	energy    loss plus fines plus the price of all nodes: what annealing lowers
//	reach     the number of states that a tree visits
//	guide     the values from which Q is worked out: the current tree's near its runs, else the optimum
//	regret    what a choice loses against the best of its state, by the guide, in one visit
//	sample    a state with the weight that its regrets carry
//	region    the samples that come to one node
//	bin       one value of one feature (package decision)
//	view      the features on which a move looks for tests
//	menu      which choice each action makes in a state (package decision)
//	stray     to play the fallback where that is forbidden
//	stumble   to change a node blindly, with no regard for the regrets
//	batch     the moves that one evaluation verifies
//	episode   one descent from one starting tree
//	line      a run of episodes that build on each other
//	stage     the episodes after which a line is compared with the others
//	patience  the moves that an episode may try with no progress
//	donor     an earlier good tree, from which parts are grafted
//	front     the trees that no other beats in both size and value
//	work      a count that stands for time, in units of a few nanoseconds; the
//	          numbers that are added to it are costs measured on a profile
package anneal
