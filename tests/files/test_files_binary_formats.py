"""MAT, HDF5 and NumPy files, whole and damaged."""

import gzip
import io
import struct
import sys
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from gsdpert._files import load, load_pencil

MATRIX = np.array([[1.0, 2.0, 0.0], [0.0, 3.0, 4.0]])
MAT_OPTIONS = {"4": {"format": "4"}, "6": {}, "7": {"do_compression": True}}


@pytest.fixture
def h5py():
    return pytest.importorskip("h5py")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "m.data"


def written(write, *arguments, **options):
    buffer = io.BytesIO()
    write(buffer, *arguments, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("version", MAT_OPTIONS)
@pytest.mark.parametrize("storage", [np.asarray, scipy.sparse.csc_matrix])
@pytest.mark.parametrize("unit", [1, 1 - 2j])
def test_mat(path, version, storage, unit):
    contents = {"title": "text", "M": storage(MATRIX * unit), "n": 3}
    path.write_bytes(written(scipy.io.savemat, contents, **MAT_OPTIONS[version]))
    assert_array_equal(load(path), MATRIX * unit, strict=True)
    assert_array_equal(load(path, "n"), [[3]])


@pytest.mark.parametrize("version", ["6", "7"])
def test_mat_struct_fields(path, version):
    a, e = np.random.default_rng(3).standard_normal((2, 120, 120))  # several chunks each
    model = {"list": np.array([1, "x"], object), "A": a, "more": {"n": np.int8(2)}, "E": e}
    path.write_bytes(written(scipy.io.savemat, {"model": model}, **MAT_OPTIONS[version]))
    pencil = load_pencil(str(path))
    assert_array_equal([pencil.A, pencil.B], [a, e])
    assert "model.A and model.E" in pencil.description
    assert_array_equal(load(path, "model.more.n"), [[2]])
    with pytest.raises(ValueError, match=r"not a numeric matrix \(cell\)"):
        load(path, "model.list")


@pytest.mark.parametrize("dtype", ["?", "u1", ">i4", "f2", ">f8", "c8", np.longdouble])
@pytest.mark.parametrize("order", "CF")
def test_npy_becomes_double(path, dtype, order):
    stored = MATRIX.astype(dtype, order=order)
    path.write_bytes(written(np.save, stored))
    matrix = load(path)
    assert_array_equal(matrix, stored.astype(complex if dtype == "c8" else float), strict=True)
    assert matrix.flags.c_contiguous and matrix.flags.writeable


def test_vectors_are_columns(path):
    path.write_bytes(written(np.savez, v=[1, 2], s=3))
    assert load(path, "v").tolist() == [[1], [2]]
    assert load(path, "s").tolist() == [[3]]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_sparse_npz(path, layout):
    path.write_bytes(
        written(scipy.sparse.save_npz, scipy.sparse.coo_matrix(MATRIX).asformat(layout))
    )
    assert_array_equal(load(path), MATRIX)


def test_sparse_npz_indices_are_checked(path):
    parts = {"data": [1.0], "indices": [10**8], "indptr": [0, 1], "shape": [1, 1]}
    path.write_bytes(written(np.savez, format=b"csr", **parts))
    with pytest.raises(ValueError, match="damaged"):
        load(path)


class TouchesWhenUnpickled:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(path, tmp_path):
    objects = np.array([[TouchesWhenUnpickled(tmp_path / "touched")]])
    path.write_bytes(written(np.save, objects))
    with pytest.raises(ValueError, match="pickled objects"):
        load(path)
    path.write_bytes(written(np.savez, extra=objects, M=MATRIX))
    assert_array_equal(load(path), MATRIX)
    with pytest.raises(ValueError, match="pickled objects"):
        load(path, "extra")
    assert not (tmp_path / "touched").exists()


def test_plain_hdf5(h5py, path):
    pairs = np.rec.fromarrays([MATRIX, -MATRIX], names="re,im")
    with h5py.File(path, "w", userblock_size=1024) as file:
        file["run/M"], file["native"], file["pairs"], file["note"] = MATRIX, MATRIX * 1j, pairs, "x"
        file["run/loop"] = file["run"]
        file["alias"], file["broken"] = h5py.SoftLink("/run/M"), h5py.SoftLink("/nothing")
        file["outside"] = h5py.ExternalLink("other.h5", "/M")
    for name in ("run/M", "/run/M", "alias"):
        assert_array_equal(load(path, name), MATRIX)
    assert_array_equal(load(path, "run/M", column_major=True), MATRIX.T)
    assert_array_equal(load(path, "native"), MATRIX * 1j)
    assert_array_equal(load(path, "pairs"), MATRIX * (1 - 1j))
    for name in ("note", "broken", "outside"):
        with pytest.raises(ValueError, match="not a numeric matrix"):
            load(path, name)


@pytest.mark.parametrize("column_major", [False, True])
def test_hdf5_that_records_its_layout_ignores_the_switch(h5py, path, column_major):
    sparse = scipy.sparse.csc_matrix(MATRIX)
    with h5py.File(path, "w") as file:
        file["s/M"] = MATRIX.T
        file["s"].attrs["MATLAB_class"], file["s/M"].attrs["MATLAB_class"] = b"struct", b"double"
        file["D/type"], file["D/value"] = np.bytes_("matrix"), MATRIX.T
        file["S/type"], file["S/value/nr"], file["S/value/nc"] = np.bytes_("sparse matrix"), 2, 3
        for part, values in dict(cidx=sparse.indptr, ridx=sparse.indices, data=sparse.data).items():
            file[f"S/value/{part}"] = values[:, None]
        file["D"].attrs["OCTAVE_NEW_FORMAT"] = file["S"].attrs["OCTAVE_NEW_FORMAT"] = 1
        file["E/type"], file["E/value"] = np.bytes_("matrix"), [0, 0]
        file["E"].attrs.update(OCTAVE_NEW_FORMAT=1, OCTAVE_EMPTY_MATRIX=1)
    assert load(path, "E").shape == (0, 0)
    for name in ("s.M", "D", "S"):
        assert_array_equal(load(path, name, column_major=column_major), MATRIX)


def test_missing_h5py_names_the_extra(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    path.write_bytes(b"\x89HDF\r\n\x1a\n")
    with pytest.raises(ImportError, match=r"gsdpert\[hdf5\]"):
        load(path)


def npy_header(order):
    header = {"descr": "<f8", "fortran_order": False, "shape": (order, order)}
    return written(np.lib.format.write_array_header_1_0, header)


def zipped(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def assert_refused_cheaply(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            load(path)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


HUGE = scipy.sparse.coo_matrix(([1.0], ([0], [0])), shape=(20_000, 20_000))
CLAIMS = {
    "npy": (npy_header(10**6), "past the limit"),
    "npz": (zipped("A.npy", npy_header(10**6)), "past the limit"),
    "short npy": (npy_header(9000), "fewer values"),
    "sparse npz": (written(scipy.sparse.save_npz, HUGE), "past the limit"),
    "short mat 4": (struct.pack("<5i", 0, 9000, 9000, 0, 2) + b"A\0", "past the end"),
    "mat 4": (written(scipy.io.savemat, {"A": HUGE}, format="4"), "past the limit"),
    "mat 7": (written(scipy.io.savemat, {"A": HUGE}, do_compression=True), "past the limit"),
}


@pytest.mark.parametrize("kind", CLAIMS)
def test_claimed_size_is_refused_before_allocation(path, kind):
    content, message = CLAIMS[kind]
    path.write_bytes(content)
    assert_refused_cheaply(path, message)


def test_claimed_hdf5_size_is_refused_before_allocation(h5py, path):
    with h5py.File(path, "w") as file:
        file.create_dataset("A", (10**6, 10**6), float, chunks=(8, 8))
    assert_refused_cheaply(path, "past the limit")


SPARSE = {"M": scipy.sparse.csc_matrix(MATRIX * 1j)}
WHOLE_FILES = {
    "npy": written(np.save, MATRIX * 1j),
    "npz": written(np.savez_compressed, M=MATRIX * 1j),
    "gzip": gzip.compress(b"1j,2j,0\n0,3j,4j\n"),
    "mat 4": written(scipy.io.savemat, SPARSE, format="4"),
    "mat 6": written(scipy.io.savemat, {"s": SPARSE}),
    "mat 7": written(scipy.io.savemat, SPARSE, do_compression=True),
}


@pytest.mark.parametrize("kind", WHOLE_FILES)
def test_every_truncation_is_refused(path, kind):
    content = WHOLE_FILES[kind]
    for length in range(len(content)):
        path.write_bytes(content[:length])
        with pytest.raises(ValueError, match=r"m\.data") as caught:
            load(path)
        assert str(caught.value).isprintable()


@pytest.mark.parametrize("kind", WHOLE_FILES)
def test_a_changed_byte_gives_a_matrix_or_a_message(path, kind):
    content = WHOLE_FILES[kind]
    for position in range(len(content)):
        changed = bytearray(content)
        changed[position] ^= 0xEE
        path.write_bytes(changed)
        try:
            matrix = load(path)
        except ValueError as error:
            assert str(error).startswith(str(path)) and str(error).isprintable()
        else:
            assert matrix.ndim == 2
            if kind in ("npz", "gzip", "mat 7"):  # these have checksums
                assert_array_equal(matrix, MATRIX * 1j)


def test_surplus_in_a_compressed_mat_variable_is_refused(path):
    content = written(scipy.io.savemat, {"M": MATRIX})
    packed = zlib.compress(content[128:] + bytes(16))
    path.write_bytes(content[:128] + struct.pack("=2I", 15, len(packed)) + packed)
    with pytest.raises(ValueError, match="longer than its header gives"):
        load(path)


def test_truncated_hdf5_is_refused(h5py, path):
    with h5py.File(path, "w") as file:
        file["M"] = MATRIX
    content = path.read_bytes()
    for length in (8, 100, len(content) - 1):
        path.write_bytes(content[:length])
        with pytest.raises(ValueError, match="HDF5 file is damaged or cut short"):
            load(path)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (zipped("content.xml", ""), "export the sheet as CSV"),
        (gzip.compress(zipped("A.csv", "1")), "unpack it first"),
        (b"Octave-1-L\0", "save with -text or -v7"),
        (gzip.compress(bytes(257) + b"ustar"), "tar archive"),
        (bytes(4096), "no supported format"),
    ],
    ids=["ods", "zip in gzip", "octave", "tar", "zeros"],
)
def test_other_formats_get_advice(path, content, advice):
    path.write_bytes(content)
    with pytest.raises(ValueError, match=advice):
        load(path)


def test_what_plain_hdf5_leaves_open_is_said(tmp_path):
    h5py = pytest.importorskip("h5py")
    path, stored = tmp_path / "m.h5", np.array([[1.0, 2], [3, 4]])
    with h5py.File(path, "w", userblock_size=512) as file:
        file["A"] = stored
        file["A"].attrs["scale_factor"] = 0.01
    with pytest.warns(UserWarning, match="the scale_factor of A was not applied"):
        assert_array_equal(load(path), stored)
    assert "--column-major" in load_pencil(str(path)).description
    with path.open("r+b") as file:
        file.write(b"HDF5-based Julia Data Format, version 0.1.1")
    assert_array_equal(load_pencil(str(path)).A, stored.T)
