"""SciPy's QZ, in the form that the core calls."""

import ctypes
import functools
import re
import threading
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ._inputs import ComplexArray
from ._threads import lease_threads

# The orders from which the core's QZ runs, for a real and a complex pencil. Smaller ones keep
# SciPy's routine, and so its order of the diagonal.
OWN_FROM = (128, 100)
# Empirical: the orders from which xGGES3 beats xGGES. It stands in if the core's QZ fails.
BLOCKED_FROM = (128, 100)

# The argument types that the core passes: characters, a function, 32-bit integers, reals, complex.
_SIGNATURES = {
    "dgges": "cccfididiiddddididiii",
    "zgges": "cccfiziziizzzizizidii",
    "dhgeqz": "ccciiidididdddididii",
    "zhgeqz": "ccciiizizizzzizizidi",
}
_TYPE_CODES = {
    "char": "c",
    r"\w+select\d": "f",
    "int": "i",
    r"\w+_d|double": "d",
    r"\w+complex": "z",
}

# How SciPy's wheels, Apple's Accelerate and other libraries spell a routine's name.
_SPELLINGS = ("scipy_{}_", "{}$NEWLAPACK", "{}_")
# Before this release xGGES3 had no multishift iteration, which is most of its gain.
_MULTISHIFT_SINCE = (3, 10)

# The filters belong to the process, and another thread restoring them could hide a failure.
_warning_filters = threading.Lock()


class Routines(NamedTuple):
    """What `Lapack` in cpp/bindings/lapack_qz.hpp is made from."""

    capsules: tuple[object, ...]
    blocked: tuple[int, ...]  # the addresses of dgges3 and zgges3, or zeros
    own_from: tuple[int, int]
    blocked_from: tuple[int, int]
    one_blas_thread: Callable[[], AbstractContextManager[object]]


def _signature(capsule: object) -> str:
    """A letter for each argument in the capsule's name, which is its C declaration."""

    def code(argument: str) -> str:
        return next((c for name, c in _TYPE_CODES.items() if re.fullmatch(name, argument)), "?")

    return "".join(map(code, re.findall(r"(\w+) \*", repr(capsule))))


@functools.cache
def _pointers() -> tuple[object, ...] | None:
    """The capsules of those routines, unless this SciPy lacks them or has 64-bit integers."""
    try:
        from scipy.linalg import cython_lapack

        capsules = tuple(cython_lapack.__pyx_capi__[name] for name in _SIGNATURES)
    except (ImportError, AttributeError, KeyError):
        return None
    return capsules if list(map(_signature, capsules)) == list(_SIGNATURES.values()) else None


def _has_multishift(ilaver: Callable[..., object]) -> bool:
    """Whether this LAPACK is recent enough, and has 32-bit integers."""
    # A 64-bit integer would overwrite the second half too.
    major, minor, patch = ((ctypes.c_int32 * 2)(-1, -1) for _ in range(3))
    ilaver(major, minor, patch)
    return major[1] == minor[1] == -1 and (major[0], minor[0]) >= _MULTISHIFT_SINCE


def _address(library: object, name: str) -> int:
    return ctypes.cast(getattr(library, name, None) or 0, ctypes.c_void_p).value or 0


def _blocked_in(library: object) -> tuple[int, ...] | None:
    for spelling in _SPELLINGS:
        ilaver = getattr(library, spelling.format("ilaver"), None)
        drivers = [_address(library, spelling.format(name)) for name in ("dgges3", "zgges3")]
        if ilaver and all(drivers) and _has_multishift(ilaver):
            return tuple(drivers)
    return None


@functools.cache
def _blocked() -> tuple[int, ...]:
    """The addresses of xGGES3, which SciPy does not wrap, in the LAPACK that it calls.

    A look-up in SciPy's extension module also searches the libraries that it links, and no others,
    so it cannot find NumPy's. Windows searches one file only: there the wheel's library is named.
    """
    from scipy.linalg import cython_lapack

    module = Path(cython_lapack.__file__)
    for path in (module, *module.parents[2].glob("scipy.libs/*openblas*.dll")):
        try:
            found = _blocked_in(ctypes.CDLL(str(path)))
        except OSError:
            continue
        if found:
            return found
    return (0, 0)


def _python_qz(A: ComplexArray, B: ComplexArray) -> tuple[ComplexArray, ...] | None:
    """(T, R, U, V), or None if QZ fails, which SciPy may report by a mere warning."""
    real = not (A.imag.any() or B.imag.any())
    with _warning_filters, warnings.catch_warnings(), lease_threads(1):
        warnings.simplefilter("error", scipy.linalg.LinAlgWarning)
        try:
            factors = scipy.linalg.qz(*((A.real, B.real) if real else (A, B)), check_finite=False)
        except (scipy.linalg.LinAlgWarning, np.linalg.LinAlgError):
            return None
    return tuple(np.asfortranarray(factor, np.complex128) for factor in factors)


def qz_routine() -> object:
    """C pointers, which run without the GIL, or else a Python function."""
    capsules = _pointers()
    if capsules is None:
        return _python_qz
    one_thread = functools.partial(lease_threads, 1)
    return Routines(capsules, _blocked(), OWN_FROM, BLOCKED_FROM, one_thread)
