"""Delimited text gives the matrix of a clean file, or a message; never another matrix."""

import codecs

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

from gsdpert._files import load
from gsdpert._limits import MAX_ORDER

REAL = [[1.5, -2], [3, 4000]]
COMPLEX = [[1 + 2j, -3.5j], [4, 0.5 - 100j]]


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2\n3,4000",
        " 1.5 ,\t-2 \n +3. , 4E+03\n",
        "1,5;-2\n3;4000\n",
        "1.5;-2\n3;4000\n",
        "1,5\t-2\n3\t4000\n",
        "1,5 -2\n3 4000\n",
        "1.5 \t -2\n3 4000\n",
        '"1,5","-2"\n"3","4000"\n',
        '1.5,-2\n3,"4,000.0"\n',
        "1,5;-2\n3;4.000,0\n",
        "1,5;-2\n3;4\u202f000\n",
        "1.5;-2\n3;4'000\n",
        "1.5,\N{MINUS SIGN}2\n3,4000\n",
        "\uff11\uff0e\uff15,\uff0d2\n3,4000\n",
        "1.5\xa0-2\n3\xa04000\n",
        "  0.15D+01 -0.2d1\n  0.3Q+01  0.4D+04\n",
        "1.5,-2,\n3,4000,\n",
        ",,\n,1.5,-2\n,,\n,3,4000\n",
        "\n\n1.5 -2\n\n3 4000\n\n\x1a",
        "# a\n% b\n! c\n// d\n1.5 -2 # first, of 2\n3 4000\n# end",
        "# name: stiffness\n# type: dense\n1.5 -2\n3 4000\n",
        "Stiffness matrix, run 7\n1.5 -2\n3 4000\n",
        "2 x 2 matrix\n------\n1.5 -2\n3 4000\n",
        "A =\n\n   1.5  -2\n   3   4000\n",
        "```\n1.5,-2\n3,4000\n```\n",
        "sep=;\n1,5;-2\n3;4000\n",
        "Title,\nExported 2024-01-05,\n,\nx,y\n1.5,-2\n3,4000\n",
        "i,j\n1.5,-2\n3,4000\n",
        '"mass, left","mass\nright"\n1.5,-2\n3,4000\n',
        "a,1.5,-2\nb,3,4000\n",
        "name,x,y\nrow 1,1.5,-2\nrow 2,3,4000\n",
        "id,x,y\n1,1.5,-2\n2,3,4000\n",
        ",x,y\n2019,1.5,-2\n2020,3,4000\n",
        ",2019,2020\na,1.5,-2\nb,3,4000\n",
        ",0,1\n0,1.5,-2\n1,3,4000\n",
        "\t0\t1\n0\t1.5\t-2\n1\t3\t4000\n",
        "     0     1\n0  1.5    -2\n1  3.0  4000\n",
        '"","V1","V2"\n"1",1.5,-2\n"2",3,4000\n',
        '"";"V1";"V2"\n"1";1,5;-2\n"2";3;4000\n',
        '"V1" "V2"\n"1" 1.5 -2\n"2" 3 4000\n',
        "     [,1] [,2]\n[1,]  1.5   -2\n[2,]  3.0 4000\n",
        "| x | y |\n|---|---|\n| 1.5 | -2 |\n| 3 | 4000 |\n",
        "Größe;Maß\n1,5;-2\n3;4000\n".encode("cp1252"),
        "行列,列\n1.5,-2\n3,4000\n".encode("shift_jis"),
    ],
)
def test_real_spellings(read, text):
    assert_array_equal(read(text), np.array(REAL), strict=True)


