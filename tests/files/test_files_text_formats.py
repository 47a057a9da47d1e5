"""Matrix Market, Harwell-Boeing and Octave text."""

import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from gsdpert._files import load, load_pencil


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "m").write_bytes(text.encode(encoding))
        return tmp_path / "m"

    return saved


@pytest.mark.parametrize("storage", [np.asarray, scipy.sparse.coo_matrix])
@pytest.mark.parametrize("unit", [1, 1 + 2j])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
def test_matrix_market_written_by_scipy(tmp_path, storage, unit, symmetry):
    is_old = np.lib.NumpyVersion(scipy.__version__) < "1.12.0"
    if is_old and (storage, unit, symmetry) == (np.asarray, 1 + 2j, "skew-symmetric"):
        pytest.skip("SciPy 1.11 writes the diagonal here, which the format forbids")
    # 70 x 70 entries fill more than one batch of lines.
    base = np.random.default_rng(1).integers(-9, 9, (70, 70)) / 8 * unit
    mirror = {"general": 0, "symmetric": base.T, "skew-symmetric": -base.T}
    matrix = base + mirror.get(symmetry, base.conj().T)
    scipy.io.mmwrite(tmp_path / "m.mtx", storage(matrix), symmetry=symmetry)
    assert_array_equal(load(tmp_path / "m.mtx"), matrix, strict=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("matrix array real general\n1 2\n1.5D+03\n+2\n", [[1500, 2]]),
        ("MATRIX Coordinate REAL General\r\n\r\n% c\r\n1 1 2\r\n1\t1\t2\r\n\r\n1 1 3", [[5]]),
        ("matrix coordinate real symmetric\n2 2 1\n1 2 7\n", [[0, 7], [7, 0]]),
        ("matrix coordinate real general\n1 2 0\n", [[0, 0]]),
        ("matrix array complex hermitian\n1 1\n2 1e-17\n", [[2 + 1e-17j]]),
        ("matrix array real general\n1 1\n.150000000+001\n", [[1.5]]),
        ("vector coordinate real general\n2 1\n2 7\n", [[0], [7]]),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_matrix_market_spellings(saved, text, expected, encoding):
    assert_array_equal(load(saved(f"%%MatrixMarket {text}", encoding)), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("array real\n", "line 1: expected a banner"),
        ("array real lower\n", "line 1: 'lower' is not one of general"),
        ("array pattern general\n1 1\n", "line 1: a pattern needs"),
        ("array real general\n", "ends before the line that gives the size"),
        ("array real general\n-1 1\n", "line 2: '-1' is not a count"),
        ("array real general\n999999 999999\n", "line 2: the size (999999 x 999999) is past"),
        ("array real symmetric\n2 3\n", "line 2: a symmetric matrix cannot be 2 x 3"),
        ("array real symmetric\n2 2\n1\n2\n", "line 4: the file ends after 2 of 3 entries"),
        ("array real general\n1 1\n1\n2\n", "line 4: more than the 1 entries"),
        ("array real general\n1 1\n1,5\n", "line 3: '1,5' is not a number"),
        ("coordinate real general\n1 1 99999999999999\n", "ends after 0 of 99999999999999"),
        ("coordinate real general\n1 1 1\n1 1 1 2\n", "line 3: the banner calls for 3 numbers"),
        ("coordinate real general\n2 2 1\n%\n0 1 5\n", "line 4: the indices count from 0"),
        ("coordinate real general\n2 2 1\n%\n0 2 5\n", "line 4: entry (0, 2) is outside"),
        ("coordinate real skew-symmetric\n2 2 1\n2 2 5\n", "line 3: entry (2, 2) is not zero"),
        ("coordinate complex hermitian\n2 2 1\n2 2 5 1\n", "line 3: entry (2, 2) is not real"),
        ("array complex hermitian\n2 2\n1 0\n2 1\n3 1e-9\n", "line 5: entry (2, 2) is not real"),
        ("coordinate real general\n2 2 1\nnan 1 5\n", "line 3: entry (nan, 1) is outside"),
        ("coordinate real general\n2 2 1\n1.5 1 5\n", "line 3: entry (1.5, 1) has an index"),
        ("coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5\n", "line 3: entry (1, 2) is stored with"),
    ],
)
def test_matrix_market_faults(saved, text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        load(saved(f"%%MatrixMarket matrix {text}"))


@pytest.mark.parametrize(
    ("file", "top"), [("m.mtx", ""), ("m.txt", "> %%MatrixMarket matrix coordinate real general\n")]
)
def test_entries_without_a_banner_are_not_read_as_a_table(tmp_path, file, top):
    (tmp_path / file).write_text(f"{top}2 2 2\n1 1 5\n2 2 6\n")
    with pytest.raises(ValueError, match="line 1: expected a banner"):
        load(tmp_path / file)


def harwell_boeing(code, value_format, values, indices="134\n122\n", sizes="2 2 3 0", sides=0):
    """By default the entries (1, 1), (2, 1) and (2, 2), with fields that touch."""
    header = f"Title\n 3 1 1 1 {sides}\n{code} {sizes}\n(3I1) (3I1) {value_format}\n"
    return header + "F 1 0\n" * sides + indices + values


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (harwell_boeing("RUA", "(2D8.1)", "-1.0D+00-2.0D+00\n 3.0D 00\n"), [[-1, 0], [-2, 3]]),
        (harwell_boeing("rsa", "(3F3.1)", "1.02.03.0\n9.9\n", sides=1), [[1, 2], [2, 3]]),
        (harwell_boeing("RZA", "(3F3.1)", "0.02.00.0\n"), [[0, -2], [2, 0]]),
        (harwell_boeing("CHA", "(6F3.0)", " 1. 0. 2. 5. 3. 0.\n"), [[1, 2 - 5j], [2 + 5j, 3]]),
        (harwell_boeing("RUA", "(1P,3E8.1)", " 1.0E+00 2.0-100    30.0\n"), [[1, 0], [2e-100, 3]]),
        (harwell_boeing("ISA", "(3I2)", "101112\n"), [[10, 11], [11, 12]]),
        (harwell_boeing("PSA", "", ""), [[1, 1], [1, 1]]),
    ],
)
def test_harwell_boeing_types(saved, text, expected):
    assert_array_equal(load(saved(text)), expected)


