"""What people paste gives the matrix that they saw, or a message; never another matrix."""

import json
import random
import re
import warnings

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

from gsdpert._files import load, load_pencil, load_with_notes
from gsdpert._files.variables import MAX_NESTING

REAL = [[1.5, -2, 0], [0, 4, 0.25], [3, 0, 1]]
COMPLEX = [[1 + 2j, -3.5j], [4, 0.5 - 100j]]
ROWS = "1.5 -2 0\n0 4 0.25\n3 0 1\n"
LISTS = "[[1.5, -2, 0], [0, 4, 0.25], [3, 0, 1]]"
COLUMNS = "c(1.5, 0, 3, -2, 4, 0, 0, 0.25, 1)"
TIMES, DOT = "\N{MULTIPLICATION SIGN}", "\N{DOT OPERATOR}"


def entries(form, base=1):
    return "".join(
        form.format(i + base, j + base, REAL[i][j]) for j, i in np.argwhere(np.transpose(REAL))
    )


LITERALS = [
    "A = [1.5 -2 0; 0 4 0.25; 3 0 1];",
    "A = [1.5, -2, 0 % first, of 3\n     0, 4, 0.25\n     3, 0, 1];\n",
    "A = [1.5, -2, 0,\n     0, 4, .25,\n     3, 0, 1]\n",
    "clear all;\nn = 3; A = [\n1.5 -2 ...\n0; ...  % more\n0 4 1/4;\n3 0 1;\n];\n",
    "%{\nA = [1 2; 3 4];\n%}\nA = [1.5 0 3; -2 4 0; 0 0.25 1]';",
    "A = [[1.5 -2 0]; [0 4 0.25]; [3 0 1]]",
    "A = 1/4 * [6 -8 0; 0 16 1; 12 0 4]",
    "A = -[-6 8 0; 0 -16 -1; -12 0 -4] / 4;",
    "A = 10^-2*[150 -200 0; 0 400 25; 300 0 100]",
    ">> A = [1.5 -2 0\n0 4 0.25\n3 0 1];\n>> ",
    "sparse([1 3 1 2 2 3], [1 1 2 2 3 3], [1.5 3 -2 4 0.25 1], 3, 3)",
    "[[ 1.5  -2.    0.  ]\n [ 0.    4.\n   0.25]\n [ 3.    0.    1.  ]]\n",
    "[[1.5 -2. 0.] [0. 4. 0.25] [3. 0. 1.]]",
    "Out[3]:\narray([[ 1.5 , -2.  ,  0.  ],\n [ 0.  ,  4.  ,  0.25],\n [3, 0, 1]], dtype=float32)",
    f"import numpy as np\nA = np.array({LISTS}, dtype=np.float64)  # stiffness\n",
    f">>> A = np.matrix({LISTS})\n".replace("], ", "],\n... "),
    "np.array([[1.5, 0, 3], [-2, 4, 0], \\\n [0, np.float64(0.25), 1]]).T",
    "((1.5, -2, 0), (0, 4, 0.25), (3, 0, 1))",
    "[1.5, -2, 0]\n[0, 4, 0.25]\n[3, 0, 1]\n",
    json.dumps(REAL, indent=1),
    json.dumps({"name": "50% [a]", "ok": True, "dofs": ["u", "v"], "m": {"K": REAL}}, indent=1),
    "Matrix([\n[3/2, -2,   0],\n[  0,  4, Rational(1, 4)],\n[  3,  0,   1]])",
    "\u23a13/2  -2   0 \u23a4\n\u23a2    \u23a5\n\u23a2 0 4 1/4\u23a5\n\u23a3 3 0 1 \u23a6",
    "A = Float64[3//2 -2 0; 0 4 2.5f-1; 3 0 1]",
    f"A <- matrix({COLUMNS}, nrow = 3)",
    "A <- matrix(c(1.5, -2, 0,\n 0, 4, 0.25,\n 3, 0, 1), 3, 3, byrow = TRUE)",
    f'structure({COLUMNS}, dim = c(3L, 3L), dimnames = list(NULL, c("a", "b", "c")))',
    "rbind(c(1.5, -2, 0), c(0, 4, 0.25), c(3, 0, 1))",
    "cbind(c(1.5, 0, 3), c(-2, 4, 0), c(0, 0.25, 1))",
    "Out[1]= {{3/2, -2, 0}, (* two *) {0, 4, 2.5*^-1}, {3.`16., 0, 1}} // MatrixForm\n",
    "a := {{1.\\\n5, -2, 0},\n {0, 4, 25*10^-2}, {3, 0, 1}};",
    "{1.5,-2,0;0,4,0.25;3,0,1}",
]
DISPLAYS = [
    ">> A\n\nA =\n\n Columns 1 through 2\n\n1.5 -2\n0 4\n3 0\n\n Column 3\n\n0\n0.25\n1\n>> ",
    "A =\n\n 1.0e-02 *\n\n Columns 1 and 2:\n150 -200\n0 400\n300 0\n Column 3:\n0\n25\n100\n",
    "   1.0e+03 *\n\n 0.0015 -0.0020 0\n 0 0.0040 0.00025\n 0.0030 0 0.0010\n",
    "A = 1.0e-02 *\n150 -200 0\n0 400 25\n300 0 100\n",
    "A =\n\n  3/2  -2  0\n  0  4  1/4\n  3  0  1\n",
    f"A =\n\n  3{TIMES}3 single matrix\n\n{ROWS}",
    f"A = 3{TIMES}3\n10\N{SUPERSCRIPT TWO} {TIMES}\n.015 -.02 0\n0 .04 .0025\n.03 0 .01\n",
    "A =\n\n" + entries("   ({},{})   {}\n"),
    "A =\n\nCompressed Column Sparse (rows = 3, cols = 3, nnz = 6 [67%])\n\n"
    + entries("  ({}, {}) -> {}\n"),
    entries("  ({}, {})\t{}\n", base=0),
    str(scipy.sparse.csr_matrix(REAL)),
    f"julia> A\n3{TIMES}3 Matrix{{Float64}}:\n{ROWS}",
    f"3{TIMES}3 SparseMatrixCSC{{Float64, Int64}} with 6 stored entries:\n"
    f" 1.5 -2.0 {DOT}\n {DOT} 4.0 0.25\n 3.0 {DOT} 1.0\n",
    "> A\n     [,1] [,2]\n[1,]  1.5   -2\n[2,]  0.0    4\n[3,]  3.0    0\n"
    "     [,3]\n[1,] 0.00\n[2,] 0.25\n[3,] 1.00\n",
    "       u  v\n[1,] 1.5 -2\n[2,] 0 4\n[3,] 3 0\n     w\n[1,] 0\n[2,] 0.25\n[3,] 1\n",
    '3 x 3 sparse Matrix of class "dgCMatrix"\n \n[1,] 1.5 -2 .\n[2,] . 4 0.25\n[3,] 3.0 . 1\n',
    f"[1] Smith, table 2\nn = 3\nsize = [3, 3]\ndt = 2 x 10^-3 s, tolerance 1e-6\n{ROWS}",
    f"Large-scale 3 dof model, run 3 times 2024\nColumn 1\n{ROWS}",
    f"i j x\n{ROWS}",
    f"x = [0, 1] mm\nmesh of 10 x 1000 cells [N/m]\nx1,x10,x1000\n{ROWS.replace(' ', ',')}",
]
COMPLEX_TEXTS = [
    "[1+2i -3.5i; 4 0.5 - 100i]",
    "[1-2i 4; 3.5i 0.5+100i]'",
    "[1+2i 4; -3.5j 0.5-1e2*i].'",
    "[1 + 2im -3.5im; 4 1//2 - 100im]",
    "Matrix([[1 + 2*I, -7*I/2], [4, 1/2 - 100*I]])",
    "{{1 + 2 I, -((7 I)/2)}, {4, 0.5 - 100. I}}",
    "[[(1+2j), -3.5j], [4, complex(0.5, -100)]]",
    '[["(1+2j)", "-3.5j"], ["4", "0.5-100j"]]',
    str(np.array(COMPLEX)),
    repr(np.array(COMPLEX)),
    str(scipy.sparse.coo_matrix(COMPLEX)),
    "A =\n 1.0e+02 *\n 0.0100 + 0.0200i 0.0000 - 0.0350i\n 0.0400 + 0.0000i 0.0050 - 1.0000i\n",
    "(1,1) 1 + 2i\n(2,1) 4 + 0i\n(1,2) 0 - 3.5i\n(2,2) 0.5 - 100i\n",
]


