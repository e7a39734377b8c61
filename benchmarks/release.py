"""An earlier commit of the package, to run beside today's in one process."""

import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType

from common import HERE

RELEASE = "c4a1649"  # 0.6.0


@contextmanager
def unpacked(commit: str) -> Iterator[Path]:
    command = ["git", "archive", f"{commit}:sklearn_gdsarm"]
    archive = subprocess.check_output(command, cwd=HERE.parent)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(Path(folder) / "released", filter="data")
        yield Path(folder)


def import_release(folder: Path) -> ModuleType:
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    return import_module("released")
