import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, require

import dtshrink


def beside(values):
    """Return some numbers with their neighbours, among doubles and among floats."""
    doubles = np.asarray(values, dtype=np.float64)
    floats = doubles.astype(np.float32)
    near = [np.nextafter(own, own.dtype.type(end)) for own in (doubles, floats) for end in (-np.inf, np.inf)]
    middles = [(floats.astype(np.float64) + own) / 2 for own in near[2:]]
    beyond = [np.nextafter(own, end) for own in middles for end in (-np.inf, np.inf)]
    return np.concatenate([doubles, floats, *near, *middles, *beyond])


@pytest.mark.parametrize("kind", ["numbers", "names", "booleans", "two classes", "real", "two reals"])
def test_a_tree_of_scikit_learn_agrees_on_and_beside_every_bound(kind):
    trees, rng = require("sklearn.tree"), np.random.default_rng(1)
    X = np.column_stack([rng.normal(size=200), rng.integers(0, 9, 200), rng.normal(1e6, 10, 200)])
    classes = rng.integers(0, 3, (200, 2))
    y = {
        "numbers": classes[:, 0] * 7 - 3,
        "names": np.array(["1", "go, left", "(a)"])[classes[:, 0]],
        "booleans": classes[:, 0] == 0,
        "two classes": classes * [1, 5],
        "real": rng.normal(size=200),
        "two reals": rng.normal(size=(200, 2)),
    }[kind]
    fitted = (trees.DecisionTreeRegressor if "real" in kind else trees.DecisionTreeClassifier)(random_state=0).fit(X, y)
    tree, paths, points = dtshrink.Tree.from_sklearn(fitted), fitted.decision_path(X).toarray(), []
    for node in np.flatnonzero(fitted.tree_.children_left >= 0):
        for value in beside([fitted.tree_.threshold[node]]):
            points.append(X[paths[:, node].argmax()].copy())
            points[-1][fitted.tree_.feature[node]] = value
    assert tree.nodes == fitted.get_n_leaves() - 1
    np.testing.assert_array_equal(tree.predict(points), fitted.predict(points), strict=False)
    np.testing.assert_array_equal(dtshrink.reduce(tree, timeout=0.5).tree.predict(points), fitted.predict(points))


def test_a_frame_is_read_by_its_names():
    pandas, trees = require("pandas"), require("sklearn.tree")
    frame = pandas.DataFrame({"speed (m/s)": [0.1, 0.2, 0.3, 0.4], "gap": [5, 1, 5, 1], "do": ["a", "b", "a", "c"]})
    states = frame[["speed (m/s)", "gap"]]
    fitted = dtshrink.Tree.from_sklearn(trees.DecisionTreeClassifier().fit(states, frame["do"]))
    table = dtshrink.Table.from_arrays(frame, actions="do")
    assert dtshrink.check(table, fitted)
    for tree in (fitted, dtshrink.reduce(table).tree):
        tree.save("saved.json")
        for X in (frame[["do", "gap", "speed (m/s)"]], states.to_numpy(), dict(states)):
            assert list(tree.predict(X)) == list(dtshrink.Tree.load("saved.json").predict(X)) == list(frame["do"])
    with pytest.raises(dtshrink.Error, match="the tree tests 'speed"):
        fitted.predict(frame[["gap"]])
    with pytest.raises(dtshrink.Error, match="row 1 has no number"):
        fitted.predict([[0, 0], [np.nan, np.nan]])
    with pytest.raises(dtshrink.Error, match=r"X has the shape \(2,\)"):
        fitted.predict([0, 0])
    assert fitted.predict([]).shape == (0,)


@pytest.mark.parametrize(
    "actions",
    [
        [3, -1, 3, 0],
        [0.1, 1e-9, 1 / 3, 2.0],
        np.array([0.1, 0.2, 0.3, 0.7], dtype=np.float32),
        [True, False, True, True],
        ["2", "1", "0", "1.5"],
        ["a,b", 'say "x"', "=1", "#é"],
        [[1, 0.5], [1, 2], [0, 0.5], [1, 2]],
    ],
)
def test_the_actions_of_a_table_come_back_as_they_were(actions):
    X = [[0, 0.1], [1, 0.1], [0, 0.7], [1, 0.7]]
    predicted = dtshrink.reduce(
        dtshrink.Table.from_arrays(X, actions=actions, features=["action", "value"])
    ).tree.predict(X)
    np.testing.assert_array_equal(predicted, actions)
    assert predicted.dtype.kind == np.asarray(actions).dtype.kind


@pytest.mark.parametrize("keyword", ["values", "costs"])
def test_a_table_of_values_loses_no_more_than_its_budget(keyword):
    rng = np.random.default_rng(2)
    X, Q = rng.permutation(400).reshape(200, 2) / 7, rng.random((200, 3))
    Q[::5, 1] = -np.inf
    given = Q if keyword == "values" else -Q
    result = dtshrink.reduce(dtshrink.Table.from_arrays(X, **{keyword: given}), abs_error=0.3, timeout=1)
    assert (Q.max(axis=1) - Q[np.arange(200), result.tree.predict(X)]).max() == pytest.approx(result.worst_error)
    assert result.worst_error <= 0.3
    frame = require("pandas").DataFrame({"x": [0, 1], "left": given[1:3, 0], "right": given[1:3, 1]})
    named = dtshrink.reduce(dtshrink.Table.from_arrays(frame, **{keyword: ["left", "right"]})).tree
    assert list(named.predict(frame)) == [["left", "right"][a] for a in Q[1:3, :2].argmax(axis=1)]