@pytest.mark.parametrize(
    ("text", "expected"),
    [(text, REAL) for text in LITERALS + DISPLAYS] + [(text, COMPLEX) for text in COMPLEX_TEXTS],
    ids=lambda value: ascii(value[:30]),
)
def test_forms(written, text, expected):
    assert_array_equal(load_with_notes(written(text))[0], np.array(expected), strict=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[1 -2j; 3 +4j]", [[1, -2j], [3, 4j]]),
        ("diag([2 4]) * 1e3", [[2000, 0], [0, 4000]]),
        ("A =\n 1.0e+03 *\n 0.0041 2.0000\n", [[4.1, 2000]]),
        ("A =\n 1 1 5\n 2 1 7\n 2 2 9\n", [[1, 1, 5], [2, 1, 7], [2, 2, 9]]),
        ("Columns 1 through 3\n0 5 6\n1 7 8\nColumn 4\n1\n2\n", [[0, 5, 6, 1], [1, 7, 8, 2]]),
        ("  (1, 1)\t5.0\n", [[0, 0], [0, 5]]),
        (str(scipy.sparse.csr_matrix(np.eye(2))), np.eye(2)),
    ],
)
def test_the_language_decides(written, text, expected):
    assert_array_equal(load_with_notes(written(text))[0], expected)


