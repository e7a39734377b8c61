"""`python -m sklearn_gdsarm`, mostly through the example script that calls it."""

import csv
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import pytest

from sklearn_gdsarm import read_experiment

from ..helpers import COATING, ROOT, SCREEN, data_path, factorial, noisy
from ..test_docs import PAGES


@pytest.mark.slow
def test_screen_finds_the_effects_that_it_simulated():
    command = [sys.executable, "-m", "sklearn_gdsarm"]
    output = subprocess.check_output(command, encoding="utf-8", cwd=ROOT)
    true, found = re.findall(r"(?:True|Active) effects: (.*)", output)
    assert true == found


@pytest.mark.slow
def test_screen_commands_in_the_docs(screen, monkeypatch, tmp_path):
    shutil.copytree(SCREEN.parent, tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    text = "".join(page.read_text("utf-8") for page in PAGES)
    commands = re.findall(r"^gdsarm (docs/.+)$", text, re.MULTILINE)
    assert commands
    for arguments in commands:
        assert "primer:cure_temp" in screen(*arguments.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "effects"), [("cast_fatigue", "F:G"), ("compound_extraction", "C, D, A:D")]
)
def test_screen_on_the_papers_experiments(screen, name, effects):
    output = screen(data_path(name), "y", "--solver", "simplex")
    assert re.search(f"Active effects: .*{effects}\n", output)


@pytest.mark.slow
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
        (b"a,y\n1,2\n1,2,3\n", "Row 3 .* no name"),
        (b"a,a,y\n1,2,3\n", "named differently"),
        (b"\x81,y\n1,2\n", "--encoding"),
        (b"a,y\n1,2\n2,\n1,3\n2,4\n", "Too few runs"),
    ],
)
def test_screen_explains_a_bad_file(screen, tmp_path, content, message):
    (tmp_path / "runs.csv").write_bytes(content)
    with pytest.raises(SystemExit, match=message):
        screen(tmp_path / "runs.csv", "y")


def test_both_answers_are_given_and_compared(screen):
    output = screen(data_path("reactor_full32"), "--solver", "simplex")
    assert "Important factors: B, D, E\n" in output
    assert "GDS-ARM's factors: B, D\n" in output
    assert re.search("Caution on GDS-ARM: .*B:D", output)
    assert "disagree: only model averaging selects E." in output
    assert "ModelAveragingSelector on 32 runs" in output


@pytest.mark.parametrize(
    ("name", "flags"), [("Blocks", []), ("day", ["--block", "day"])]
)
def test_blocks_and_labels(screen, tmp_path, name, flags):
    X = factorial(**{name: [1, 2, 3]}, lot=[1, 2, 3], a=[-1, 1])
    X.assign(y=noisy(9 * (X[name] == 2) + 4 * (X.lot == 2))).to_csv(
        tmp_path / "runs.csv"
    )
    output = screen(
        tmp_path / "runs.csv", "--categorical", "lot", "--rounds", 1, *flags
    )
    assert f"Blocks: {name}\n" in output
    assert "Active effects: lot[2]" in output


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.mark.slow
@pytest.mark.parametrize("pictures", [6, 0])
def test_the_page_is_self_contained_and_text_stays_text(
    screen, tmp_path, monkeypatch, pictures
):
    name = "<script>$x{</script>&"
    runs, page = tmp_path / "runs.csv", tmp_path / "r.html"
    runs.write_text(
        COATING.read_text().replace("primer", name).replace("adhesion", "$y{$")
    )
    if not pictures:
        monkeypatch.setattr(
            "sklearn_gdsarm.command._pictures.find_spec", lambda _: None
        )
    screen(runs, "--selector", "averaging", "--html", page)
    parsed = Page(page)
    assert name in parsed.text
    assert "Left out as bookkeeping: 'run'" in parsed.text
    assert not {"script", "link"} & {tag for tag, _ in parsed.tags}
    sources = [found["src"][:10] for _, found in parsed.tags if "src" in found]
    assert sources == ["data:image"] * pictures


def test_the_page_never_replaces_the_input(screen, tmp_path):
    runs = tmp_path / "runs.csv"
    runs.write_text("a,y")
    with pytest.raises(SystemExit):
        screen(runs, "--html", tmp_path / "." / "runs.csv")
    assert runs.read_text() == "a,y"


@pytest.mark.slow
@pytest.mark.parametrize("delimiter", [",", ";"])
def test_the_follow_up_sheet_reads_back_and_holds_no_formula(
    screen, tmp_path, delimiter
):
    X = factorial(
        **{"=a": ["-", "+"], "b": ["=1+1", "@x", "-y", "'z"], "c": [-1.125, 2]}
    )
    runs, sheet = tmp_path / "runs.csv", tmp_path / "next.csv"
    table = X.assign(y=noisy(X.c + (X.b == "@x")).round(3)).replace("'z", "''z")
    table.assign(cost=3).to_csv(
        runs, sep=delimiter, decimal=".,"[delimiter == ";"], index=False
    )
    options = (
        "y",
        "--ignore",
        "cost",
        "--selector",
        "averaging",
        "--decimal",
        ".,"[delimiter == ";"],
    )
    assert "New runs" in screen(runs, *options, "--follow-up", 4, "--out", sheet)

    rows = list(
        csv.reader(sheet.read_text("utf-8-sig").splitlines(), delimiter=delimiter)
    )
    assert not [c for row in rows for c in row if re.match(r"[=@]|[+-][^\d]", c)]
    assert [row[0] + row[-1] for row in rows[17:]] == ["2"] * 4
    sheet.write_text(sheet.read_text("utf-8").replace('""\n', '"1"\n'), "utf-8")
    again, y = read_experiment(sheet, ignore="cost")
    assert {name: again[name][:16].tolist() for name in X} == X.to_dict("list")
    assert y.tolist() == [*table.y, 1, 1, 1, 1]
    assert "Blocks: Block" in screen(sheet, *options)
    for taken in (runs, sheet):
        with pytest.raises(SystemExit):
            screen(runs, "--follow-up", 4, "--out", taken)