@pytest.mark.parametrize("tests", [None, "equal,difference", "linear", "quadratic"])
@pytest.mark.parametrize("domain", [False, True])
def test_on_a_grid_predict_agrees_with_generated_code(tests, domain):
    tree = dtshrink.reduce(EXAMPLES / "lift/lift.scs", tests=tests, domain=domain, timeout=0.7).tree
    tree.save("tree.py")
    code, rng = runpy.run_path("tree.py"), np.random.default_rng(3)
    borders = [beside(np.round(first + 0.08 * (np.arange(-3, 80) + 0.5), 2)) for first in (0, -2)]
    X = np.column_stack([rng.choice(own, 20000) for own in borders])
    labels = [code["classify"](x_0=x, x_1=y) for x, y in X.tolist()]
    assert list(tree.predict(X)) == [label if label == dtshrink.NONE else float(label) for label in labels]
    assert (dtshrink.NONE in labels) == domain


def test_a_leaf_may_have_several_actions():
    rows = np.loadtxt(EXAMPLES / "shield/shield.csv", delimiter=",", skiprows=2, comments=["#"])
    allowed = {}
    for *state, action in rows.tolist():
        allowed.setdefault(tuple(state), set()).add(action)
    tree = dtshrink.reduce(dtshrink.Table.from_arrays(rows[:, :-1], actions=rows[:, -1])).tree
    assert tree.predict_sets(list(allowed)) == list(allowed.values())
    assert all(action in own for action, own in zip(tree.predict(list(allowed)), allowed.values(), strict=True))


@pytest.mark.filterwarnings("ignore::dtshrink.DtshrinkWarning")
@pytest.mark.parametrize("tests", ["equal", "difference", "formulas"])
def test_on_a_model_predict_plays_the_certified_policy(tests):
    Path("m.prism").write_text(
        """mdp formula far = mod(x*y, 5); module m x : [0..6]; y : [0..6]; d : [0..2];
        [a] d=0 -> (d'=GOOD ? 1 : 2); [b] d=0 -> (d'=GOOD ? 2 : 1); [] d>0 -> true; endmodule init d=0 endinit
        """.replace("GOOD", {"equal": "x=3", "difference": "x-y<2", "formulas": "far<2"}[tests])
    )
    result = dtshrink.reduce("m.prism", prop="Pmax=? [F d=1]", tests=tests, output="policy.csv")
    head, _, *rows = csv.reader(Path("policy.csv").read_text().splitlines())
    rows = np.array(rows, dtype=int)
    assert result.nodes == 1
    assert list(result.tree.predict(rows[:, :-1])) == [head[head.index("#ACTIONS") + 1 + a] for a in rows[:, -1]]


def test_the_other_tests_of_dtcontrol():
    def leaf(action, edge):
        return {"actual_label": [action], "children": [], "split": None, "edge_label": edge}

    algebraic = {"lhs": "Max(sqrt(x_0), 1) - 2*Mod(x_1, 2)**2", "op": ">", "rhs": 0}
    inner = {"split": algebraic, "children": [leaf("no", "false"), leaf("yes", "true")], "edge_label": [1, 2]}
    root = {"split": {"lhs": {"coeff": 1, "var": 2}, "op": "multi"}, "children": [inner, leaf("three", [3])]}
    Path("tree.json").write_text(json.dumps(root))
    predicted = dtshrink.Tree.load("tree.json").predict([[9, 1, 1], [4, 3, 2], [0, -2, 1], [0, 0, 3], [0, 0, 4]])
    assert list(predicted) == ["yes", "no", "yes", "three", dtshrink.RANDOM]
    Path("tree.txt").write_text("if mode == eco:\n  slow\nelse:\n  if on == true:\n    fast\n  else:\n    off\n")
    states = {"mode": ["eco", "max", "max"], "on": [True, True, False]}
    assert list(dtshrink.Tree.load("tree.txt").predict(states)) == ["slow", "fast", "off"]


@pytest.mark.filterwarnings("ignore:the header takes the variables to be real")
@pytest.mark.parametrize("source", ["model", "table", "tree"])
def test_a_tree_is_saved_in_every_format(source):
    P = np.eye(3)[[[1, 0], [0, 2], [2, 2]]]
    given = {
        "model": lambda: dtshrink.Model.from_arrays(P, [[0, 0], [0, 1], [0, 0]], start=[0.25, 0.75, 0]),
        "table": lambda: dtshrink.Table.from_arrays({"state": [0, 1]}, values=[[1, 0], [0, 1]]),
        "tree": lambda: dtshrink.Tree.from_sklearn(
            require("sklearn.tree").DecisionTreeClassifier().fit([[0], [1]], [0, 1])
        ),
    }[source]()
    tree = dtshrink.reduce(given).tree
    formats = ["json", "txt", "dot", "html", "svg", "tex", "mmd", "h", "c", "py"]
    for extension in formats + {"model": ["csv", "drn"], "table": ["csv"], "tree": []}[source]:
        tree.save(f"saved.{extension}")
        assert Path(f"saved.{extension}").stat().st_size > 0
    for extension in formats[:3]:
        assert list(dtshrink.Tree.load(f"saved.{extension}", tree.features).predict([[0], [1]])) == [0, 1]
    assert source == "tree" or dtshrink.check(given, "saved.json")
    assert "<svg" in tree._repr_svg_()
    assert str(tree).startswith("if ")