@pytest.mark.parametrize(
    "text",
    [
        "K = [1 0; 0 1]; M = [2 4];",
        "M = diag([2, 4])\nK = [[1, 0], [0, 1]]",
        "K =\n 1 0\n 0 1\n\nM =\n\nDiagonal Matrix\n\n 2 0\n 0 4\n",
        ">>> M\narray([2., 4.])\n>>> print(K)\n[[1. 0.]\n [0. 1.]]\n",
        "K:\n1,0\n0,1\nM:\n2,0\n0,4\n",
        '{"A": [[1, 0], [0, 1]], "E": [[2, 0], [0, 4]]}',
    ],
)
def test_a_pencil_in_one_text(written, text):
    pencil = load_pencil(written(text))
    assert_array_equal([pencil.A, pencil.B], [np.eye(2), np.diag([2, 4])])


def test_a_state_space_model_as_matlab_shows_it(written):
    parts = {"A": "x1 x2\nx1 -1 1\nx2 0 -2", "B": "u1 u2\nx1 2 0\nx2 0 5"}
    parts |= {"C": "x1 x2\ny1 1 0", "D": "u1 u2\ny1 0 0"}
    shown = "".join(f"  {name} = \n{rows}\n\n" for name, rows in parts.items())
    pencil = load_pencil(written(f"sys =\n\n{shown}Continuous-time state-space model.\n"))
    assert_array_equal(pencil.A, [[-1, 1], [0, -2]])
    assert pencil.B is None


