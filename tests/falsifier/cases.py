"""A case: a pencil, the way it is given to gsdpert, and a set of perturbations."""

import inspect
import warnings
from functools import cached_property, partial

import numpy as np
import scipy.linalg

import gsdpert as gp

from .families import FAMILIES, Draw
from .truth import Given
from .uncertainty import Uncertainty, norm

REGIONS = ("iuc", "ouc", "lhp", "rhp")
_ORDERS = {2: 24, 3: 28, 4: 22, 5: 12, 6: 7, 7: 3, 8: 3, 12: 0.8, 18: 0.2}
_HAS_FACTORS = "factors" in inspect.signature(gp.analyze).parameters
_BALANCE = (True, "auto") if _HAS_FACTORS else (True,)


class Case:
    """`A`, `B` and `options` make the `analysis`; `perturbation` is `uncertainty.at(size)`.

    A claim's `prepare` may replace the first three, or call `choose_region` or `bring_factors`.
    """

    def __init__(self, rng, family, kind):
        shares = np.array(list(_ORDERS.values()))
        n = int(rng.choice(list(_ORDERS), p=shares / shares.sum()))
        self.family, self.kind = family, kind
        self.draw = draw = Draw(rng, min(n, 4) if family == "extreme" else n, rng.random() < 0.35)
        self.A, self.B = FAMILIES[family](draw)
        self.factors, self.bare, self.about_factors, self.perturbation = None, False, False, None
        self.options, self.size = {}, 0.0
        if draw.chance(0.5):
            self.choose_region()
        if draw.chance(0.3):
            self.options["balance"] = draw.pick(*_BALANCE)
        if draw.chance(0.15):
            self.options["clusters"] = draw.pick(None, draw.power(-8, -1), draw.power(-3, -0.5))
        if draw.chance(0.2):
            self.options["method"] = draw.pick("substitution", "eigenbasis")

    @property
    def n(self):
        return len(self.A)

    def choose_region(self):
        """With the usual boundary, one between two eigenvalues, or one close to an eigenvalue."""
        draw = self.draw
        region = draw.pick(*REGIONS)
        circle = region in REGIONS[:2]
        values = scipy.linalg.eigvals(self.A, self.B)
        levels = np.sort(abs(values) if circle else values.real)
        k = draw.rng.integers(self.n)
        boundary = draw.pick(
            float(circle),
            levels[k] / 2 + levels[max(k - 1, 0)] / 2,
            levels[k] / 2 + levels[min(k + 1, self.n - 1)] / 2,
            levels[k] * (1 + draw.pick(-1, 1) * draw.power(-12, 0)),
        )
        usable = np.isfinite(boundary) and (boundary > 0 or not circle)
        self.options.update(order=region, boundary=float(boundary if usable else circle))

    def bring_factors(self):
        """The caller's own: from SciPy in double or single precision, rounded as in print, or
        with an error in their eigenvalues alone, which no residual of an eigenvector shows."""
        draw = self.draw
        style = draw.pick("double", "single", "single", "rounded", "drifted")
        self.factors = ()
        self.bare = style != "drifted" and (draw.chance(0.5) or not _HAS_FACTORS)
        pencil = np.array([self.A, self.B])
        if style == "single":
            pencil = pencil.astype(np.complex64 if draw.is_complex else np.float32)
            self.A, self.B = pencil.astype(complex if draw.is_complex else float)
        output = "complex" if draw.is_complex else draw.pick("real", "complex")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if region := self.options.get("order"):
                select = partial(_in_region, region, self.options["boundary"])
                T, R, _, _, U, V = scipy.linalg.ordqz(*pencil, sort=select, output=output)
                self.factors = T, R, U, V
            else:
                self.factors = scipy.linalg.qz(*pencil, output=output)
        if style == "drifted":
            T, *others = self.factors
            self.factors = T + np.diag(T.diagonal() * draw.power(-8, -4, self.n)), *others
        if style == "rounded":
            digits = draw.rng.integers(4, 15)
            printed = np.vectorize(lambda z: type(z)(f"{z:.{digits}e}"))
            self.factors = T, R, U, V = [printed(M) for M in self.factors]
            if self.bare:  # Nothing else says which pencil is meant.
                self.A, self.B = U @ T @ V.conj().T, U @ R @ V.conj().T
        self.options.pop("balance", None)

    @cached_property
    def analysis(self):
        if self.factors is None:
            return gp.analyze(self.A, self.B, workers=1, **self.options)
        schur = gp.Schur(*self.factors)
        if self.bare:
            return gp.analyze(schur, workers=1, **self.options)
        return gp.analyze(self.A, self.B, factors=schur, workers=1, **self.options)

    @cached_property
    def schur(self):
        return self.analysis.schur

    @cached_property
    def clusters(self):
        return np.asarray(self.analysis.clusters)

    @cached_property
    def given(self):
        return Given(self.schur, self.clusters, self.about_factors)

    @cached_property
    def uncertainty(self):
        return Uncertainty(self, self.kind)

    def resize(self, size):
        self.size, self.perturbation = size, self.uncertainty.at(size)

    @cached_property
    def _shifts(self):
        try:
            rows, columns = (np.frexp(scale)[1] - 1 for scale in self.analysis.scaling)
        except (gp.SingularPencilError, gp.DecompositionError):
            return np.zeros(self.A.shape, int)
        return rows[:, None].astype(int) + columns

    def scaled(self, pair, power=1):
        """From the caller's coordinates to those of the pencil analysed, or back for -1."""
        shifts = power * self._shifts
        return np.ldexp(pair.real, shifts) + 1j * np.ldexp(pair.imag, shifts)

    @cached_property
    def exact_base(self):
        """The pencil that the claim is about, as (A, B) and a power of two for each entry."""
        if self.about_factors:
            return np.array([self.schur.T, self.schur.R]), 0 * self._shifts
        return np.array([self.A, self.B], complex), self._shifts

    @cached_property
    def base(self):
        stored = self.exact_base[0]
        return stored if self.about_factors else self.scaled(stored)

    @cached_property
    def norms(self):
        return np.array([norm(M) for M in self.base])

    @cached_property
    def typical_modulus(self):
        values = abs(self.schur.eigenvalues)
        values = np.sort(values[(values > 0) & (values < np.inf)])
        return values[len(values) // 2] if values.size else 1.0

    def script(self, delta):
        """Python that sets this case up again."""
        lines = ["import numpy as np, gsdpert as gp", f"A = {_source(self.A)}"]
        lines.append(f"B = {_source(self.B)}")
        arguments = ["A", "B"]
        if self.factors is not None:
            lines.append(f"schur = gp.Schur({', '.join(map(_source, self.factors))})")
            arguments = ["schur"] if self.bare else [*arguments, "factors=schur"]
        arguments += [f"{name}={_source(value)}" for name, value in self.options.items()]
        lines.append(f"analysis = gp.analyze({', '.join(arguments)})")
        if self.perturbation is not None:
            given = [
                f"{name}={_source(value)}"
                for name in inspect.signature(type(self.perturbation)).parameters
                if (value := getattr(self.perturbation, name)) is not None and value is not False
            ]
            lines.append(f"p = gp.{type(self.perturbation).__name__}({', '.join(given)})")
        if delta is not None and delta.any():
            lines.append(f"dA, dB = {_source(delta)}  # of the balanced pencil, if any")
        return "\n".join(lines)


def _in_region(region, boundary, alpha, beta):
    level = abs(alpha / beta) if region in REGIONS[:2] else (alpha / beta).real
    return level < boundary if region in ("iuc", "lhp") else level > boundary


def _source(value):
    if not isinstance(value, np.ndarray):
        return repr(value.item() if isinstance(value, np.generic) else value)
    if value.dtype in (np.float32, np.complex64):
        return f"np.array({value.tolist()}, '{value.dtype}')"
    return f"np.array({(value if value.imag.any() else value.real).tolist()})"
