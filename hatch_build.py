"""Compiles the kernels while the wheel is built, so that the first run is as fast as any other.

The wheel then holds machine code, and is tagged with its platform.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class KernelHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        # An editable install runs from the checkout, and keeps its kernels there.
        cache = {} if version == "editable" else {"JSPPR_CACHE_DIR": self._folder.name}
        command = [sys.executable, "-c", "from jsppr_compile.warming import warm; warm()"]
        subprocess.run(command, cwd=self.root, env=os.environ | cache, check=True)
        for kernel in Path(self._folder.name).glob("*.kernel*"):
            build_data["force_include"][str(kernel)] = f"jsppr_compile/shipped/kernels/{kernel.name}"
            build_data["pure_python"] = False
            build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

    def finalize(self, *_: object) -> None:
        self._folder.cleanup()