def test_matrices_without_names_are_numbered(written):
    path = written("ans =\n1 2\n3 4\nans =\n5 6\n7 8\n")
    with pytest.raises(ValueError, match=r"holds 1 \(2 x 2\), 2 \(2 x 2\)"):
        load_pencil(path)
    assert_array_equal(load(path, "2"), [[5, 6], [7, 8]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (str(np.eye(40)), "line 1: the output was cut at '...'"),
        (repr(np.ones((2000, 2))), "line 4: the output was cut"),
        (str(np.ones((2000, 2))), "line 4: the output was cut"),
        ("[[1. 2. ...\n 3.]\n [4. 5. ...\n 6.]]", "line 1: the output was cut"),
        ("[1 2\n ...\n 3 4]", "line 2: the output was cut"),
        (str(scipy.sparse.identity(99, format="csr")), "the output was cut at ': :'"),
        (f"9{TIMES}9 Matrix{{Int64}}:\n 1 2 \u2026 3\n \u22ee  \u22f1\n", "line 2: the output was"),
        ("  0  1  ...  9\n0  1  2  ...  3\n..  ..  ..  ...\n[9 rows x 9 columns]", "was cut"),
        ('   [,1]\n[1,] 1\n [ reached getOption("max.print") -- omitted 9 rows ]', "was cut"),
        ("{{1, <<8>>, 2}}", "the output was cut at '<<8>>'"),
        (f"9{TIMES}9 SparseMatrixCSC{{Int64}} with 9 stored entries:\n\u2811\u2844", "only where"),
        (f"3{TIMES}3 Matrix{{Int64}}:\n1 2 3\n4 5 6\n", "the heading says 3 x 3, but 2 x 3"),
        ("Columns 1 through 2\n1 2\n3 4\n", "part of the display is missing"),
        ("Columns 3 through 4\n1 2\n3 4\n", "part of the display is missing"),
        ("Column 1\n1\n2\nColumn 3\n3\n4\n", "line 5: these should be columns 2 to 2"),
        ("Column 1\n1\n2\nColumn 2\n3\n", "line 5: these columns have 1 rows"),
        ("Compressed Column Sparse (rows = 2, cols = 2, nnz = 2)\n(1, 1) -> 5", "1 of 2 entries"),
        ("1 2\n1.0e+03 *\n3 4\n", "line 2: a common factor must stand once"),
        ("1.0e+03\n1 2\n3 4\n", "if line 1 is a common factor, write ' *' after it"),
        ("A = [1 2\n3 4\n5 6\n", "line 1: this '[' is never closed"),
        ("A = [1 2; 3]", "row 2 has 1 values, but row 1 has 2"),
        ("A = [1 2; 3 x]\nB =\n1 2\n3 4\n", "line 1: 'x' is not understood"),
        ("A = [1 2; 3 4];\nA(2,2) = 5;\n", "line 2: 'A(2,2) = 5;' is not a matrix of numbers"),
        (">> A = [1 2; 3 4];\n>> A = A';\n", "line 2: 'A = A';' is not a matrix"),
        ("A = [1 2; 3 4]; A = 2 * A;", "never evaluated"),
        ("A = [1 2; 3 4]\nB = eye(2)\n", "line 2: 'B = eye(2)' is not a matrix"),
        ("A = [1 2; 3 4]\nB =\n  Empty matrix\n", "line 3: 'Empty matrix' is not a matrix"),
        ("K = k*[1 -1; -1 1]", "line 1: 'K = k*[1 -1; -1 1]' is not a matrix"),
        ("K = EI/L^3 *\n1 2\n3 4\n", "line 1: 'K = EI/L^3 *' is not a matrix"),
        ("K:\n- [1, 2]\n- [3, 4]\n", "found no row of numbers"),
        ("K = [1 2; 3 4]\nM = 2\n", "M (scalar)"),
        ("[1 2; 3 4] + 1", "'+' is not understood"),
        ("[1 2; 3 4] * [1 2; 3 4]", "'*' is not understood"),
        ("[1 2; 3 4]^2", "'^' is not understood"),
        ("[1 - 2; 3 - 4]", "'-' is not understood"),
        ("[[0] * 2, [1] * 2]", "'*' is not understood"),
        ("[0 I; 1 0]", "'I' is not understood"),
        ("{{1, 2}, {3, 4}} // Inverse", "'Inverse' is not understood"),
        ("[[__import__('os').getpid()]]", "'__import__' is not understood"),
        ("Matrix([[sqrt(2), 1], [0, 1]])", "'sqrt' is not understood"),
        ("[[1, 2] [3, 4]]", "blocks side by side"),
        ("[[1 2] [3 4]; [5 6] [7 8]]", "blocks side by side"),
        ("[1; 2;; 3; 4]", "a value is missing before ';'"),
        ("[[1 -2, 3]]", "commas between some values only"),
        ("[[1, null], [3, 4]]", "numbers beside other things"),
        ("[[1/0]]", "denominator 0"),
        ("matrix(c(1, 2, 3), 2, 2)", "3 values do not fill"),
        ("np.array([[1, 2], [3, 4]], ndmin=3)", "this form of array() is not read"),
        ("sparse([1], [1], [1], 99999, 2)", "past the limit"),
        ("a = [1];" * 1000, "more than 100 statements on one line"),
        ("[" * 10**5, f"nested more than {MAX_NESTING} deep"),
        ("[" * MAX_NESTING + "1" + "]" * MAX_NESTING, f"has {MAX_NESTING} dimensions"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_faults_are_named(written, text, message):
    with pytest.raises(ValueError, match=rf"m\.csv.*{re.escape(message)}"):
        load_pencil(written(text))


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        ("Stiffness x 1e6", 1e6),
        ("x 1e6", 1e6),
        ("K (3 x 3) x 1.0E+06", 1e6),
        (f"K1 {TIMES} 10\N{SUPERSCRIPT SIX} N/m", 1e6),
        ("Mass (10^-3 kg)", 1e-3),
        ("Mass [x10**(-3)]", 1e-3),
        ("K*1000", 1e3),
        ("K / 1000", 1e3),
        ("K x1000", 1e3),
        ("K = 1000 x", 1e3),
        ("K x 2.5e6", 2.5e6),
        ("K [kN/m] E+03", 1e3),
        ("All values multiplied by 1,000", 1e3),
        ("in units of 1e9 Pa", 1e9),
        ("Dollars in millions", 1e6),
        ("Scale factor: 2.5", 2.5),
        ("scale = 1e3", 1e3),
        ("u(x1e2) v(x1e2) w(x1e2)", 1e2),
    ],
)
def test_a_scale_in_a_title_is_the_users_to_settle(read, title, factor):
    text = f"{title}\n{ROWS}"
    with pytest.raises(ValueError, match=r"line 1: .* looks like a scale.*--title-scale"):
        read(text)
    for choice, power in (("multiply", 1), ("divide", -1), ("ignore", 0)):
        assert_allclose(read(text, title_scale=choice), np.array(REAL) * factor**power, 1e-15)


@pytest.mark.parametrize(
    ("text", "switches"),
    [
        ("# values x 1e3\n2\n", {}),
        ("A = [2] % times 1000\n", {}),
        ("A =\n1.0e+03 *\n2\n", {"skip_rows": 2}),
        ("1e3\n2\n", {"skip_rows": 1}),
        ("%%MatrixMarket matrix array real general\n% scaled by 1e3\n1 1\n2\n", {}),
        ("K x 1e3\n3 1 1 1\nRUA 1 1 1 0\n(2I2) (1I2) (1F3.1)\n 1 2\n 1\n2.0\n", {}),
    ],
)
def test_a_scale_that_is_passed_over_is_warned_of(read, text, switches):
    with pytest.warns(UserWarning, match="looks like a scale, and was not applied"):
        assert read(text, **switches) == 2
    assert read(text, **switches, title_scale="multiply") == 2000


@pytest.mark.parametrize(
    "title",
    ["tol (1e-6)", "rtol(1e-9) atol(1e-12)", "step [1e-3 s]", "Re (1e4)", "done in 1e3 steps"],
)
def test_a_setting_in_a_title_does_not_stop_the_reading(read, title):
    with pytest.warns(UserWarning, match="was not applied"):
        assert read(f"{title}\n{ROWS}").tolist() == REAL
    scaled = f"{title}\nPressure (1e3)\n{ROWS}"
    with pytest.raises(ValueError, match="line 2: '1e3' looks like a scale"):
        read(scaled)
    assert_allclose(read(scaled, title_scale="multiply"), np.array(REAL) * 1e3)


@pytest.mark.parametrize(
    ("title", "factor"),
    [
        ("K, 1e6 N/m", 1e6),
        ("K (thousands)", 1e3),
        ("K ('000)", 1e3),
        ("K x10-3", 1e-3),
        ("K (x 2)", 2),
        ("10^6 x K", 1e6),
        ("1000*Kff", 1e3),
        ("K per 1000", 1e3),
        (r"K \cdot 10^{6}", 1e6),
        ("K [10^6N/m]", 1e6),
    ],
)
def test_a_loosely_worded_scale_is_warned_of(read, title, factor):
    with pytest.warns(UserWarning, match="was not applied"):
        assert read(f"{title}\n{ROWS}").tolist() == REAL
    assert_allclose(read(f"{title}\n{ROWS}", title_scale="multiply"), np.array(REAL) * factor)


@pytest.mark.parametrize("title", ["size: [3 1]", "size = [3, 1]", "box: [[0, 1], [0, 1]]"])
@pytest.mark.parametrize("rows", [[[1.5]], [[1.5], [2], [4]], [[1.5, 2, 4]], REAL])
def test_brackets_in_a_title_are_no_second_matrix(read, title, rows):
    assert read("\n".join([title, *(" ".join(map(str, row)) for row in rows)])).tolist() == rows


@pytest.mark.parametrize("title", ["M: [1 2 4]", "M: [1 0 0; 0 2 0; 0 0 4]", "K = [1 2; 3 4]"])
def test_what_may_be_half_of_a_pencil_is_no_title(written, title):
    with pytest.raises(ValueError, match="FILE:"):
        load_pencil(written(f"{title}\n{ROWS}"))


def test_two_scales_are_not_applied(read):
    with pytest.raises(ValueError, match="one matrix with one scale"):
        read("u(x1e2),v(x1e3)\n1,2\n3,4\n", title_scale="multiply")


@pytest.mark.parametrize("size", [1e-3, 1, 1e4])
@pytest.mark.parametrize("style", ["fixed", "factor", "exponent", "julia", "numpy"])
def test_the_flag_in_the_note_covers_what_printing_lost(written, style, size):
    exact = np.random.default_rng(3).uniform(-9, 9, (4, 4)) * size
    heading, spell = {
        "fixed": ("A =", "{:.4f}".format),
        "factor": (f"A =\n{size:.1e} *", lambda value: f"{value / size:.4f}"),
        "exponent": ("A =", "{:.4e}".format),
        "julia": (f"4{TIMES}4 Matrix{{Float64}}:", "{:.6g}".format),
        "numpy": ("", str),
    }[style]
    rows = [" ".join(map(spell, row)) for row in exact]
    path = written(
        np.array2string(exact, precision=4) if style == "numpy" else "\n".join([heading, *rows])
    )
    with pytest.warns(UserWarning, match="no more accurate than that") as caught:
        error = abs(load(path) - exact)
    kind, bound = re.search(r"--entrywise --(\w+) (\S+),", str(caught[0].message)).groups()
    worst = (error / abs(exact) if kind == "relative" else error).max()
    assert float(bound) / 20 < worst <= float(bound)


def test_digits_that_may_be_exact_are_noted_without_a_warning(written):
    for text in ("A =\n 1.5000 0\n 0 2.0000\n", "1.2345 0\n0 2.0000\n"):
        path = written(text)
        assert load(path).shape == (2, 2)
        assert "--entrywise --absolute 5e-05" in load_pencil(path).description
    for text in ("1.2345,0\n0,2.5\n", "A =\n 0.333333333333333 0\n 0 1\n", "[1.5 0; 0 2]"):
        assert "digits" not in load_pencil(written(text)).description


def test_json_on_one_long_line(read):
    text = "[[1, 2]," + " " * 3_000_000 + "[3, 4]]"
    assert_array_equal(read(text), [[1, 2], [3, 4]])


def test_random_matrices_as_numpy_prints_them(read):
    rng = np.random.default_rng(4)
    for trial in range(30):
        parts = rng.standard_normal((2, 5, 5)) * 10.0 ** rng.integers(-trial, trial + 1, (2, 5, 5))
        parts = np.round(parts, 1) if trial % 3 == 0 else parts
        matrix = parts[0] + 1j * parts[1] if trial % 2 else parts[0]
        with np.printoptions(floatmode="unique", linewidth=rng.integers(30, 200)):
            for text in (str(matrix), repr(matrix), str(matrix.tolist())):
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", ".*no more accurate")
                    assert_array_equal(read(text), matrix, strict=True)


def test_damaged_text_gives_a_matrix_or_one_line(written):
    rng = random.Random(5)
    texts = LITERALS + DISPLAYS + COMPLEX_TEXTS
    pieces = [*"[](){},;:='\"*/^+-.\\\n 019eijI%#", "...", "1e999", "9" * 400, "c(", "diag(", "nan"]
    outcomes = set()
    for _ in range(800):
        text = rng.choice(texts)
        for _ in range(rng.randint(1, 3)):
            at, other = rng.randrange(len(text) + 1), rng.choice(texts)
            piece = rng.choice([rng.choice(pieces), "", other[rng.randrange(len(other)) :][:20]])
            text = text[:at] + piece + text[at + rng.choice([0, 1, 5]) :]
        path = written(text)
        try:
            matrix = load_pencil(path).A
        except ValueError as error:
            assert str(error).startswith(path) and str(error).isprintable(), text
            outcomes.add("refused")
        else:
            assert matrix.ndim == 2 and matrix.dtype in (float, complex), text
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