@pytest.mark.parametrize(
    "text",
    [
        "1+2i,-3.5i\n4,0.5-1e+2i\n",
        " (1+2j)  (0-3.5j)\n (4+0j)  (0.5+-100j)\n",
        "1 + 2i   0 - 3.5i\n4 + 0i   0.5 - 1e+2i\n",
        "1.0 + 2.0im\t0.0 - 3.5im\n4.0 + 0.0im\t0.5 - 100.0im\n",
        " ( 1.0, 2.0)  ( 0.0,-3.5)\n ( 4.0, 0.0)  ( 0.5,-1.0D+02)\n",
        "(1,2),(0,-3.5)\n(4,0),(0.5,-100)\n",
        "1+2J;-3,5J\n4;0,5-100J\n",
        "1+2*I,-3.5*I\n4,0.5-100*I\n",
    ],
)
def test_complex_spellings(read, text):
    assert_array_equal(read(text), np.array(COMPLEX), strict=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("7", [[7]]),
        ("1,2,3", [[1, 2, 3]]),
        ("x\n1\n2\n", [[1], [2]]),
        ("1,2\n3,4\n5,6\n", [[1, 2], [3, 4], [5, 6]]),
        ("0,1\n1,0\n", [[0, 1], [1, 0]]),
        ("a,b\n1,5.5\n2,6.5\n", [[1, 5.5], [2, 6.5]]),
        ("Title\n1,5.5\n2,6.5\n", [[1, 5.5], [2, 6.5]]),
        ("1,234;2,500\n3,000;4,125\n", [[1.234, 2.5], [3, 4.125]]),
        ("nan,inf\n-Inf,1\n", [[np.nan, np.inf], [-np.inf, 1]]),
        ("0.5-100 0.25+101\n1 2\n", [[0.5e-100, 0.25e101], [1, 2]]),
        ("i,0\n1-i,-i\n", [[1j, 0], [1 - 1j, -1j]]),
        ("i,0\ni,1\n", [[1j, 0], [1j, 1]]),
    ],
)
def test_data_is_not_taken_for_labels(read, text, expected):
    assert read(text).shape == np.shape(expected)
    assert_array_equal(read(text), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no numbers"),
        ("just words\n", "line 1: found no row of numbers"),
        ("1,2,3\n4,5\n6,7,8\n", "line 2: '4,5' has 2 cells, but line 1 has 3"),
        ("1 2\n3 4\n5 6 7\n", "line 3: '5 6 7' has 3 cells"),
        ("1,2\n3,4\nend of data\n", "line 3: 'end of data' has 1 cell"),
        ("a,1\nb,2,3\nc,4,5\n", "line 1: 'a,1' has 2 cells"),
        ("1e3;2e3\n1,2\n3,4\n", "line 1: "),
        ("1,,3\n4,5,6\n7,8,9\n", "line 1: cell 2 is empty"),
        (",2,3\n4,5,6\n7,8,9\n", "line 1: cell 1 is empty"),
        ("1,2\n\n3,\n", "line 3: cell 2 is empty"),
        ("a,b,c\n1,2,\n3,4,\n", "line 2: cell 3 is empty"),
        (",a,b\nx,,\ny,1,2\n", "line 2: cell 2 is empty"),
        ("1\t\t3\n4\t5\t6\n", "line 1: cell 2 is empty"),
        ("1,2x\n3,4\n", "line 1: cell 2, '2x', is not a number"),
        ("l,2\n3,4\n", "line 1: cell 1, 'l', is not a number"),
        ("1,2\n3,4\nTotal,6\n", "line 3: cell 1, 'Total'"),
        ("NA,NA\n3,4\n", "line 1: cell 1, 'NA'"),
        ("NA,1\nNA,4\n", "line 1: cell 1, 'NA'"),
        ("#N/A,2\n3,4\n", "line 1: cell 1, '#N/A'"),
        ("1 #DIV/0!\n3 4\n", "line 1: cell 2, '#DIV/0!'"),
        ("**** ****\n3 4\n", "line 1: cell 1, '****'"),
        ("1,2\n3,1_0\n", "line 2: cell 2, '1_0'"),
        ("1,2\n3,(4.5)\n", "line 2: cell 2, '(4.5)'"),
        ("1;2\n3;(4,5)\n", "line 2: cell 2, '(4,5)'"),
        ("1,2\n3,5 %\n", "line 2: cell 2, '5 %'"),
        ("1,2\n3,\x1b[31m\n", r"line 2: cell 2, '\x1b[31m'"),
        ("1,5;2\n3;4.5\n", "line 2: '4.5' and '1,5' on line 1 use different marks"),
        ("1\xa0234 2\xa0345\n", r"line 1: '1\xa0234' could be one number or two"),
        ("1,2\n3,\0\0\0\0", "line 2: binary data"),
        ("1 " * (MAX_ORDER + 1), "past the limit"),
        ("1\n" * 2 * MAX_ORDER, "past the limit"),
        ("1" * 300 * MAX_ORDER, "line 1: the line is too long"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_faults_are_named(read, text, message):
    with pytest.raises(ValueError, match=r"m\.csv") as caught:
        read(text)
    assert message in str(caught.value)
    assert str(caught.value).isprintable()


@pytest.mark.parametrize(
    ("text", "keyword", "value", "flag", "expected"),
    [
        ("0,1\n1.5,-2\n3,4000\n", "header", True, "--header", REAL),
        ("0,1\n2,3\n4,5\n", "header", False, "--no-header", [[0, 1], [2, 3], [4, 5]]),
        ("x,2020\n1.5,-2\n3,4000\n", "header", True, "--header", REAL),
        ("Run 7 of 9\n1,2\n1.5,-2\n3,4000\n", "header", True, "--header", REAL),
        ("0,1.5,-2\n1,3,4000\n", "index_column", True, "--index-column", REAL),
        ("0,5,6\n1,7,8\n", "index_column", False, "--no-index-column", [[0, 5, 6], [1, 7, 8]]),
        ("2024-01,1.5,-2\n2024-02,3,4000\n", "index_column", True, "--index-column", REAL),
        ("1,500\t-2\n3\t4000\n", "decimal", ",", "--decimal ','", REAL),
        ("1.5\t-2\n3\t4,000\n", "decimal", ".", "--decimal '.'", REAL),
        ("1.500;-2\n3;4000\n", "decimal", ".", "--decimal '.'", REAL),
        ("1,5;-2\n3;4.000\n", "decimal", ",", "--decimal ','", REAL),
        ("1.5\t\t-2\n3\t\t4000\n", "delimiter", " ", "--delimiter ' '", REAL),
        ("1 +2i\n", "delimiter", " ", "--delimiter ' '", [[1, 2j]]),
        ("x,y\nkg,1\n1.5,-2\n3,4000\n", "skip_rows", 2, "--skip-rows 2", REAL),
        ("a,1.5,-2\nSum,3,4000\n", "index_column", True, "--index-column", REAL),
        ("2\n1.5 -2\n3 4000\n", "skip_rows", 1, "--skip-rows 1", REAL),
    ],
)
def test_the_message_names_the_switch_that_settles_it(read, text, keyword, value, flag, expected):
    with pytest.raises(ValueError, match=r"m\.csv, line \d") as caught:
        read(text)
    assert f"{keyword}={value!r} ({flag})" in str(caught.value)
    assert_array_equal(read(text, **{keyword: value}), expected)


def test_no_advice_drops_a_row_of_data(read):
    with pytest.raises(ValueError, match=r"line 2: cell 2, '2-', is not a number$"):
        read("u,v,w\n1,2-,3\n4,5,6\n")
    with pytest.raises(ValueError, match=r"line 2: cell 1, '-'.*--skip-rows 2"):
        read("u,v,w\n-,N,-\n4,5,6\n")


def test_switches_override_detection(read):
    assert_array_equal(read("1,5\n2,5\n", decimal=","), [[1.5], [2.5]])
    assert_array_equal(read("1.5:-2\n3:4000\n", delimiter=":"), REAL)
    assert_array_equal(read("x,y\n1.5,-2\n3,4000\n", header=True), REAL)
    with pytest.raises(ValueError, match=r"'1\.5', is not a number with the decimal mark ','"):
        read("1.5;2\n", decimal=",")


ENCODINGS = [
    (b"", "utf-8"),
    (b"", "cp1252"),
    (b"", "utf-16-le"),
    (b"", "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
]


@st.composite
def saved_matrices(draw):
    """A square matrix, and the bytes of one of the ways to save it."""

    def pick(*options):
        return draw(st.sampled_from(options))

    n = draw(st.integers(1, 5))
    finite = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-3, 3).map(float)
    matrix = draw(arrays(float, (n, n), elements=finite))
    unit = pick(None, None, "i", "j")
    if unit:
        matrix = matrix + 1j * draw(arrays(float, (n, n), elements=finite))
    delimiter = pick(",", ", ", ";", "\t", " ", "   ")
    has_decimal_comma = delimiter == ";" and n > 1 and pick(True, False)
    # Beside semicolons, 1.125 could be a thousand and more, and is refused.
    digits = ".16e" if delimiter == ";" and not has_decimal_comma else pick(".17g", ".16e")
    exponent, quote = pick("e", "E", "D", "d"), pick("", "", '"')

    def spell(value):
        text = format(value.real, digits)
        if unit:
            text += format(value.imag, f"+{digits}") + unit
        text = text.replace("e", exponent)
        return quote + (text.replace(".", ",") if has_decimal_comma else text) + quote

    rows = [[spell(value) for value in row] for row in matrix]
    labels = pick("none", "header", "index", "both", "pandas")
    if labels in ("index", "both"):
        rows = [[f"r{k}", *row] for k, row in enumerate(rows)]
    if labels in ("header", "both"):
        rows.insert(0, [f"Maß{k}" for k in range(len(rows[0]))])
    if labels == "pandas" and n > 1:
        rows = [["", *map(str, range(n))], *([str(k), *row] for k, row in enumerate(rows))]
    lines = [delimiter.join(row) for row in rows]
    for _ in range(pick(0, 0, 1, 3)):
        filler = pick("", "  ", delimiter * n, "# 1, 2; 3", "% note")
        lines.insert(draw(st.integers(0, len(lines))), filler)
    lines = pick([], ["Stiffness matrix of the bridge model (SI)"]) + lines + pick([], [""])
    mark, encoding = pick(*ENCODINGS)
    return matrix, mark + pick("\n", "\r\n", "\r").join(lines).encode(encoding)


@seed(7)
@settings(max_examples=300, deadline=None, database=None)
@given(saved_matrices())
def test_round_trip(read, saved):
    matrix, content = saved
    assert_array_equal(read(content), matrix, strict=True)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("unit", [1, 1 + 1j])
def test_long_rows_from_numpy(tmp_path, delimiter, unit):
    matrix = np.random.default_rng(0).standard_normal((40, 40)) * unit
    np.savetxt(tmp_path / "m.txt.gz", matrix, delimiter=delimiter, header="from savetxt")
    assert_array_equal(load(tmp_path / "m.txt.gz"), matrix, strict=True)
