"""Runs the command."""

import functools
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

FilePath = str | os.PathLike[str]
Setting = bool | int | float | FilePath | Mapping[str, bool | int | float | str]
Flag = Setting | Iterable[Setting] | None
# An object of the command's JSON, which docs/summary.schema.json describes.
Json = Mapping[str, Any]

# The exit status of a search that found no tree.
EXIT_NO = 3
# The items of these flags may hold commas, so the flag is repeated for each.
REPEATED = {"keep", "from", "also", "output"}
WORSE = "{property} got worse from {state}: {input_value} -> {value}; keep it with {flag}"


class Error(ValueError):
    """The input or a flag is wrong."""


class NoTreeError(Error):
    """No tree was found that does what was asked."""


class DtshrinkWarning(UserWarning):
    """Something that did not stop a run."""


@dataclass(frozen=True)
class File:
    """An input that is written for each run, with the files that must lie beside it."""

    name: str
    text: str
    beside: tuple["File", ...] = ()

    def write(self, folder: Path) -> Path:
        folder.mkdir(exist_ok=True)
        for file in (self, *self.beside):
            (folder / file.name).write_bytes(file.text.encode())
        return folder / self.name


Flags = Mapping[str, Flag | File]


@functools.cache
def program() -> str:
    """Return the command that was installed with this package, whose folder need not be on the path."""
    for installed in metadata.distributions(name="dtshrink"):
        for file in installed.files or []:
            if file.name in ("dtshrink", "dtshrink.exe") and Path(file.locate()).is_file():
                return str(file.locate())
    return "dtshrink"  # a checkout has no command of its own, and uses the one on the path


def spelt(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={spelt(own)}" for name, own in value.items())
    return str(value).lower() if isinstance(value, bool) else str(value)


def arguments(flags: Flags, folder: Path) -> list[str]:
    """Spell keywords as flags. A closing underscore is dropped, as in from_."""
    words = []
    for keyword, value in flags.items():
        name = keyword.rstrip("_").replace("_", "-")
        if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
            items = [spelt(item) for item in value]
            words += [f"--{name}={item}" for item in (items if name in REPEATED or not items else [",".join(items)])]
        elif value is not None and value is not False and name != "quiet":
            words.append(f"--{name}={value.write(folder / name) if isinstance(value, File) else spelt(value)}")
    return words


def run(command: str, inputs: Sequence[FilePath | File], flags: Flags, writes: str = "") -> tuple[Json, str]:
    """Return the summary of a command, and the tree in the format whose extension is writes. Pass on its warnings."""
    shows_progress = not flags.get("quiet") and (sys.stderr.isatty() or "ipykernel" in sys.modules)
    with tempfile.TemporaryDirectory(prefix="dtshrink") as name:
        folder, output = Path(name), Path(name, f"tree{writes}")
        words = [command, "--json", "--progress", *arguments(flags, folder), *[f"--output={output}"] * bool(writes)]
        paths = [str(own.write(folder / str(i)) if isinstance(own, File) else own) for i, own in enumerate(inputs)]
        status, printed, log, was_interrupted = execute([program(), *words, "--", *paths], shows_progress)
        written = output.read_bytes().decode() if output.exists() else ""

    # The temporary folder is gone, so it has no place in a message, and nor has a command line that may name it.
    noise = re.compile(re.escape(name) + r"[/\\][\w-]+[/\\]|:\n  dtshrink .*")
    summary: dict[str, Any] = json.loads(printed) if printed else {"error": f"dtshrink ended with {status}: {log}"}
    # The tree comes from its file, so it does not matter that --json leaves out a deep one.
    texts = [noise.sub("", text) for text in summary.get("warnings", []) if not text.startswith("--json")]
    effects = summary.get("side_effects", []) + summary.get("slower_than_optimal", [])
    summary["warnings"] = texts + [WORSE.format_map(effect) for effect in effects]
    for text in summary["warnings"]:
        warnings.warn(text, DtshrinkWarning, stacklevel=4)
    if "error" in summary and was_interrupted:
        raise KeyboardInterrupt
    if "error" in summary:
        raise (NoTreeError if status == EXIT_NO else Error)(noise.sub("", summary["error"]))
    return summary, written


def execute(words: list[str], shows_progress: bool) -> tuple[int, bytes, str, bool]:
    """Return the exit status, the output, the log, and whether Ctrl-C came.

    The first Ctrl-C ends the search, and a second one the process. The process has a group of its own, so it gets the
    signal once, from here, both in a terminal and in a notebook.
    """
    if sys.platform == "win32":
        group, stop = subprocess.CREATE_NEW_PROCESS_GROUP, signal.CTRL_BREAK_EVENT
    else:
        group, stop = 0, signal.SIGINT
    log, width, was_interrupted = "", 0, False
    with tempfile.TemporaryFile() as printed:
        pipe = subprocess.PIPE
        process = subprocess.Popen(words, stdout=printed, stderr=pipe, creationflags=group, start_new_session=True)
        assert process.stderr is not None
        try:
            while process.returncode is None:
                try:
                    while chunk := os.read(process.stderr.fileno(), 1 << 16).decode(errors="replace"):
                        line = chunk.rpartition("\r")[2]
                        if "\n" in chunk:
                            log += chunk
                        elif shows_progress and line:
                            width = max(width, len(line))
                            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
                    process.wait()
                except KeyboardInterrupt:
                    if was_interrupted:
                        raise
                    was_interrupted = True
                    process.send_signal(stop)
        finally:
            process.kill()
            process.stderr.close()
            if width:
                print("\r" + " " * width, end="\r", file=sys.stderr, flush=True)
        printed.seek(0)
        return process.wait(), printed.read(), log, was_interrupted
