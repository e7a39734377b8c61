"""The examples in the README and the manual print what they show, and nothing else."""

import os
import re
import shutil

import matplotlib.pyplot as plt
import pytest

from .helpers import ROOT

DOCS = ROOT / "docs"
PAGES = [
    ROOT / "README.md",
    *sorted([*DOCS.glob("*.md"), *DOCS.glob("benchmarks/*.md")]),
]
# A Python block, and the text block right after it, if any, which is its output.
EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```python" in p.read_text("utf-8")],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path, monkeypatch, capfd):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for code, shown in EXAMPLE.findall(page.read_text("utf-8")):
        exec(compile(code, str(page), "exec"), namespace)
        printed = capfd.readouterr()  # here a warning raises, but a worker prints it
        assert printed.out.strip() == shown.strip()
        assert not printed.err
    assert [path.name for path in tmp_path.iterdir() if path.is_dir()] == ["docs"]
    plt.close("all")
    if os.environ.get("GDSARM_REDRAW"):
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, ROOT / "docs" / "figures")


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
