import runpy
import sys

import pytest

from ..helpers import SCREEN


@pytest.fixture
def screen(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["screen.py", *map(str, arguments)])
        runpy.run_path(str(SCREEN), run_name="__main__")
        return capsys.readouterr().out

    return run
