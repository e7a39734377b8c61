import csv
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from .helpers import CLEAN, EXPECTED, LAYOUTS, read

TOLD = {
    "clean.csv": [],
    "continental.csv": [],
    "design_expert.csv": ["row 1 ", "row 3 of the file: units", "'Std', 'Run'"],
    "jasp.csv": ["'StandardOrder', 'RunOrder'"],
    "jmp.csv": ["'Pattern'"],
    "minitab.txt": ["'StdOrder', 'RunOrder', 'CenterPt', 'Blocks'", "row 11 "],
    "notebook.csv": ["rows 1, 2 ", "row 5 ", "row 15 ", "'Notes'"],
    "pandas.csv": ["'column 1'"],
    "r_doe.csv": ["'column 1', 'run.no', 'run.no.std.rp'"],
    "r_table.txt": ["'column 1'"],
}


@pytest.mark.parametrize("response", [None, "yield"])
@pytest.mark.parametrize("name", TOLD)
def test_layouts_give_the_clean_table_and_say_what_they_left_out(name, response):
    columns, told = read(LAYOUTS / name, response)
    assert columns == EXPECTED
    assert all(words in told for words in TOLD[name])
    assert bool(told) == bool(TOLD[name])


def test_keep_and_ignore():
    columns, _ = read(LAYOUTS / "jasp.csv", keep=["RunOrder"], ignore="wood")
    assert list(columns) == ["RunOrder", "heat", "stir", "yield"]


@pytest.mark.parametrize(
    ("encoding", "guessed"),
    [("utf-8-sig", False), ("utf-16", False), ("utf-16-le", True), ("cp1252", True)],
)
def test_encodings(saved, encoding, guessed):
    path = saved(CLEAN.replace("heat", "°C").encode(encoding))
    columns, told = read(path)
    assert columns["°C"] == EXPECTED["heat"]
    assert ("guessed" in told) == guessed
    assert read(path, encoding=encoding) == (columns, "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,y\n", "no runs below its header in row 1"),
        ("a\n1\n2\n", "one column"),
        (CLEAN.partition("\n")[2], "row 1 without a header"),
        (CLEAN.replace("stir", "heat"), "Row 1, the header, has 'heat' more than once"),
        (CLEAN.replace("47.9", "47,9"), "Row 3 .* decimal comma"),
        (CLEAN.replace("41.2", "4l.2"), "row 2 .* '4l.2', which is no number"),
        (CLEAN.replace("180,no,Birch", ",no,Birch"), "row 3 .* 'heat' is missing"),
        (CLEAN.replace("Birch,39", "Brich,39"), "row 6 .* typing error for 'Birch'"),
        (CLEAN.replace("Birch,39", '"Birch,39'), "Row 6 .* quotation mark"),
        (CLEAN.replace("180", '"1,250"').replace(".", ""), "row 3 .* decimal mark"),
        (CLEAN.replace("47.9", '"47,9"'), "row 3 .* '47,9'"),
        (CLEAN.replace("39", "3\0"), "Row 6 .* NUL"),
        ("a,Run,note\n" + "lo,1,x\nhi,2,y\n" * 3, "No column .* holds measured"),
        (
            ",Factor 1,Response 1,Response 2\nRun,A:a,y,z\n1,1,2,3\n",
            "several responses",
        ),
        (b"\xd0\xcf\x11\xe0....", r"\.xls workbook"),
        (b"PK\x03\x04....", "damaged"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_row(saved, content, message):
    with pytest.raises(ValueError, match=message):
        read(saved(content))


@pytest.mark.slow
def test_size_limits(saved):
    with pytest.raises(ValueError, match=r"Bytes in the file.*20,000,000"):
        read(saved(b"1,2\n" * 5_000_001))
    with pytest.raises(ValueError, match=r"Cells in the file: 2,000,001 "):
        read(saved(b"1\n" * 3_000_000))
    with pytest.raises(ValueError, match=r"Row 3 .* more than 131,072 characters"):
        read(saved(CLEAN.replace("47.9", "9" * 140_000)))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 20_000_001)
    with pytest.raises(ValueError, match="unpacked workbook"):
        read(saved(packed.getvalue()))


WORDS = st.sampled_from([("lo", "hi"), ("-", "+"), ("a, b", 'c "d"'), ("x;y", "é\nz")])
NUMBERS = st.integers(-(10**7), 10**7).map(lambda i: i / 100)


@pytest.mark.slow
@given(
    levels=st.lists(st.tuples(NUMBERS, NUMBERS) | WORDS, min_size=1, max_size=5),
    y=st.lists(NUMBERS, min_size=6, max_size=12),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    grouped=st.booleans(),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    extras=st.sets(st.sampled_from(["title", "units", "order", "gap", "margin"])),
)
def test_any_way_of_saving_a_table_reads_back(
    tmp_path_factory,
    levels,
    y,
    delimiter,
    mark,
    grouped,
    quoting,
    ending,
    encoding,
    extras,
):
    table = {
        f"f{j}": [pair[(i >> j % 2) % 2] for i in range(len(y))]
        for j, pair in enumerate(levels)
    }
    table["yield"] = y

    def write(cell):
        text = cell if isinstance(cell, str) else f"{cell:{',' * grouped}.2f}"
        swap = mark == "," and not isinstance(cell, str)
        return text.translate(str.maketrans(".,", ",.")) if swap else text

    rows = [
        list(table),
        *(list(map(write, run)) for run in zip(*table.values(), strict=True)),
    ]
    if "order" in extras:
        rows = [[str(i or "Run Order"), *row] for i, row in enumerate(rows)]
    if "units" in extras:
        rows.insert(1, ["[mm]"] * len(rows[0]))
    if "gap" in extras:
        rows.insert(4, [])
    if "title" in extras:
        rows.insert(0, ["Trial 7"])
    text = io.StringIO()
    writer = csv.writer(
        text, delimiter=delimiter, quoting=quoting, lineterminator=ending
    )
    writer.writerows([""] * ("margin" in extras) + row for row in rows)
    path = tmp_path_factory.getbasetemp() / "saved.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    assert read(path, "yield")[0] == table


@given(st.text('ab12,;."\n\t -', max_size=60))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(text)
    try:
        columns, _ = read(path)
    except ValueError as error:
        columns, message = None, str(error)
    if columns is None:
        assert "row" in message.lower() or "empty" in message
    else:
        assert len(set(map(len, columns.values()))) == 1
