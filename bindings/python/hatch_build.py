"""Builds libqpssn.so into the wheel."""

import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class LibraryHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not shutil.which("go"):
            raise RuntimeError("building qpssn needs Go: install it, or install a wheel from `make wheel`")
        self.scratch = tempfile.TemporaryDirectory()
        # An editable install imports from the source tree, so the library goes there.
        folder = Path(self.root, "bindings/python/qpssn") if version == "editable" else Path(self.scratch.name)
        library = folder / "libqpssn.so"
        if subprocess.run(["sh", Path(self.root, "scripts/build-library"), library], check=False).returncode:
            raise RuntimeError("libqpssn.so did not build: `make libraries` installs or names the packages it needs")
        library.with_suffix(".h").unlink()
        if version != "editable":
            build_data["force_include"][str(library)] = "qpssn/libqpssn.so"
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
