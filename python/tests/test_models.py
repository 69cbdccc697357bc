import itertools

import numpy as np
import pytest
from conftest import require

import dtshrink

EPISODES = 3000


def make(name, **options):
    """Return the latest version of an environment, with no limit on the steps."""
    gymnasium = require("gymnasium")
    latest = max(own for own in gymnasium.registry if own.startswith(name + "-v"))
    return gymnasium.make(latest, max_episode_steps=-1, **options)


def on_grid(width):
    return lambda s: {"row": s // width, "col": s % width}


def of_taxi(s):
    return {"row": s // 100, "col": s // 20 % 5, "passenger": s // 4 % 5, "destination": s % 4}


def returns(env, tree, features, discount):
    actions = tree.predict([list(features(s).values()) for s in range(env.observation_space.n)])
    for seed in range(EPISODES):
        (s, _), total, weight, is_done = env.reset(seed=seed), 0.0, 1.0, False
        while not is_done and weight > 1e-6:
            s, reward, is_done, _, _ = env.step(actions[s])
            total, weight = total + weight * reward, weight * discount
        yield total


@pytest.mark.parametrize(
    ("name", "features", "discount", "most_nodes"),
    [
        ("FrozenLake8x8", on_grid(8), 0.99, 15),
        ("Taxi", of_taxi, 0.99, 41),
        ("CliffWalking", on_grid(12), 0.99, 2),
        ("CliffWalking", on_grid(12), 1, 2),
    ],
)
def test_a_tree_is_worth_its_certified_value_in_the_real_environment(name, features, discount, most_nodes):
    env = make(name)
    model = dtshrink.Model.from_gymnasium(env, features=features, discount=discount)
    result = dtshrink.reduce(model, jobs=2)  # with no timeout, a busy machine finds the same tree
    assert result.nodes <= most_nodes
    assert result.value >= result.optimum - 0.01 * abs(result.optimum)
    played = np.array(list(returns(env, result.tree, features, discount)))
    assert played.mean() == pytest.approx(result.value, abs=4 * played.std() / np.sqrt(EPISODES) + 1e-5)


def test_a_tree_that_arrives_slowly_gets_a_warning():
    model = dtshrink.Model.from_gymnasium(make("FrozenLake8x8"), features=on_grid(8), discount=1)
    with pytest.warns(dtshrink.DtshrinkWarning, match="Tmin.*got worse") as caught:
        result = dtshrink.reduce(model)
    assert caught[0].filename == __file__
    assert result.optimum == 1
    assert dtshrink.reduce(model, keep='Tmin=? [F "won"]', keep_error=0.1).nodes > result.nodes


def test_with_no_tree_the_error_says_how_to_get_the_nearest():
    model = dtshrink.Model.from_gymnasium(make("FrozenLake8x8"), features=on_grid(8))
    with pytest.raises(dtshrink.NoTreeError, match=r"(?s)the value is 0\.\d+.*--max-nodes \d+ asks[^/]*$") as caught:
        dtshrink.reduce(model, ignore=["row"])
    words = str(caught.value).replace(",", " ").split()
    nearest = dtshrink.reduce(model, ignore="row", max_nodes=int(words[words.index("--max-nodes") + 1]))
    assert nearest.value >= float(words[words.index("is", words.index("value")) + 1]) - 1e-8


def random_arrays(seed, states=6, actions=2):
    rng = np.random.default_rng(seed)
    P = rng.dirichlet(np.full(states, 0.3), (states, actions))
    start = rng.dirichlet(np.ones(states)) * (np.arange(states) > 0)
    return P, rng.normal(size=(states, actions)), start / start.sum()


def value_of(policy, P, R, start, discount):
    states = np.arange(len(policy))
    return start @ np.linalg.solve(np.eye(len(policy)) - discount * P[states, policy], R[states, policy])


@pytest.mark.parametrize("seed", range(6))
def test_values_are_means_over_the_starts(seed):
    P, R, start = random_arrays(seed)
    given = P if seed % 2 else [require("scipy.sparse").csr_matrix(P[:, a]) for a in range(2)]
    X = np.array([[s // 2, s % 2] for s in range(6)])
    model = dtshrink.Model.from_arrays(given, R, start=start, features={"a b": X[:, 0], 'é="&': X[:, 1]}, discount=0.9)
    best = max(value_of(list(policy), P, R, start, 0.9) for policy in itertools.product((0, 1), repeat=6))
    for result in (dtshrink.reduce(model, abs_error=0.1), dtshrink.synth(model, depth=1)):
        assert result.optimum == pytest.approx(best, abs=1e-9)
        assert result.value == pytest.approx(value_of(result.tree.predict(X), P, R, start, 0.9), abs=1e-9)
        assert dtshrink.evaluate(model, result.tree).value == pytest.approx(result.value)
        assert dtshrink.check(model, result.tree, abs_error=best - result.value + 1e-6)
    assert dtshrink.check(model, dtshrink.reduce(model, abs_error=0.1).tree).settings["budget"]["loss"] == 0.1


def test_a_miss_is_a_result():
    P, R, start = random_arrays(1)
    model = dtshrink.Model.from_arrays(P, R, start=start)
    worst = dtshrink.reduce(dtshrink.Model.from_arrays(P, -R, start=3)).tree
    result = dtshrink.check(model, worst, rel_error=0.01)
    assert not result
    assert result.value < result.requirements[0]["threshold"]
    assert not dtshrink.diff(worst, dtshrink.reduce(model).tree, model=model).holds
    assert dtshrink.diff(worst, worst).holds


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": 6}, "start must be a state from 0 to 5"),
        ({"start": [1, 2]}, "6 probabilities"),
        ({"R": np.zeros((6, 3))}, r"P needs the shape \(6, 3, 6\)"),
        ({"R": np.full((6, 2), np.nan)}, r"R is nan at \[0, 0\]"),
        ({"P": np.full((6, 2, 6), 0.1)}, "^model.drn.*action 0 in state 0 sum to 0.6"),
        ({"features": lambda s: {"x": s / 2}}, "the feature x is 0.5 in state 1"),
        ({"features": {"x": [1, 2]}}, "has 2 values, but there are 6 states"),
        ({"discount": 1.5}, "the discount is 1.5"),
        ({"discount": 1}, "is ever done"),
    ],
)
def test_bad_arrays_are_refused_with_their_cause(change, message):
    P, R, _ = random_arrays(0)
    with pytest.raises(dtshrink.Error, match=message):
        dtshrink.reduce(dtshrink.Model.from_arrays(**{"P": P, "R": R, "start": 0, **change}))


def test_a_cycle_that_earns_is_named():
    P = np.array([[[0, 1, 0], [0, 0, 1]], [[1, 0, 0], [0, 0, 1]], np.zeros((2, 3))])
    with pytest.raises(dtshrink.Error, match=r"action 0 in state \(state=1\) has the reward 2, and is on a cycle"):
        dtshrink.reduce(dtshrink.Model.from_arrays(P, [[-1, 0], [2, 0], [0, 0]], start=0, discount=1))
    assert dtshrink.reduce(dtshrink.Model.from_arrays(P, [[-1, 0], [1, 3], [0, 0]], start=0, discount=1)).value == 2


def test_an_environment_needs_its_table():
    with pytest.raises(dtshrink.Error, match="CartPoleEnv has no table P"):
        dtshrink.Model.from_gymnasium(make("CartPole"))
