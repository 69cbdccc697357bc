"""Plays a tree on many states at once, as the command's check reads it."""

import ast
import functools
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._run import Error, Json

Array = NDArray[Any]
Reals = NDArray[np.float64]
Rows = NDArray[np.intp]

RANDOM, NONE, TARGET = "__random__", "__none__", "__target__"

# A coordinate of a grid is the decimal of at most MOST_DIGITS that lies within its rounding, if there is one.
MOST_DIGITS = 14
DOUBLE_ROUNDING = 2.0**-51

RELATIONS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt, "=": operator.eq}

# What an algebraic test may use, by the names of SymPy and of Python's syntax tree.
FUNCTIONS: dict[str, Callable[..., Reals]] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log", "abs", "floor", "sign")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "Abs": np.abs, "ceiling": np.ceil},
    **{"Add": np.add, "Sub": np.subtract, "Mult": np.multiply, "Div": np.divide, "Pow": np.power},
    **{"USub": np.negative, "UAdd": np.positive, "Mod": lambda x, y: x - y * np.floor(x / y)},
    "Min": lambda *all: functools.reduce(np.minimum, all),
    "Max": lambda *all: functools.reduce(np.maximum, all),
}


@dataclass(frozen=True)
class Axis:
    """One axis of the grid that a tree records."""

    var: str
    first: float
    width: float
    cells: int
    bounded: bool = False

    def at(self, steps: Reals) -> Reals:
        distinct, places = np.unique(steps, return_inverse=True)
        return np.array([coordinate(self.first, self.width, own) for own in distinct.tolist()])[places]

    def centres(self, x: Reals) -> Reals:
        """Return the centres of the cells of some points. A border belongs to the lower cell."""
        cell = np.clip(np.rint(np.nan_to_num((x - self.first) / self.width)), 0, self.cells - 1)
        cell = np.clip(cell - (x <= self.at(cell - 0.5)) + (x > self.at(cell + 0.5)), 0, self.cells - 1)
        return np.where(np.isnan(x), x, self.at(cell))

    def covers(self, x: Reals) -> NDArray[np.bool_]:
        low, high = (coordinate(self.first, self.width, steps) for steps in (-0.5, self.cells - 0.5))
        return (low < x) & (x <= high)


@functools.lru_cache(maxsize=1 << 18)
def coordinate(first: float, width: float, steps: float) -> float:
    x = float(Fraction(first) + Fraction(steps) * Fraction(width))
    tolerance = DOUBLE_ROUNDING * (abs(first) + abs(steps * width))
    candidates = (0.0, *(float(f"{x:.{decimals}e}") for decimals in range(MOST_DIGITS)), x)
    return next(short for short in candidates if abs(short - x) <= tolerance)


