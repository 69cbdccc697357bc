"""A decision tree, as the JSON that the command reads and writes."""

import json
import os
import tempfile
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import Columns, columns_of, label_of, meaning_of, numbered
from ._predict import NONE, RANDOM, TARGET, Array, Axis, Rows, States, walk
from ._run import Error, File, FilePath, Flag, Flags, Json, run

# The key under which a saved tree has the order of its features. The command ignores it.
FEATURES_KEY = "dtshrink_features"
# A notebook shows a tree of more nodes only down to a depth.
MOST_NODES_SHOWN = 100
DEPTH_SHOWN = 6


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """A decision tree. It comes from a Result, from Tree.load or from Tree.from_sklearn."""

    text: str
    #: The names of the columns that predict takes, or nothing if they are not known.
    features: tuple[str, ...] = ()
    # The user's actions by what their labels spell, and the flags of export for the model or the table.
    _meanings: Mapping[Hashable, Hashable] = field(default_factory=dict)
    _source: Flags = field(default_factory=dict)

    @classmethod
    def load(cls, path: FilePath, features: Sequence[str] = ()) -> "Tree":
        """Read a tree in any format that the command reads. features names the columns for predict."""
        text = run("export", [path], {}, ".json")[1]
        if not features and FEATURES_KEY.encode() in (own := Path(path).read_bytes()):
            features = json.loads(own).get(FEATURES_KEY, ())
        return cls(text, tuple(features))

    @classmethod
    def from_sklearn(cls, estimator: Any, features: Sequence[str] = ()) -> "Tree":
        """Take a fitted classifier or regressor, with any number of outputs."""
        if not hasattr(estimator, "tree_"):
            raise Error(f"want one fitted decision tree, but this {type(estimator).__name__} has no tree_")
        fitted, width = estimator.tree_, estimator.n_features_in_
        names = tuple(features) or tuple(getattr(estimator, "feature_names_in_", numbered(width)))
        if len(names) != width:
            raise Error(f"there are {len(names)} features, but the tree was fitted to {width}")
        outputs = fitted.value[:, :, 0].T.tolist()
        if (classes := getattr(estimator, "classes_", None)) is not None:
            classes = classes if fitted.n_outputs > 1 else [classes]
            outputs = [own[fitted.value[:, k].argmax(axis=1)].tolist() for k, own in enumerate(classes)]
        actions = list(zip(*outputs, strict=True)) if fitted.n_outputs > 1 else outputs[0]

        # A child has a higher number than its parent. Each text lacks its closing brace, for the parent to add a key.
        texts, meanings = {}, {}
        for n in reversed(range(fitted.node_count)):
            left, right = fitted.children_left[n], fitted.children_right[n]
            if left < 0:
                meanings[meaning_of(label := label_of(actions[n]))] = actions[n]
                texts[n] = json.dumps({"actual_label": [label], "children": [], "split": None})[:-1]
            elif np.isinf(fitted.threshold[n]):  # only a missing value goes right
                texts[n] = texts.pop(left)
            else:
                name, bound = names[fitted.feature[n]], bound_for_doubles(fitted.threshold[n])
                split = {"lhs": {"coeff": 1, "var": name}, "op": "<=", "rhs": bound}
                children = f'{texts.pop(left)}, "edge_label": "true"}}, {texts.pop(right)}, "edge_label": "false"}}'
                texts[n] = f'{{"actual_label": null, "children": [{children}], "split": {json.dumps(split)}'
        return cls(texts[0] + "}", names, meanings)

    def save(self, path: FilePath, **flags: Flag) -> None:
        """Write the tree in the format of the path's extension. Keywords are the flags of the command export."""
        path = Path(path)
        if path.suffix.lower() != ".json" or not self.features or flags:
            self._export({"output": path, **flags})
            return
        text = f'{self.text.rstrip()[:-1].rstrip()},\n"{FEATURES_KEY}": {json.dumps(self.features)}}}\n'
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            os.replace(File(path.name, text).write(Path(folder)), path)

    def predict(self, X: Columns) -> Array:
        """Return an action for each state, which is the first if a leaf has several.

        X has a row for each state and a column for each of features, or it is a frame or a dict of columns. Actions
        that are vectors give a row each. If the tree can answer RANDOM, NONE or TARGET, the array is one of objects.
        """
        (places, actions), leaves = self._actions, self._leaves(X)
        chosen = np.zeros(sum(len(rows) for _, rows in leaves), dtype=np.intp)
        for labels, rows in leaves:
            chosen[rows] = places[labels[0]]
        return actions[chosen]

    def predict_sets(self, X: Columns) -> list[frozenset[Hashable]]:
        """Return all the actions that the tree allows in each state. There are none for NONE and TARGET."""
        sets: dict[int, frozenset[Hashable]] = {}
        for labels, rows in self._leaves(X):
            allowed = frozenset(self._action(label) for label in labels if label not in (NONE, TARGET))
            sets.update(dict.fromkeys(rows.tolist(), allowed))
        return [sets[row] for row in range(len(sets))]

    @property
    def nodes(self) -> int:
        """The number of tests."""
        return sum(1 for node in self._nodes() if node["split"])

    def __repr__(self) -> str:
        return f"<dtshrink.Tree of {self.nodes} nodes>"

    def __str__(self) -> str:
        return run("export", [self._file], {}, ".txt")[1]

    def _repr_svg_(self) -> str:
        folding = {"max_depth": DEPTH_SHOWN} if self.nodes > MOST_NODES_SHOWN else {}
        return run("export", [self._file], folding, ".svg")[1]

    @property
    def _file(self) -> File:
        return File("tree.json", self.text)

    @cached_property
    def _root(self) -> Json:
        try:
            return dict(json.loads(self.text))
        except RecursionError:
            raise Error("the tree is too deep for Python's JSON reader; save it as .py, and import that") from None

    def _nodes(self) -> Iterator[Json]:
        stack = [self._root]
        while stack:
            yield (node := stack.pop())
            stack += node["children"]

    def _action(self, label: str) -> Hashable:
        return self._meanings.get(meaning := meaning_of(label), meaning)

    @cached_property
    def _actions(self) -> tuple[dict[str, int], Array]:
        """All that the tree can answer, and the place of each label there."""
        labels = [label for node in self._nodes() if not node["split"] for label in node["actual_label"]]
        labels += [RANDOM for node in self._nodes() if node["split"] and node["split"]["op"] == "multi"]
        labels += [NONE for axis in self._root.get("dtshrink_grid", []) if axis.get("bounded")]
        places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
        actions = [self._action(label) for label in places]
        parts = [action if isinstance(action, tuple) else (action,) for action in actions]
        if len({(len(own), isinstance(part, str)) for own in parts for part in own}) == 1:
            return places, np.array(actions)
        return places, np.fromiter(actions, dtype=object)

    def _leaves(self, X: Columns) -> list[tuple[Sequence[str], Rows]]:
        """Return the labels of each leaf that some states come to, with their rows."""
        grid = [Axis(**axis) for axis in self._root.get("dtshrink_grid", [])]
        columns = columns_of(X, "X", self.features or [axis.var for axis in grid])
        order = self.features if self.features and set(self.features) <= set(columns) else list(columns)
        try:
            return list(walk(self._root, States(columns, order, grid)))
        except KeyError as missing:
            if "model" not in self._source or not set(self.features) <= set(columns):
                raise Error(f"the tree tests {missing}, but X has only {list(columns)}; name its columns") from None
        # The tree tests a formula of the model. Generated code works that out, once for each distinct state.
        table = np.column_stack([columns[name] for name in self.features])
        distinct, places = np.unique(table, axis=0, return_inverse=True)
        classify = self._module["classify"]
        labels = np.array([classify(**dict(zip(self.features, row, strict=True))) for row in distinct.tolist()])
        labels = labels[places.ravel()]
        return [([label], np.flatnonzero(labels == label)) for label in set(labels.tolist())]

    @cached_property
    def _module(self) -> dict[str, Any]:
        names: dict[str, Any] = {}
        exec(self._export({}, writes=".py"), names)
        return names

    def _export(self, flags: Mapping[str, Flag], writes: str = "") -> str:
        source = {} if "model" in flags or "table" in flags else dict(self._source)
        if self.features and not source and str(flags.get("output")).endswith((".c", ".h")):
            source["vars"] = self.features
        return run("export", [self._file], {**source, **flags}, writes)[1]


def bound_for_doubles(threshold: float) -> float:
    """Return the greatest double that passes a test of scikit-learn, which first rounds its input to 32 bits."""
    below = np.float32(threshold)
    if float(below) > threshold:
        below = np.nextafter(below, np.float32(-np.inf))
    middle = (float(below) + float(np.nextafter(below, np.float32(np.inf)))) / 2
    return middle if np.float32(middle) == below else float(np.nextafter(middle, -np.inf))
