"""Builds the command with the local Go, and puts it into the wheel. GOOS and GOARCH pick another platform."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The command is static, so one build serves every C library. The oldest macOS is the one that Go supports.
PLATFORMS = {
    ("linux", "amd64"): "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    ("linux", "arm64"): "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    ("darwin", "amd64"): "macosx_12_0_x86_64",
    ("darwin", "arm64"): "macosx_12_0_arm64",
    ("windows", "amd64"): "win_amd64",
    ("windows", "arm64"): "win_arm64",
}


class CommandHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if shutil.which("go") is None:
            raise RuntimeError("building dtshrink from its source needs Go on the path; a wheel does not")
        system, machine = subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split()
        name = "dtshrink.exe" if system == "windows" else "dtshrink"
        self.folder = tempfile.TemporaryDirectory()
        command = os.path.join(self.folder.name, name)
        build = ["go", "build", "-trimpath", "-ldflags=-s", "-o", command, "./cmd/dtshrink"]
        subprocess.run(build, cwd=self.root, env={**os.environ, "CGO_ENABLED": "0"}, check=True)

        local = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = "py3-none-" + PLATFORMS.get((system, machine), local)
        build_data["pure_python"] = False
        build_data["force_include"][command] = f"dtshrink-{self.metadata.version}.data/scripts/{name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()