@pytest.mark.parametrize(
    ("value_format", "values"),
    [
        ("(4(1X,E8.1))", " -1.5E+00 -2.0E+00  3.0E 01\n"),
        ("(3(1PE8.1))", "-1.5E+00-2.0E+00 3.0E+01\n"),
        ("(1P,2(D8.1,2X))", "-1.5D+00  -2.0D+00\n 3.0D 01\n"),
        ("(2X,3F4.1)", "  -1.5-2.030.0\n"),
        ("(F5.1,2(F4.1))", " -1.5-2.030.0\n"),
        ("(1P,2X,(2F5.1))", "  -15.0-20.0\n300.0\n"),
        ("(SP,3ES9.1E3)", "-1.5E+000-2.0E+000+3.0E+001\n"),
        ("(3E15.9)", "-.150000000+001-.200000000+001 .300000000+002"),
        ("(3E6.1)", "-1.5+0-20.-1 3.0+1\n"),
    ],
)
def test_harwell_boeing_formats(saved, value_format, values):
    matrix = load(saved(harwell_boeing("RUA", value_format, values)))
    assert_array_equal(matrix, [[-1.5, 0], [-2, 30]])


def test_harwell_boeing_written_by_scipy(tmp_path):
    matrix = np.triu(np.random.default_rng(2).standard_normal((9, 9)))
    scipy.io.hb_write(str(tmp_path / "m.rua"), scipy.sparse.csc_matrix(matrix))
    assert_array_equal(load(tmp_path / "m.rua"), matrix)
    (tmp_path / "m.rua").write_text((tmp_path / "m.rua").read_text().rstrip())
    assert_array_equal(load(tmp_path / "m.rua"), matrix)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (harwell_boeing("RSE", "(3F3.1)", ""), "line 3: type RSE is a list of finite elements"),
        (harwell_boeing("RUA", "(3F3.1)", "", sizes="2 99999 3 0"), "line 3: the size (2 x 99999)"),
        (harwell_boeing("RUA", "(3F3.1)", "", sizes="2 2 9 0"), "line 3: 9 entries, but"),
        (harwell_boeing("RUA", "", ""), "line 4: expected 3 Fortran formats"),
        (harwell_boeing("RUA", "(3A4)", ""), "line 4: the Fortran format '(3A4)'"),
        (harwell_boeing("RUA", "(9999(9999(9F3.1)))", ""), "line 4: the Fortran format"),
        (harwell_boeing("RUA", "(3(1X,F3.1))", "-1.0-2.0-3.0\n"), "line 7: expected 3 values"),
        (harwell_boeing("RZA", "(3F3.1)", "1.02.00.0\n"), "entry (1, 1) is not zero"),
        (harwell_boeing("CHA", "(6F3.0)", " 1. 0. 2. 5. 3. 1.\n"), "entry (2, 2) is not real"),
        (harwell_boeing("RUA", "(3F3.1)", ""), "ends after 0 of 3 values"),
        (harwell_boeing("RUA", "(3F5.2)", " 1.00 2.00 3.1"), "line 7: the file ends"),
        (harwell_boeing("RUA", "(3F3.1)", "1.02.0\n"), "line 7: expected 3 values"),
        (harwell_boeing("RUA", "(3F3.1)", "1.02.0 30\n"), "line 7: '30' has no decimal point"),
        (harwell_boeing("PUA", "", "", indices="134\n132\n"), "entry (3, 1) is outside"),
        (harwell_boeing("PUA", "", "", indices="154\n122\n"), "column pointers"),
    ],
)
def test_harwell_boeing_faults(saved, text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        load(saved(text))


def octave(name, kind, *lines):
    return "\n".join([f"# name: {name}", f"# type: {kind}", *lines, "", "", ""])


TWO_BY_TWO = ("# rows: 2", "# columns: 2")
ONE_STRUCT = ("# ndims: 2", " 1 1")


@pytest.mark.parametrize(
    ("kind", "lines", "expected"),
    [
        ("matrix", (*TWO_BY_TWO, " 1 2", " NA -Inf"), [[1, 2], [np.nan, -np.inf]]),
        ("global matrix", ("# rows: 1", "# columns: 2", " 1 2"), [[1, 2]]),
        ("float complex matrix", (*TWO_BY_TWO, " (1,2) (3,0)", " 0 1"), [[1 + 2j, 3], [0, 1]]),
        ("int32 matrix", ("# ndims: 2", " 2 2", " 1", " 3", " 2", " 4"), [[1, 2], [3, 4]]),
        ("sparse complex matrix", ("# nnz: 1", *TWO_BY_TWO, "2 1 (0,1)"), [[0, 0], [1j, 0]]),
        ("sparse matrix", ("# nnz: 0", *TWO_BY_TWO), [[0, 0], [0, 0]]),
        ("diagonal matrix", ("# rows: 2", "# columns: 3", "1", "2"), [[1, 0, 0], [0, 2, 0]]),
        (
            "permutation matrix",
            ("# size: 3", "# orient: c", "2", "3", "1"),
            np.eye(3)[:, [1, 2, 0]],
        ),
        ("permutation matrix", ("# size: 3", "# orient: r", "2", "3", "1"), np.eye(3)[[1, 2, 0]]),
        ("complex scalar", ("(1,2)",), [[1 + 2j]]),
        ("bool", ("1",), [[1]]),
    ],
)
def test_octave_types(saved, kind, lines, expected):
    matrix = load(saved("# Created by Octave\n" + octave("A", kind, *lines)))
    assert matrix.shape == np.shape(expected)
    assert_array_equal(matrix, expected)


def test_octave_members_are_not_taken_for_variables(saved):
    def matrix(name, value):
        return octave(name, "diagonal matrix", *TWO_BY_TWO, value, value)

    path = saved(
        matrix("A", "1")
        + octave("note", "string", "# elements: 1", "# length: 13", "# name: A", "foo")
        + octave("c", "cell", "# rows: 1", "# columns: 1", matrix("<cell-element>", "2"))
        + octave("f", "function handle", "@<anonymous>", "@(x) A", "# length: 1", matrix("A", "3"))
        + octave("s", "scalar struct", *ONE_STRUCT, "# length: 1", matrix("A", "4"))
        + matrix("B", "5")
    )
    pencil = load_pencil(str(path))
    assert_array_equal([pencil.A, pencil.B], [np.eye(2), 5 * np.eye(2)])
    assert_array_equal(load(path, "s.A"), 4 * np.eye(2))
    with pytest.raises(ValueError, match=r"B \(2 x 2\), note \(string\), c \(cell\), f \(func"):
        load(path)


@pytest.mark.parametrize(
    ("kind", "lines", "message"),
    [
        ("matrix", (*TWO_BY_TWO, " 1 2"), "line 1: 'A' should have 2 lines of numbers but has 1"),
        ("matrix", (*TWO_BY_TWO, " 1 2", " 3"), "line 6: expected 2 numbers but found 1"),
        ("matrix", (*TWO_BY_TWO, " 1 2", " 3 x"), "line 6: 'x' is not a number"),
        ("matrix", ("# rows: 2",), "has no '# columns:' line"),
        ("sparse matrix", ("# nnz: 0", "# rows: 99999", "# columns: 2"), "past the limit"),
        ("sparse matrix", ("# nnz: 1", *TWO_BY_TWO, "3 1 1"), "line 6: entry (3, 1) is outside"),
        ("scalar struct", (*ONE_STRUCT, "# length: 2"), "ends inside a struct"),
    ],
)
def test_octave_faults(saved, kind, lines, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        load(saved(octave("A", kind, *lines)))
