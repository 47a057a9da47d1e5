"""Public sample files written by MATLAB, Julia, Fortran and C++ load to the right values."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gsdpert._files import load, load_pencil

SHARED = Path(__file__).resolve().parents[2].parent / "shared"
FORMATS, PENCILS = SHARED / "formats", SHARED / "pencils"

pytestmark = pytest.mark.skipif(not FORMATS.is_dir(), reason="../shared/formats is absent")

TALL = [[1, 11], [2, 22], [3, 33]]
HERMITIAN = [[1, 22 - 1j, 33 - 1j], [22 + 1j, 2, 44 - 1j], [33 + 1j, 44 + 1j, 3]]
SKEW = [[0, -22, -33], [22, 0, -44], [33, 44, 0]]
SYMMETRIC = [[1, 22, 33], [22, 2, 44], [33, 44, 3]]
WIDE = [[1, 2, 3, 4, 5], [2, 0, 0, 0, 0], [3, 0, 0, 0, 0]]
SPARSE = np.array([[0, 6, 0], [8, 0, 1], [0, 0, 9]])

SINGLE_MATRICES = {
    "mtx/array_complex_general.mtx": TALL,
    "mtx/array_hermitian.mtx": HERMITIAN,
    "mtx/array_hermitian_general.mtx": HERMITIAN,
    "mtx/array_integer_general.mtx": TALL,
    "mtx/array_real_general.mtx": TALL,
    "mtx/array_skew-symmetric.mtx": SKEW,
    "mtx/array_skew-symmetric_general.mtx": SKEW,
    "mtx/array_symmetric.mtx": SYMMETRIC,
    "mtx/array_symmetric_general.mtx": SYMMETRIC,
    "mtx/coordinate_complex_general.mtx": np.eye(3),
    "mtx/coordinate_integer_general.mtx": np.eye(3),
    "mtx/coordinate_pattern_symmetric.mtx": [[0, 0, 1], [0, 0, 1], [1, 1, 1]],
    "mtx/coordinate_real_general.mtx": np.eye(3),
    "mtx/coordinate_real_general.mtx.gz": np.eye(3),
    "mtx/coordinate_real_symmetric.mtx": [[0, 0, 10], [0, 0, 20], [10, 20, 30]],
    "mtx/nist_ex1.mtx": [
        [1, 0, 0, 6, 0],
        [0, 10.5, 0, 0, 0],
        [0, 0, 0.015, 0, 0],
        [0, 250.5, 0, -280, 33.32],
        [0, 0, 0, 0, 12],
    ],
    "mat/testmatrix_4.2c_SOL2.mat": WIDE,
    "mat/testmatrix_6.1_SOL2.mat": WIDE,
    "mat/testsparsecomplex_7.4_GLNX86.mat": [[1 + 1j, 2, 3, 4, 5], *WIDE[1:]],
}
BAD_DIAGONALS = {
    "mtx/coordinate_complex_hermitian.mtx": "is not real",
    "mtx/coordinate_real_skew-symmetric.mtx": "is not zero",
}
VARIABLES = {
    "array": {
        "a1x2": [[1, 2]],
        "a2x1": [[1], [2]],
        "a2x2": [[1, 3], [4, 2]],
        "empty": np.zeros((0, 0)),
    },
    "complex": {"imaginary": [[1, -1, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j, 1j]]},
    "sparse": {
        "sparse_complex": SPARSE * (1 + 1j),
        "sparse_empty": np.zeros((0, 0)),
        "sparse_eye": np.eye(20),
        "sparse_logical": np.eye(5),
        "sparse_random": SPARSE,
        "sparse_zeros": np.zeros((20, 20)),
    },
}
MAT_VERSIONS = ("v6", "v7", "v7.3")
PENCIL_MEMBERS = {
    "pencils/lund_a.rsa": ("lund", "A"),
    "pencils/lund_b.rsa": ("lund", "B"),
    "pencils/mhd416a.rua": ("mhd416", "A"),
    "pencils/mhd416b.rua": ("mhd416", "B"),
    "pencils/bcsstm01.mtx": ("bcsst01", "B"),
}
ROOTS_OF_UNITY = "mat/testcomplex_7.4_GLNX86.mat"
DESCRIPTOR_SYSTEM = "pencils/MNA_1.mat"
JULIA_MODEL = "pencils/an_schorfheide_eqcond.h5"


def reference(pencil, name):
    with np.load(PENCILS / f"{pencil}.npz") as archive:
        return archive[name]


def assert_same(actual, expected):
    assert actual.shape == np.shape(expected)
    assert actual.dtype in (np.float64, np.complex128)
    assert_array_equal(actual, expected)


def test_every_sample_is_covered():
    versions = [f"mat/{version}_{kind}.mat" for version in MAT_VERSIONS for kind in VARIABLES]
    others = [ROOTS_OF_UNITY, DESCRIPTOR_SYSTEM, JULIA_MODEL, *BAD_DIAGONALS]
    present = {path.relative_to(FORMATS).as_posix() for path in FORMATS.glob("*/*")}
    assert present == {*SINGLE_MATRICES, *PENCIL_MEMBERS, *versions, *others}


@pytest.mark.parametrize("file", SINGLE_MATRICES)
def test_single_matrix(file):
    assert_same(load(FORMATS / file), SINGLE_MATRICES[file])


@pytest.mark.parametrize("file", BAD_DIAGONALS)
def test_a_diagonal_that_contradicts_the_banner(file):
    with pytest.raises(ValueError, match=rf"entry \(3, 3\) {BAD_DIAGONALS[file]}"):
        load(FORMATS / file)


def test_roots_of_unity():
    assert_allclose(load(FORMATS / ROOTS_OF_UNITY), [np.exp(1j * np.pi / 4 * np.arange(9))], 1e-15)


@pytest.mark.parametrize("version", MAT_VERSIONS)
@pytest.mark.parametrize("kind", VARIABLES)
def test_mat_versions_agree(version, kind):
    if version == "v7.3":
        pytest.importorskip("h5py")
    path = FORMATS / "mat" / f"{version}_{kind}.mat"
    for name, expected in VARIABLES[kind].items():
        assert_same(load(path, name), expected)
    if kind == "array":
        with pytest.raises(ValueError, match=r"3 dimensions \(2 x 2 x 2\)"):
            load(path, "a2x2x2")
        with pytest.raises(ValueError, match=r"not a numeric matrix \(char\)"):
            load(path, "string")


@pytest.mark.parametrize("file", PENCIL_MEMBERS)
def test_member_of_a_pencil(file):
    assert_same(load(FORMATS / file), reference(*PENCIL_MEMBERS[file]))


def test_descriptor_system_is_a_and_e():
    pencil = load_pencil(str(FORMATS / DESCRIPTOR_SYSTEM))
    assert_same(pencil.A, reference("mna_1", "A"))
    assert_same(pencil.B, reference("mna_1", "B"))
    assert "A and E" in pencil.description
    assert load(FORMATS / DESCRIPTOR_SYSTEM, "B").shape == (578, 9)


def test_julia_file_needs_the_switch():
    pytest.importorskip("h5py")
    path = FORMATS / JULIA_MODEL
    for name, member in (("G1", "A"), ("G0", "B")):
        expected = reference("dsge_an_schorfheide", member)
        assert_same(load(path, name, column_major=True), expected)
        assert_same(load(path, name), expected.T)
    pencil = load_pencil(str(path), column_major=True)
    assert_same(pencil.A, reference("dsge_an_schorfheide", "A"))
    assert_same(pencil.B, reference("dsge_an_schorfheide", "B"))


@pytest.mark.parametrize("path", sorted(PENCILS.glob("*.npz")), ids=lambda path: path.stem)
def test_application_pencil(path):
    pencil = load_pencil(str(path))
    assert_same(pencil.A, reference(path.stem, "A"))
    assert_same(pencil.B, reference(path.stem, "B"))


@pytest.mark.parametrize("name", ["A", "B"])
def test_application_pencil_in_matrix_market(name):
    assert_same(load(PENCILS / f"bfw62{name.lower()}.mtx"), reference("bfw62", name))
