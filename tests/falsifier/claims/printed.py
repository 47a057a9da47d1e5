"""The report as it is read: the numerals of its text, with the rounding of printing them."""

import re

import numpy as np

from ..promises import (
    RIGHT_ANGLE,
    Promise,
    distances,
    fact,
    matched,
    relative_distances,
    within_moduli,
)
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
    least = [np.inf if cell == "|z| >= inf" else _number(cell, r"\|z\| >= {}", 0) for cell in cells]
    understood = np.isfinite([radii, most]).any(axis=0) | np.greater(least, 0)
    if not rows or not (understood | np.isin(cells, ["none"])).all():
        yield fact(f"a table that can be read: {cells}", False)
        return
    near = (radii, lambda truth: distances(truth, *centres(truth)))
    yield matched("eigenvalues", near, *within_moduli(least, most))
    shares = shares_of([_number(row["digits"], default=0) for row in rows])
    yield matched("digits", (shares, lambda truth: relative_distances(truth, *centres(truth))))


def _verdict(words):
    for end, limit in (("zero", "most"), ("infinity", "least")):
        pattern = rf"(\d+) cannot be told from {end} \(modulus at {limit} ({_NUMERAL})\)"
        if match := re.search(pattern, words):
            many, modulus = int(match[1]), float(match[2])
            least, most = (0, modulus) if end == "zero" else (modulus, np.inf)
            yield matched(f"near {end}", *within_moduli([least] * many, [most] * many))


def promises(case):
    text = case.analysis.report(case.perturbation).to_text(full=case.full)
    words = " ".join(text.split())
    yield from _eigenvalues(text)
    yield from _verdict(words)
    angles = np.full(case.n - 1, np.inf)
    if match := re.search(rf"\(dimension (\d+)\) turns by at most ({_NUMERAL}) rad", words):
        angles[int(match[1]) - 1] = float(match[2])
    for row in _table(text, "worst"):
        name, bound = row[""], _number(row["bound"])
        place = tuple(map(int, re.findall(r"\d+", row["worst"])))
        if name == "angle":
            angles[place[0] - 1] = min(angles[place[0] - 1], bound)
        else:
            bounds = np.full((case.n, case.n), bound if row["bounded"] == "all" else np.inf)
            bounds[place] = bound
            yield Promise(name, bounds, lambda truth, name=name: truth.form().change(name))
    yield Promise("angle", angles, lambda truth: truth.form().change("angle"), RIGHT_ANGLE)
