"""Models and tables, as the files that the command reads."""

import csv
import io
import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Columns, columns_of, is_named, label_of, meaning_of, numbers_of
from ._predict import Array
from ._run import Error, File, Flag

Features = Callable[[int], Mapping[str, int] | Sequence[int]] | Columns | None
Outputs = Columns | None
Names = Sequence[str]
Variables = dict[str, Array]

DISCOUNT = 0.99
# The real variable that has the chance of each start, where they differ. No tree can test it.
START_WEIGHT = "_start_weight"
# How far from 1 the chances of the starts may sum, as for those of a transition.
SUM_TOLERANCE = 1e-5


@dataclass
class Choice:
    """An action in a state, with its mean reward and the chance of each next state."""

    reward: float = 0.0
    chances: dict[int, float] = field(default_factory=lambda: defaultdict(float))


Choices = list[list[Choice]]  # by state and action


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """An MDP whose value is the mean return over a distribution of starts."""

    _file: File
    _objective: str
    _weight: str

    @classmethod
    def from_arrays(
        cls, P: Any, R: ArrayLike, *, start: ArrayLike, features: Features = None, discount: float = DISCOUNT
    ) -> "Model":
        """Take the probabilities P[s, a, t], or a sparse matrix P[a][s, t] for each action, and the rewards R[s, a].

        start is a state, or the probability of each. A run is done in a state that it cannot leave, and where it
        earns nothing. The rows of such a state may be empty.
        """
        rewards = numbers_of(R, "R")
        if rewards.ndim != 2 or rewards.size == 0:
            raise Error(f"R has the shape {rewards.shape}, want a row for each state and a column for each action")
        count, actions = rewards.shape
        if isinstance(P, Sequence) and all(hasattr(matrix, "tocoo") for matrix in P):
            matrices = [matrix.tocoo() for matrix in P]
            fits = [matrix.shape for matrix in matrices] == [(count, count)] * actions
            entries = [(matrix.row, matrix.col, numbers_of(matrix.data, "P")) for matrix in matrices]
        else:
            fits = (dense := numbers_of(P, "P")).shape == (count, actions, count)
            matrices = list(dense.swapaxes(0, 1)) if fits else []
            entries = [(*matrix.nonzero(), matrix[matrix != 0]) for matrix in matrices]
        if not fits:
            raise Error(f"to fit R, P needs the shape {count, actions, count}, or {actions} sparse square matrices")

        states = [[Choice(reward) for reward in row] for row in rewards.tolist()]
        for action, (sources, targets, chances) in enumerate(entries):
            for s, t, chance in zip(sources.tolist(), targets.tolist(), chances.tolist(), strict=True):
                states[s][action].chances[t] += chance
        labels = [""] * count
        for s, choices in enumerate(states):
            if all(c.reward == 0 and all(t == s or p == 0 for t, p in c.chances.items()) for c in choices):
                states[s], labels[s] = staying(s, actions), "done"
        return cls._of(states, labels, features_of(features, count), start_chances(start, count), discount, False)

    @classmethod
    def from_gymnasium(
        cls, env: Any, *, features: Features = None, discount: float = DISCOUNT, start: ArrayLike | None = None
    ) -> "Model":
        """Take the table P of an environment, and its starts. Wrappers, such as a limit on the steps, do not count."""
        own = env.unwrapped
        start = getattr(own, "initial_state_distrib", None) if start is None else start
        if not hasattr(own, "P"):
            raise Error(f"{type(own).__name__} has no table P of its transitions; give its policy as a Table")
        if start is None:
            raise Error(f"{type(own).__name__} has no initial_state_distrib; give start=")
        count, actions = len(own.P), len(own.P[0])
        states = [[Choice() for _ in range(actions)] for _ in range(count)]
        # It is the step that ends an episode, and not its state. So it leads to a copy, which tells if it was won.
        ends: dict[tuple[int, bool], int] = {}
        only_wins_count = True
        for s in range(count):
            for action, choice in enumerate(states[s]):
                for chance, t, reward, is_last in own.P[s][action]:
                    end = ends.setdefault((t, reward > 0), count + len(ends)) if is_last else t
                    choice.chances[int(end)] += float(chance)
                    choice.reward += float(chance) * float(reward)
                    only_wins_count &= bool(reward == 0 or (reward == 1 and is_last))
        states += [staying(end, actions) for end in ends.values()]
        labels = [""] * count + ["done won" if is_won else "done" for _, is_won in ends]
        copied = [*range(count), *(t for t, _ in ends)]
        columns = {name: column[copied] for name, column in features_of(features, count).items()}
        chances = np.pad(start_chances(start, count), (0, len(ends)))
        return cls._of(states, labels, columns, chances, discount, only_wins_count and "done won" in labels)

    @classmethod
    def _of(
        cls, states: Choices, labels: list[str], features: Variables, start: Array, discount: float, by_wins: bool
    ) -> "Model":
        if not 0 <= discount <= 1:
            raise Error(f"the discount is {discount}, want a number from 0 to 1")
        if discount < 1:
            objective = f"Rmax=? [Cdiscount={float(discount)!r}]"
        elif by_wins:
            objective = 'Pmax=? [F "won"]'
        elif all(choice.reward >= 0 for choices in states for choice in choices):
            objective = "Rmax=? [C]"
        elif any(labels):
            objective = 'Rmax=? [F "done"]'
        else:
            raise Error("no run of this model is ever done, so it needs a discount below 1")

        lines = ["@type: MDP", "@reward_models", "reward", "@model"]
        for s, choices in enumerate(states):
            lines.append(f"state {s} [0] {'init' if start[s] > 0 else ''} {labels[s]}")
            for action, choice in enumerate(choices):
                lines.append(f"action {action} [{choice.reward!r}]")
                lines += [f"{t} : {chance!r}" for t, chance in choice.chances.items()]
        is_uniform = len(set(start[start > 0].tolist())) == 1
        variables = features if is_uniform else {**features, START_WEIGHT: start}
        rows = zip(*(column.tolist() for column in variables.values()), strict=True)
        valuations = File("state-valuations.json", json.dumps([list(zip(variables, row, strict=True)) for row in rows]))
        file = File("model.drn", "\n".join(lines) + "\n", (valuations,))
        return cls(file, objective, "" if is_uniform else ", " + START_WEIGHT)

    def _property(self, text: str | None) -> str:
        """Return the objective, or another property, as the mean over the starts."""
        if text and text.lstrip().startswith("filter"):
            return text
        return f'filter(mean, {text or self._objective}, "init"{self._weight})'


