import os
import re
import signal
import subprocess
import sys

import pytest
from conftest import EXAMPLES, ROOT, require

import dtshrink

LIFT = str(EXAMPLES / "lift/lift.scs")
COURIER = EXAMPLES / "courier/courier.prism"


def test_keywords_are_the_flags():
    drone = EXAMPLES / "drone"
    keep = ['P<=0.5 [F "crashed"]', 'filter(forall, P<=0.6 [F "crashed"], "init")']
    flags = {"const": {"gust": 0.15}, "name": "cost", "rel_error": 0.03, "keep": keep, "from_": None, "strict": False}
    result = dtshrink.evaluate(drone / "drone.prism", drone / "tree.json", **flags)
    assert result.settings == {"budget": {"kind": "relative", "loss": 0.03}, "keep": keep, "keep_error": 0.01}
    assert result.requirements[0]["constants"] == "gust=0.15"


def test_bad_input_is_an_exception_with_the_message_of_the_command():
    with pytest.raises(dtshrink.Error, match="no flag --rel-eror=1; the nearest is"):
        dtshrink.reduce(COURIER, rel_eror=1)
    with pytest.raises(dtshrink.Error, match=r"-missing\.prism"):
        dtshrink.reduce("-missing.prism")
    with pytest.raises(dtshrink.Error, match="but got a list"):
        dtshrink.reduce([[0, 1]])


def test_warnings_are_those_of_python():
    with pytest.warns(dtshrink.DtshrinkWarning, match="random play meets it"):
        assert "random play" in dtshrink.reduce(COURIER, error=2).warnings[0]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_shows_the_progress_and_ctrl_c_returns_the_best_tree():
    ours, theirs = os.openpty()
    code = f"import dtshrink; r = dtshrink.reduce({LIFT!r}, tests='linear', timeout=60)"
    code += "; print(r.status, r.tree.nodes == r.nodes)"
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=theirs, process_group=0) as run:
        os.close(theirs)
        shown = b""
        while not re.search(rb"\rsearching, .*best \d+ nodes", shown):
            shown += os.read(ours, 1000)
        os.killpg(run.pid, signal.SIGINT)  # as a terminal does
        assert run.communicate()[0] == b"interrupted True\n"


def test_a_notebook_shows_the_progress_and_the_tree_and_can_interrupt():
    require("ipykernel")
    kernel, client = require("jupyter_client.manager").start_new_kernel()
    try:
        client.execute(f"import dtshrink; dtshrink.reduce({LIFT!r}, tests='linear', timeout=60).tree")
        was_interrupted = False
        while (message := client.get_iopub_msg(timeout=60))["msg_type"] not in ("execute_result", "error"):
            if ", best" in message["content"].get("text", "") and not was_interrupted:
                kernel.interrupt_kernel()
                was_interrupted = True
        assert was_interrupted
        assert "<svg" in message["content"]["data"]["image/svg+xml"]
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)


@pytest.mark.filterwarnings("ignore::dtshrink.DtshrinkWarning")
def test_the_code_of_the_manual_runs():
    require("gymnasium"), require("sklearn")
    os.symlink(EXAMPLES, "examples")
    blocks = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/python.md").read_text())
    assert blocks
    exec("\n".join(blocks), {})
