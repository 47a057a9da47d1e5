"""bzip2, xz, zip and workbooks."""

import bz2
import io
import lzma
import sys
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gsdpert._files import archives, load, load_pencil

MATRIX = [[1.5, -2], [1 / 3, 4e-300]]
TEXT = "\n".join(",".join(map(repr, row)) for row in MATRIX).encode()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


PACKERS = {
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": lambda data: zipped({"run/": "", "run/m.csv": data, "__MACOSX/run/._m.csv": b"\0"}),
}


@pytest.mark.parametrize("kind", PACKERS)
def test_packed_text_and_damage(read, kind):
    content = PACKERS[kind](TEXT)
    assert_array_equal(read(content), MATRIX)
    with pytest.raises(ValueError, match=f"the {kind} file is damaged or cut short"):
        read(content[:-9])
    with pytest.raises(ValueError, match="an archive inside an archive"):
        read(PACKERS[kind](content))


@pytest.mark.parametrize("kind", PACKERS)
def test_what_unpacks_past_the_limit_is_refused(read, kind, monkeypatch):
    monkeypatch.setattr(archives, "_ALWAYS_UNPACKED", 1 << 20)
    monkeypatch.setattr(archives, "_GREATEST_RATIO", 10)
    with pytest.raises(ValueError, match="unpacks to more than 1 MiB"):
        read(PACKERS[kind](bytes(2 << 20)))


def test_zip_members_that_cannot_be_bounded(read):
    with pytest.raises(ValueError, match="unusual compression"):
        read(zipped({"m.csv": TEXT}, zipfile.ZIP_BZIP2))
    with pytest.raises(ValueError, match="more than 100 parts"):
        read(zipped({f"{k}.csv": TEXT for k in range(101)}))


def test_members_are_named_by_their_files(written):
    path = written(zipped({"M.csv": "2,0\n0,4", "K.csv": TEXT, "README": "A frame"}))
    pencil = load_pencil(path)
    assert_array_equal([pencil.A, pencil.B], [MATRIX, np.diag([2, 4])])


def test_a_bad_member_is_not_replaced_by_the_identity(written):
    path = written(zipped({"left.csv": TEXT, "right.csv": "2,0\n0,x"}))
    with pytest.raises(ValueError, match=r"right \(not read: cell 2, 'x'"):
        load_pencil(path)
    with pytest.raises(ValueError, match="in 'right', line 2: cell 2"):
        load(path, "right")
    assert_array_equal(load(path, "left"), MATRIX)


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_sheets_are_tables(written):
    K = [
        ["Stiffness"],
        [],
        [None, None, "u", "v"],
        [None, "u", *MATRIX[0]],
        [None, "v", *MATRIX[1]],
    ]
    pencil = load_pencil(written(workbook(notes=[["A frame"]], M=[[2], ["4+1i"]], K=K)))
    assert_array_equal([pencil.A, pencil.B], [MATRIX, np.diag([2, 4 + 1j])])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[1, 2], ["=A1", "=B1"]], "line 2: a formula has no stored value"),
        ([[1, 2], [3, None]], "line 2: cell 2 is empty"),
        ([[1, 2], [3, "#DIV/0!"]], "line 2: cell 2, '#DIV/0!'"),
        ([["K x 1e6"], [1, 2], [3, 4]], "line 1: 'x 1e6' looks like a scale"),
    ],
)
def test_faults_in_a_sheet(read, rows, message):
    with pytest.raises(ValueError, match=f"in 'K', {message}"):
        read(workbook(K=rows))


def test_a_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"gsdpert\[excel\]"):
        read(zipped({"xl/workbook.xml": ""}))
