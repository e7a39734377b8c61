"""The examples in the README and the manual run, and print what they show."""

import os
import re
import runpy
import shutil
import subprocess
import sys

import matplotlib.pyplot as plt
import pytest

from .helpers import ROOT, data_path

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A Python block, and the text block right after it, if any, which is its output.
EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)
SCREEN = ROOT / "docs" / "examples" / "screen.py"
COATING = SCREEN.with_name("coating.csv")


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```python" in p.read_text("utf-8")],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(SCREEN.parent, tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for code, shown in EXAMPLE.findall(page.read_text("utf-8")):
        exec(compile(code, str(page), "exec"), namespace)
        assert capsys.readouterr().out.strip() == shown.strip()
    plt.close("all")
    if os.environ.get("GDSARM_REDRAW"):
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, ROOT / "docs" / "figures")


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


@pytest.fixture
def screen(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["screen.py", *map(str, arguments)])
        runpy.run_path(str(SCREEN), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_screen_finds_the_effects_that_it_simulated():
    output = subprocess.check_output([sys.executable, SCREEN], encoding="utf-8")
    true, found = re.findall(r"(?:True|Active) effects: (.*)", output)
    assert true == found


def test_screen_commands_in_the_docs(screen, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = "".join(page.read_text("utf-8") for page in PAGES)
    commands = re.findall(
        r"^\S*python docs/examples/screen.py (.+)$", text, re.MULTILINE
    )
    assert commands
    for arguments in commands:
        assert "primer:cure_temp" in screen(*arguments.split())


@pytest.mark.parametrize(
    ("name", "effects"), [("cast_fatigue", "F:G"), ("compound_extraction", "C, D, A:D")]
)
def test_screen_on_the_papers_experiments(screen, name, effects):
    output = screen(data_path(name), "y", "--solver", "simplex")
    assert re.search(f"Active effects: .*{effects}\n", output)


@pytest.mark.parametrize("selector", ["gds", "gds-2fi", "gdsarm", "averaging"])
def test_screen_takes_any_selector_and_text_levels(screen, selector):
    output = screen(COATING, "--ignore", "run", "--selector", selector, "--rounds", 1)
    assert re.search(r"primer +no +yes", output)


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8-sig", ";"), ("utf-16", "\t")]
)
def test_screen_reads_spreadsheet_exports(screen, tmp_path, encoding, separator):
    text = COATING.read_text().replace(",", separator).replace("\n", f"{separator}\r\n")
    text = text.replace(".", ",")
    (tmp_path / "runs.csv").write_bytes((text + "\r\n").encode(encoding))
    options = "--decimal", ",", "--ignore", "run", "--selector", "gds"
    assert screen(tmp_path / "runs.csv", *options) == screen(COATING, *options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a,b\n1,2\n", "No column 'y'"),
        (b"a,y\n1,2\n1\n", "Row 3 .* has 1 cells"),
        (b"a,a,y\n1,2,3\n", "named differently"),
        (b"\xe9,y\n1,2\n", "--encoding"),
        (b"a,y\n1,2\n2,\n1,3\n2,4\n", "y has a missing value"),
    ],
)
def test_screen_explains_a_bad_file(screen, tmp_path, content, message):
    (tmp_path / "runs.csv").write_bytes(content)
    with pytest.raises(SystemExit, match=message):
        screen(tmp_path / "runs.csv", "y")
