import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from conftest import ROOT, lacking, require

OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """Return a repository with the files of this checkout, also those that are not committed yet."""
    require("hatchling"), require("gymnasium")
    if not shutil.which("git") or not (ROOT / ".git").exists():
        lacking("git, or a checkout,")
    folder = tmp_path_factory.mktemp("clone")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", f"--git-dir={folder}/.git"]
    for words in (["init"], [f"--work-tree={ROOT}", "add", "."], ["commit", "-m", "All"], ["checkout", "."]):
        subprocess.run([*git, *words], cwd=ROOT if "add" in words else folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_runs_the_example_of_the_readme(source, clone, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv"], check=True)
    scripts, wanted = Path("venv/bin").absolute(), f"git+{clone.as_uri()}"
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "pip", "wheel", *OFFLINE, clone], check=True)
        (wanted,) = Path().glob("*.whl")
        assert not any("test" in name for name in zipfile.ZipFile(wanted).namelist())
        monkeypatch.setenv("PATH", os.devnull)
    subprocess.run([scripts / "python", "-m", "pip", "install", *OFFLINE, wanted], check=True)

    monkeypatch.setenv("PATH", os.devnull)
    os.symlink(ROOT / "examples", "examples")
    (example,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text())
    code = example + "print(tree.nodes, dtshrink.__version__, dtshrink.__file__)"
    nodes, version, path = subprocess.check_output([scripts / "python", "-c", code], text=True).split()[-3:]
    assert 0 < int(nodes) < 100
    assert Path(path).is_relative_to(scripts.parent)
    monkeypatch.setenv("PATH", str(scripts))
    assert subprocess.check_output(["dtshrink", "--version"], text=True).split()[2] == version
