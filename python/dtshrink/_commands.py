"""The commands. Each takes paths or objects, and the flags of the command as keywords."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ._inputs import Model, Table
from ._run import Error, File, FilePath, Flag, Flags, Json, run
from ._tree import Tree

Input = FilePath | Model | Table | Tree
Keyword = Flag | Model | Tree

# Random play can be so bad that the command's default, 1% of the gap to it, would give up the whole return.
DEFAULT_REL_ERROR = 0.01
BUDGETS = ("error", "abs_error", "rel_error", "max_nodes")

# The flags that say how to read a model or a table. Tree.save passes them on.
MODEL_FLAGS = ("prop", "props", "name", "const", "max_states")
TABLE_FLAGS = ("vars", "actions", "outputs", "config", "values", "costs", "transitions", "target", "ignore")
PATH_FLAGS = ("model", "table", "props", "config", "transitions", "target")


@dataclass(frozen=True)
class Result:
    """What a command found. A figure that does not apply is None. Any other key of --json is an attribute too."""

    nodes: int | None
    #: The proved value of the tree, and that of the best policy.
    value: float | None
    optimum: float | None
    status: str | None
    #: Whether a check or the threshold of a property is proved, or the trees of diff act alike.
    holds: bool | None
    warnings: list[str]
    summary: Json = field(repr=False)
    _tree: Tree | None = field(repr=False)

    @property
    def tree(self) -> Tree:
        if self._tree is None:
            raise Error("only reduce and synth make a tree")
        return self._tree

    def __getattr__(self, key: str) -> Any:
        if key not in self.__dict__.get("summary", ()):
            raise AttributeError(f"the result has no {key}")
        return self.summary[key]

    def __bool__(self) -> bool:
        return self.holds is not False


def reduce(source: Input, tree: FilePath | Tree | None = None, **flags: Keyword) -> Result:
    """Find a small tree for a model, a table or a tree alone, as the command reduce does."""
    if isinstance(source, Model):
        flags = with_defaults(flags)
    return ask("reduce", source, tree, flags)


def synth(model: FilePath | Model, depth: int, **flags: Keyword) -> Result:
    """Find the best tree of a depth."""
    return ask("synth", model, None, {"depth": depth, "strict": isinstance(model, Model), **flags})


def check(source: FilePath | Model | Table, tree: FilePath | Tree, **flags: Keyword) -> Result:
    """Prove that a tree meets its requirements. A miss is a result that is false, and no exception."""
    if isinstance(source, Model):
        tree = tree if isinstance(tree, Tree) else Tree.load(tree)
        recorded = tree._root.get("dtshrink_job", {}).get("property")
        if flags.keys() - {"timeout", "quiet"} or recorded != source._property(None):
            flags = with_defaults(flags)
    return ask("check", source, tree, flags)


def evaluate(source: FilePath | Model | Table, tree: FilePath | Tree | None = None, **flags: Keyword) -> Result:
    """Value the best policy, random play and a tree, as the command eval does."""
    return ask("eval", source, tree, flags)


def diff(old: FilePath | Tree, new: FilePath | Tree, **flags: Keyword) -> Result:
    """List the regions where two trees act differently. With model=, only the states that they reach count."""
    return ask("diff", old, new, flags)


def with_defaults(flags: Mapping[str, Keyword]) -> dict[str, Keyword]:
    """Add what a Model asks of a tree, unless the flags say otherwise."""
    has_budget = any(flags.get(name) is not None for name in BUDGETS) or "=?" not in str(flags.get("prop") or "=?")
    return {"strict": True, **flags, **({} if has_budget else {"rel_error": DEFAULT_REL_ERROR})}


def ask(command: str, source: Input, tree: FilePath | Tree | None, keywords: Mapping[str, Keyword]) -> Result:
    flags = {name: value._file if isinstance(value, Model | Tree) else value for name, value in keywords.items()}
    for given in (source, keywords.get("model")):
        if isinstance(given, Model):
            flags["prop"] = given._property(str(keywords.get("prop") or ""))
        elif isinstance(given, Table):
            flags.update(given._flags)
    files = [own._file if isinstance(own, Model | Table | Tree) else own for own in (source, tree) if own is not None]
    if odd := [file for file in files if not isinstance(file, str | os.PathLike | File)]:
        raise Error(f"want a path, a Model, a Table or a Tree, but got a {type(odd[0]).__name__}")
    summary, written = run(command, files, flags, ".json" if command in ("reduce", "synth") else "")

    features = summary.get("variables") or (source.features if isinstance(source, Tree) else ())
    meanings = source._meanings if isinstance(source, Table | Tree) else {}
    made = Tree(written, tuple(features), meanings, export_flags(summary, files[0], flags)) if written else None
    # JSON has no number for infinity, so the command writes "inf".
    value, optimum = (None if summary.get(key) is None else float(summary[key]) for key in ("value", "optimum"))
    holds = not summary["regions"] if command == "diff" else summary.get("holds")
    nodes, status = summary.get("nodes"), summary.get("status")
    return Result(nodes, value, optimum, status, holds, summary["warnings"], summary, made)


def export_flags(summary: Json, source: FilePath | File, flags: Flags) -> Flags:
    """Return the flags with which export reads the model or the table of a run, from any working directory."""
    if "variables" not in summary:
        return {}
    kind, names = ("model", MODEL_FLAGS) if "property" in summary else ("table", TABLE_FLAGS)
    own = {kind: source, **{name: flags[name] for name in names if name in flags}}
    paths = {name: path for name, path in own.items() if name in PATH_FLAGS and isinstance(path, str | os.PathLike)}
    return own | {name: os.path.abspath(path) for name, path in paths.items()}
