"""The report as it is read: the numerals of its text, with the rounding of printing them."""

import re

import numpy as np

from ..arithmetic import quotient
from ..promises import RIGHT_ANGLE, Promise, distances, fact, matched, relative_distances
from .report import shares_of

_NUMERAL = r"\d+(?:\.\d*)?(?:e[-+]?\d+)?"
_VALUE = re.compile(rf"(-?{_NUMERAL})(?: ([-+]) ({_NUMERAL})i)?")
_INDEX = re.compile(r"(\d+)(?:-(\d+))?")


def prepare(case):
    case.full = case.draw.chance(0.5)


def _table(text, heading):
    """The rows of the table with that heading, as cells by heading."""
    lines = iter(text.splitlines())
    header = next((line for line in lines if heading in re.split(r" {2,}", line)), "")
    starts = [0] + [match.start() for match in re.finditer(r"(?<=  )\S", header)]
    spans = [slice(*pair) for pair in zip(starts, [*starts[1:], None], strict=True)]
    for line in lines:
        if not line.startswith("  "):
            return
        yield {header[span].strip(): line[span].strip() for span in spans}


def _number(text, pattern="{}", default=np.inf):
    match = re.fullmatch(pattern.format(f"({_NUMERAL})"), text)
    return float(match[1]) if match else default


def _moduli(truth, rows, inverse):
    alpha, beta = truth.eigenvalues
    return np.tile(quotient(beta, alpha) if inverse else quotient(alpha, beta), (rows, 1))


def _eigenvalues(text):
    rows = []
    for row in _table(text, "eigenvalue"):
        first, last = _INDEX.fullmatch(row["index"]).groups()
        rows += [row] * (int(last or first) - int(first) + 1)
    values = [_VALUE.fullmatch(row["eigenvalue"]) for row in rows]

    def centres(truth):
        parts = [(v[1], v[2] + v[3] if v[2] else "0") if v else ("1", "0") for v in values]
        return np.array([truth.decimal(*part) for part in parts]), [float(bool(v)) for v in values]

    cells = [row["bound"] for row in rows]
    radii = [_number(cell) for cell in cells]
    most = [_number(cell, r"\|z\| <= {}") for cell in cells]
    least = np.array([_number(cell, r"\|z\| >= {}", 0) for cell in cells])
    understood = np.isfinite([radii, most]).any(axis=0) | (least > 0)
    known = understood | np.isin(cells, ["none", "exact", "|z| >= inf"])
    if not rows or not known.all():
        yield fact(f"a table that can be read: {cells}", False)
        return
    yield matched(
        "eigenvalues",
        (np.where(np.equal(cells, "exact"), 0, radii), lambda t: distances(t, *centres(t))),
        (most, lambda truth: _moduli(truth, len(rows), False)),
        (1 / least, lambda truth: _moduli(truth, len(rows), True)),
    )
    shares = shares_of([_number(row["digits"], default=0) for row in rows])
    yield matched("digits", (shares, lambda truth: relative_distances(truth, *centres(truth))))


def promises(case):
    text = case.analysis.report(case.perturbation).to_text(full=case.full)
    yield from _eigenvalues(text)
    words = " ".join(text.split())
    for end, limit in (("zero", "most"), ("infinity", "least")):
        pattern = rf"(\d+) cannot be told from {end} \(modulus at {limit} ({_NUMERAL})\)"
        if match := re.search(pattern, words):
            many, inverse = int(match[1]), end == "infinity"
            bounds = np.full(many, np.float64(match[2]) ** (-1 if inverse else 1))
            yield matched(f"near {end}", (bounds, lambda t, a=(many, inverse): _moduli(t, *a)))
    angles = np.full(case.n - 1, np.inf)
    if match := re.search(rf"\(dimension (\d+)\) turns by at most ({_NUMERAL}) rad", words):
        angles[int(match[1]) - 1] = float(match[2])
    for row in _table(text, "entry"):
        name, bound = row[""], _number(row["bound"])
        if name == "angle":
            p = int(row["entry"].removeprefix("p = "))
            angles[p - 1] = min(angles[p - 1], bound)
        else:
            bounds = np.full((case.n, case.n), bound)
            yield Promise(name, bounds, lambda truth, name=name: truth.form().change(name))
    yield Promise("angle", angles, lambda truth: truth.form().change("angle"), RIGHT_ANGLE)
