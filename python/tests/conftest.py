import importlib
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def lacking(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")


def require(module):
    try:
        return importlib.import_module(module)
    except ImportError:
        lacking(module)


@pytest.fixture(scope="session", autouse=True)
def command(tmp_path_factory):
    """Build the command of this checkout, and make the package use it."""
    import dtshrink._run

    if not shutil.which("go"):
        lacking("go")
    path = tmp_path_factory.mktemp("bin") / "dtshrink"
    subprocess.run(["go", "build", "-o", path, "./cmd/dtshrink"], cwd=ROOT, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dtshrink._run, "program", lambda: str(path))
        patch.setenv("PATH", str(path.parent), prepend=os.pathsep)
        patch.setenv("PYTHONPATH", str(ROOT / "python"))
        yield path


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