def staying(s: int, actions: int) -> list[Choice]:
    return [Choice(0.0, {s: 1.0}) for _ in range(actions)]


def start_chances(start: ArrayLike, count: int) -> Array:
    given = numbers_of(start, "start")
    if given.ndim == 0 and given in range(count):
        return np.asarray(np.arange(count) == given, dtype=np.float64)
    if given.shape != (count,) or given.min() < 0 or abs(given.sum() - 1) > SUM_TOLERANCE:
        raise Error(f"start must be a state from 0 to {count - 1}, or {count} probabilities that sum to 1")
    return np.asarray(given / given.sum())


def features_of(features: Features, count: int) -> Variables:
    """Return what a tree may test, by name and state."""
    if callable(features):
        rows: list[Any] = [features(s) for s in range(count)]
        if isinstance(rows[0], Mapping):
            features = {name: [row[name] for row in rows] for name in rows[0]}
        else:
            features = [list(row) if isinstance(row, Iterable) else [row] for row in rows]
    columns = columns_of({"state": np.arange(count)} if features is None else features, "features")
    for name, column in columns.items():
        column = numbers_of(column, f"the feature {name}")
        if len(column) != count:
            raise Error(f"the feature {name} has {len(column)} values, but there are {count} states")
        if len(odd_states := np.flatnonzero((column % 1 != 0) | (abs(column) >= 2**31))):
            value = f"{column[odd_states[0]]} in state {odd_states[0]}"
            raise Error(f"the feature {name} is {value}, but those of a model must be whole numbers of 32 bits")
        columns[name] = column.astype(np.int64)
    return columns


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A controller with no model: states, each with its allowed actions or with the value of every action."""

    _file: File
    _flags: Mapping[str, Flag]
    _meanings: Mapping[Hashable, Hashable]

    @classmethod
    def from_arrays(
        cls, X: Columns, *, actions: Outputs = None, values: Outputs = None, costs: Outputs = None, features: Names = ()
    ) -> "Table":
        """Take states as rows, with one of actions, values and costs. features names the columns of an array.

        An action is a name, a number or a row of numbers. A state may be listed once for each action that it allows.
        values and costs have a column for each action, and -inf or inf where it is not allowed. Each of the three may
        instead name columns of a frame X.
        """
        given = [own for own in (actions, values, costs) if own is not None]
        if len(given) != 1:
            raise Error("give one of actions=, values= and costs=")
        columns, outputs = columns_of(X, "X", features), given[0]
        names = [outputs] if isinstance(outputs, str) else outputs if isinstance(outputs, list | tuple) else []
        if isinstance(outputs, str) and outputs not in columns:
            raise Error(f"X has no column {outputs!r}")
        if names and all(isinstance(name, str) and name in columns for name in names) and len(set(names)) == len(names):
            outputs = {str(name): columns.pop(str(name)) for name in names}
        states = {name: numbers_of(column, f"the column {name}") for name, column in columns.items()}
        if actions is not None:
            return cls._of_actions(states, outputs)

        by_action = columns_of(outputs, "values")
        names = list(by_action) if is_named(outputs) else [str(i) for i in range(len(by_action))]
        numbers = [column.astype(np.float64) for column in by_action.values()]
        file = csv_file([[*states, *names]], [*states.values(), *numbers])
        return cls(file, {"values" if costs is None else "costs": names}, {})

    @classmethod
    def _of_actions(cls, states: Variables, actions: Columns) -> "Table":
        is_single = not is_named(actions) and np.ndim(actions) == 1  # type: ignore[arg-type]
        outputs = [np.asarray(actions)] if is_single else list(columns_of(actions, "actions").values())
        head, meanings = ["#PERMISSIVE", *states], {}
        if len(outputs) == 1 and outputs[0].dtype.kind in "bOU":
            distinct = {action: place for place, action in enumerate(dict.fromkeys(outputs[0].tolist()))}
            meanings = {meaning_of(label_of(own)): own for own in distinct if own is not None and own == own}
            if len(meanings) < len(distinct):
                raise Error("an action is missing, or two are the same number, as '1' and '1.0' are")
            head += ["#ACTIONS", *map(label_of, distinct)]
            outputs = [np.array([distinct[action] for action in outputs[0].tolist()])]
        numbers = [numbers_of(column, "actions") for column in outputs]
        return cls(
            csv_file([head, [f"#BEGIN {len(states)} {len(numbers)}"]], [*states.values(), *numbers]), {}, meanings
        )


def csv_file(head: list[list[str]], columns: list[Array]) -> File:
    if len(columns[0]) != len(columns[-1]):
        raise Error(f"X has {len(columns[0])} rows, but the actions or values have {len(columns[-1])}")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(head)
    writer.writerows(zip(*(column.tolist() for column in columns), strict=True))
    return File("table.csv", text.getvalue())
