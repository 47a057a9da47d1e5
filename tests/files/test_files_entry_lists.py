"""Triplets and Abaqus matrices are told from tables, and two of them are numbered alike."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gsdpert._cli import main
from gsdpert._files import load, load_pair, load_pencil

MATRIX = np.array([[1.5, -2, 0], [0, 4, 0.25], [3, 0, 1]])
STIFFNESS = np.array([[2, -1, 0], [-1, 3, -0.5], [0, -0.5, 1]])
NODES = ("-1,1", "2,1", "2,6")


def listed(matrix, form="{} {} {}\n", labels=(1, 2, 3)):
    return "".join(form.format(labels[i], labels[j], matrix[i, j]) for i, j in np.argwhere(matrix))


@pytest.mark.parametrize(
    "text",
    [
        listed(MATRIX),
        listed(MATRIX, labels=(0, 1, 2)),
        listed(MATRIX, " {:.7e} {:.7e} {:.7e}\n"),
        listed(MATRIX, "{};{};{}\n").replace(".", ","),
        "row,col,value\n" + listed(MATRIX / 2, "{},{},{}\n") * 2,
        "  i j x\n"
        + "".join(f"{k} {line}\n" for k, line in enumerate(listed(MATRIX).splitlines(), 1)),
        "3 3 6\n" + listed(MATRIX),
        "value,column,row\n" + listed(MATRIX, "{2},{1},{0}\n"),
        "sep=;\n" + listed(MATRIX, "{};{};{}\n"),
        "T =\n" + listed(MATRIX),
    ],
)
def test_a_list_of_entries(written, text):
    pencil = load_pencil(written(text))
    assert_array_equal(pencil.A, MATRIX)
    assert "read as a list of" in pencil.description


@pytest.mark.parametrize(
    ("text", "as_entries"),
    [
        ("1 1 5\n2 1 7\n2 2 9\n1 2 1\n".replace("\n", " 1\n"), np.array([[5, 1], [7, 9]]) + 1j),
        ("1 1 5\n2 2 7\n3 3 9\n", np.diag([5, 7, 9])),
        ("0 0 5\n1 1 7\n2 2 9\n", np.diag([5, 7, 9])),
        ("1 2 0.5\n2 1 7\n2 2 9\n", [[0, 0.5], [7, 9]]),
        ("2 2 2\n1 1 5\n2 2 6\n", np.diag([5, 6])),
        (listed(MATRIX / 2) * 2, MATRIX),
    ],
)
def test_what_could_be_either_is_refused(read, text, as_entries):
    with pytest.raises(ValueError, match=r"triplets=True \(--triplets\) or triplets=False"):
        read(text)
    assert_array_equal(read(text, triplets=True), as_entries)
    assert_array_equal(read(text, triplets=False), np.loadtxt(text.splitlines()))


def test_ordinary_tables_stay_tables(read):
    rng = np.random.default_rng(6)
    tables = [
        *(np.eye(n) for n in (3, 4, 5)),
        [[1, 2, 3], [2, 3, 1], [3, 1, 2]],
        [[1, 0, 0.5], [0, 1, 0.25], [0, 0, 1]],
        [[1, 1, 1], [1, 2, 3], [1, 3, 6]],
        [[2019, 1, 0.5], [2019, 2, 1.5], [2020, 1, 2.5], [2020, 2, 3.5]],
        *(rng.integers(0, 6, (n, n)) for n, _ in itertools.product((3, 4, 5), range(40))),
    ]
    for table in tables:
        assert_array_equal(read("\n".join(" ".join(map(str, row)) for row in table)), table)


def test_an_unsymmetric_abaqus_matrix(read):
    full = MATRIX + np.ones((3, 3)) / 8
    assert_array_equal(read(listed(full, "{}, {}, {:e}\n", NODES)), full)
    text = listed(MATRIX, "{}, {}, {:e}\n", NODES)
    with pytest.raises(ValueError, match="none has its mirror image"):
        read(text)
    assert_array_equal(read(text, mirror=False), MATRIX)


def test_one_triangle(read, written):
    lower = np.tril(STIFFNESS)
    with pytest.raises(ValueError, match=r"only the lower triangle; pass mirror=True \(--mirror\)"):
        read(listed(lower))
    assert_array_equal(read(listed(lower), mirror=True), STIFFNESS)
    assert_array_equal(read(listed(lower), mirror=False), lower)
    for text in (listed(lower, "{}, {}, {:e}\n", NODES), listed(STIFFNESS, "{} {}  {:e}\n")):
        assert_array_equal(load(written(text, "job_STIF1.mtx"), triplets=True), STIFFNESS)


@pytest.mark.parametrize(("form", "labels"), [("{},{},{}\n", NODES), ("({},{}) {}\n", (1, 2, 3))])
@pytest.mark.parametrize("masses", [(2, 4, 0), (0, 2, 4)])
def test_rows_that_one_list_leaves_out_are_zero(written, form, labels, masses):
    files = (
        written(listed(matrix, form, labels), name)
        for matrix, name in ((STIFFNESS, "K.txt"), (np.diag(masses), "M.txt"))
    )
    pencil = load_pair(*files, triplets=True)
    assert_array_equal([pencil.A, pencil.B], [STIFFNESS, np.diag(masses)])


def test_a_table_is_never_padded(written):
    pencil = load_pair(written(listed(STIFFNESS), "K.txt"), written("1 0\n0 1\n", "M.txt"))
    assert pencil.B.shape == (2, 2)


def test_more_entries_than_a_table_may_have_rows(read):
    matrix = np.arange(1.0, 106**2 + 1).reshape(106, 106)
    assert_array_equal(read(listed(matrix, labels=range(1, 107))), matrix)


def test_the_command_takes_the_flags_and_prints_the_notes(written, capsys):
    stiffness = written(listed(np.tril(STIFFNESS)), "K.txt")
    mass = written("Mass x 1e3\n2\n4\n1\n", "M.txt")
    assert main([stiffness, mass, "--mirror", "--title-scale", "multiply"]) == 0
    notes = capsys.readouterr().err
    assert all(said in notes for said in ("and mirrored", "multiplied by 1000", "the diagonal"))
