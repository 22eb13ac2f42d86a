"""Compiles the kernels into the wheel, so that the first solve after `pip install .` need not wait for them.

The code is named for its processor. Any other, and an editable install, compiles its own at the first large solve.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        sources = [*(str(Path(self.root, name)) for name in ("core", "workers")), os.environ.get("PYTHONPATH")]
        settings = {"PYTHONPATH": os.pathsep.join(filter(None, sources)), "NUMBA_CACHE_DIR": self._folder.name}
        command = [sys.executable, "-P", "-m", "arrowlp_workers.compiling"]
        if subprocess.run(command, env=os.environ | settings | {"PYTHONDONTWRITEBYTECODE": "1"}).returncode:
            self.app.display_warning("arrowlp's kernels could not be compiled now. The first large solve tries again.")
        for code in Path(self._folder.name).glob("*.code"):
            package = code.name.split(".")[:2]
            build_data["force_include"][str(code)] = "/".join([*package, "__pycache__", code.name])

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
