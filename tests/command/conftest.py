import runpy
import shlex
import sys

import pytest

from ..helpers import SCREEN, SHEETS


@pytest.fixture
def screen(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["screen.py", *map(str, arguments)])
        runpy.run_path(str(SCREEN), run_name="__main__")
        return capsys.readouterr().out

    return run


@pytest.fixture
def report(screen):
    """Run model averaging on one of the sheets."""

    def run(command):
        name, *flags = shlex.split(command)
        return screen(SHEETS / name, *flags, "--selector", "averaging")

    return run
