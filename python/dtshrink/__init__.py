"""Shrink the decision tree of a controller, and prove what that costs.

This package writes its inputs to files, runs the command dtshrink, and reads what that prints with --json.
"""

from importlib import metadata

from ._commands import Result, check, diff, evaluate, reduce, synth
from ._inputs import Model, Table
from ._predict import NONE, RANDOM, TARGET
from ._run import DtshrinkWarning, Error, NoTreeError
from ._tree import Tree

__version__ = next((own.version for own in metadata.distributions(name="dtshrink")), "0+checkout")
__all__ = ["DtshrinkWarning", "Error", "Model", "NoTreeError", "Result", "Table", "Tree"]
__all__ += ["NONE", "RANDOM", "TARGET", "check", "diff", "evaluate", "reduce", "synth"]
