"""The tables of a report, as cells of text."""

import numpy as np

from .._records import MATRIX_FIELDS
from .._results.assessment import Assessment
from .answers import eigenvector_table, refined_table, solution_table
from .contents import Claim, Contents, Table
from .numerals import lower, upper, with_radius

MOST_ROWS = 8
# A first-order figure earns a column only where it differs from the bound by more than this.
_NOTABLE_RATIO = 2


def tables(contents: Contents, full: bool) -> list[Table]:
    if contents.n == 0:
        return []
    # The tables that were asked for take the place of the factors and of half the eigenvalues.
    asked = (
        contents.solution or contents.eigenvectors or (contents.verified and not contents.proved)
    )
    most = None if full else MOST_ROWS // 2 if asked else MOST_ROWS
    found = [
        None if contents.proved else _eigenvalues(contents, most),
        refined_table(contents, most),
        solution_table(contents.solution, full),
        eigenvector_table(contents, most),
        _factors(contents) if full or not asked else None,
    ]
    return [table for table in found if table is not None]


def _eigenvalues(contents: Contents, most: int | None) -> Table:
    assessment, distinct = contents.assessment, contents.distinct
    groups = [slice(k, k + 1) for k in range(contents.n)] if most is None else _groups(assessment)
    title = "Eigenvalues, with bounds that hold to all orders"
    if most is not None and len(groups) > most:
        # The verdict has said all there is to say of those near zero or infinity.
        groups.sort(key=lambda group: (not distinct[group].any(), assessment.digits[group].min()))
        groups = groups[:most]
        shown = sum(group.stop - group.start for group in groups)
        title = f"The {shown} least certain eigenvalues, to all orders (--all or full=True for all)"
    header = ["index", "eigenvalue", "bound", "digits"]
    rows = [_row(assessment, group) for group in groups]
    sizes = np.bincount(assessment.clusters)[assessment.clusters]
    if any(sizes[group.start] > 1 for group in groups):
        header.append("cluster")
        for row, group in zip(rows, groups, strict=True):
            row.append(f"of {sizes[group.start]}" if sizes[group.start] > 1 else "")
    estimates = assessment.estimates.eigenvalues
    far_below = distinct & (estimates < assessment.bounds.eigenvalues / _NOTABLE_RATIO)
    if any(far_below[group].any() for group in groups):
        header.append("estimate")
        title += ".\nAn estimate is first order and no promise"
        for row, group in zip(rows, groups, strict=True):
            row.append(upper(estimates[group].max()))
    return Table(title, header, rows)


def _groups(assessment: Assessment) -> list[slice]:
    """One row for each cluster, unless its members can be told apart."""
    _, starts, sizes = np.unique(assessment.clusters, return_index=True, return_counts=True)
    groups: list[slice] = []
    for start, stop in zip(starts.tolist(), (starts + sizes).tolist(), strict=True):
        group = slice(start, stop)
        if stop - start == 1 or _alike(assessment, group):
            groups.append(group)
        else:
            groups += [slice(k, k + 1) for k in range(start, stop)]
    return groups


def _alike(assessment: Assessment, group: slice) -> bool:
    if assessment.near_zero[group].all() or assessment.near_infinity[group].all():
        return True
    centres, radii = assessment.eigenvalues[group], assessment.bounds.eigenvalues[group]
    with np.errstate(all="ignore"):
        return bool(np.isfinite(radii).all() and abs(centres - centres.mean()).max() <= radii.min())


def _row(assessment: Assessment, group: slice) -> list[str]:
    centres, radii = assessment.eigenvalues[group], assessment.bounds.eigenvalues[group]
    index = str(group.start) if len(centres) == 1 else f"{group.start}-{group.stop - 1}"
    if assessment.near_infinity[group].all():
        least = assessment.least_moduli[group].min()
        value = "inf" if np.isinf(centres).all() else "inf?"
        return [index, value, f"|z| >= {lower(least)}" if least > 0 else "none", "-"]
    if assessment.near_zero[group].all():
        most = assessment.greatest_moduli[group].max()
        value = "0?" if centres.any() else "0"
        return [index, value, f"|z| <= {upper(most)}" if most < np.inf else "none", "-"]
    centre = complex(centres.mean())
    value, bound, digits = with_radius(centre, (abs(centres - centre) + radii).max())
    return [index, value, bound, f"{digits:.1f}"]


def _factors(contents: Contents) -> Table:
    rows = []
    for name in MATRIX_FIELDS:
        if (factor := contents.factor(name)) is None:
            continue
        row, column, claim = factor.extreme(
            factor.bounded if factor.bounded.any() else factor.entries
        )
        if name in "UV":
            share = _share(factor.columns, contents.n, "columns")
        else:
            share = _share(int(factor.bounded.sum()), int(factor.entries.sum()), "entries")
        rows.append([name, share, f"[{row}, {column}]", *_figures(claim)])
    if angles := {p: contents.angle(p) for p in contents.cuts}:
        bounded = [p for p, claim in angles.items() if claim.bound < np.inf]
        p = max(bounded or angles, key=angles.__getitem__)
        share = _share(len(bounded), len(angles), "subspaces")
        rows.append(["angle", share, f"p = {p}", *_figures(angles[p])])
    header = ["", "bounded", "worst", "bound", "estimate"]
    if contents.proved:
        title = "Factors: proved bounds on their true error"
        return Table(title, header[:-1], [row[:-1] for row in rows])
    kind = "probabilistic bounds" if contents.sampled else "bounds"
    title = f"Factors: {kind} to all orders, and estimates that are no promise"
    return Table(title, header, rows)


def _share(part: int, whole: int, noun: str) -> str:
    return "all" if part == whole else "none" if part == 0 else f"{part} of {whole} {noun}"


def _figures(claim: Claim) -> list[str]:
    return [upper(claim.bound), upper(claim.estimate)]