class States:
    """Some states, by the names that a tree has for their variables."""

    def __init__(self, columns: Mapping[str, Array], order: Sequence[str], grid: Sequence[Axis]) -> None:
        self.columns, self.order, self.grid = columns, order, grid
        self.known: dict[tuple[str, bool], Reals] = {}

    def by_column(self, name: str) -> str:
        """Resolve x_3 or x[3], which is how dtControl names a variable that it knows only by its column."""
        match = re.fullmatch(r"x_(\d+)|x\[(\d+)\]", name)
        return self.order[i] if match and (i := int(match[1] or match[2])) < len(self.order) else name

    def own_name(self, name: str) -> str:
        if name not in self.columns and (name := self.by_column(name)) not in self.columns:
            raise KeyError(name)
        return name

    def numbers(self, name: str, at_centres: bool = False) -> Reals:
        if (name, at_centres) not in self.known:
            own = self.own_name(name)
            x = self.columns[own].astype(np.float64)
            axis = next((axis for axis in self.grid if at_centres and self.own_name(axis.var) == own), None)
            self.known[name, at_centres] = axis.centres(x) if axis else x
        return self.known[name, at_centres]

    def read(self, name: str, rows: Rows, at_centres: bool = True) -> Reals:
        x = self.numbers(name, at_centres)[rows]
        if np.isnan(x).any():
            raise Error(f"row {rows[np.isnan(x)][0]} has no number for {name!r}")
        return x

    def equals(self, name: str, rows: Rows, value: float | str) -> NDArray[np.bool_]:
        column = self.columns[self.own_name(name)]
        if isinstance(value, str) and column.dtype.kind in "OU" and any(isinstance(x, str) for x in column[:1]):
            return np.asarray(column[rows] == value)
        if isinstance(value, str) and value.lower() not in ("true", "false"):
            raise Error(f"the tree compares {name!r} with the category {value!r}, but the states have numbers there")
        return np.asarray(self.read(name, rows) == (value.lower() == "true" if isinstance(value, str) else value))

    def holds(self, split: Json, rows: Rows) -> NDArray[np.bool_]:
        """Answer a test with two branches."""
        left, bound = split["lhs"], split["rhs"]
        if isinstance(left, str):
            with np.errstate(all="ignore"):
                x = self.algebra(ast.parse(left.strip(), mode="eval").body, rows) + np.zeros(len(rows))
            if np.isnan(x).any():
                raise Error(f"the test {left} has no value in row {rows[np.isnan(x)][0]}")
            return np.asarray(RELATIONS[split["op"]](x, bound))
        if isinstance(left, Mapping) and split["op"] == "==":
            return self.equals(name_of(left["var"]), rows, bound)
        if isinstance(left, Mapping):
            return np.asarray(self.read(name_of(left["var"]), rows, at_centres=False) <= bound)
        # The terms are rounded one by one, in their order, as in the check and in generated code.
        total = np.zeros(len(rows))
        for term in left:
            if term.get("is_bound"):
                bound = -term["intercept"]
            elif "intercept" in term:
                total += term["intercept"]
            else:
                total += term["coeff"] * math.prod(self.read(name, rows) for name in factors_of(term))
        return np.asarray(total <= bound)

    def algebra(self, e: ast.expr, rows: Rows) -> Reals | float:
        match e:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id="pi" | "E" as constant):
                return math.pi if constant == "pi" else math.e
            case ast.Name() | ast.Subscript():
                return self.read(self.by_column(ast.unparse(e)), rows)
            case ast.BinOp():
                function, operands = type(e.op).__name__, [e.left, e.right]
            case ast.UnaryOp():
                function, operands = type(e.op).__name__, [e.operand]
            case ast.Call(func=ast.Name(id=function), args=operands):
                pass
            case _:
                function = ast.unparse(e)
        if function not in FUNCTIONS:
            raise Error(f"a test has {function}, which is no known function")
        return FUNCTIONS[function](*(self.algebra(operand, rows) for operand in operands))


def name_of(var: str | int) -> str:
    return var if isinstance(var, str) else f"x_{var}"


def factors_of(term: Json) -> list[str]:
    """Return the variables of a term such as x, x^2 or x*y."""
    if "factors" in term:
        return list(term["factors"])
    factors = []
    for factor in name_of(term["var"]).split("*"):
        base = factor.removesuffix("^2").removesuffix("²")
        factors += [base] if base == factor else [base, base]
    return factors


def walk(root: Json, states: States) -> Iterator[tuple[Sequence[str], Rows]]:
    """Yield the labels of each leaf that some of the states come to, with their rows."""
    inside = np.ones(len(states.columns[states.order[0]]), dtype=bool)
    for axis in states.grid:
        if axis.bounded:
            inside &= axis.covers(states.numbers(axis.var))
    stack: list[tuple[Json, Rows]] = [
        ({"actual_label": [NONE]}, np.flatnonzero(~inside)),
        (root, np.flatnonzero(inside)),
    ]
    while stack:
        node, rows = stack.pop()
        split = node.get("split")
        if len(rows) == 0:
            continue
        if split is None:
            yield node["actual_label"], rows
        elif split["op"] == "multi":
            for child in node["children"]:
                cases = [states.equals(name_of(split["lhs"]["var"]), rows, value) for value in child["edge_label"]]
                taken = np.any(cases, axis=0)
                stack.append((child, rows[taken]))
                rows = rows[~taken]
            stack.append(({"actual_label": [RANDOM]}, rows))
        else:
            holds = states.holds(split, rows)
            stack += [(node["children"][0], rows[holds]), (node["children"][1], rows[~holds])]
