"""The closing words of `gsdpert batch`: the statuses, and the worst pencils."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..._batch.plan import Plan, Shape
from ..._batch.result import Status
from ..._files.problems import printable
from .folder import Folder

_LISTED = 5
_BYTES_AT_ONCE = 2**22
# Those that do not depend on the scale of a pencil come first, as they compare fairly.
_RANKING_FIELDS = ("chordal", "angle", "left_angle", "V", "U", "eigenvalues")


def summarize(folder: Folder, plan: Plan) -> str:
    lines = [f"{folder.total} pencils of order {plan.n}, in {printable(str(folder.path))}"]
    lines += _status_lines(folder)
    names = plan.request.names
    field = next((name for name in (*_RANKING_FIELDS, *names) if name in names), None)
    worst = [] if field is None else _worst(folder, f"bounds/{field}", plan.n)
    if worst:
        lines.append(f"Worst of the OK pencils, by the largest bound in {field}:")
        lines += [f"  {_index(k, folder.leading):<16}{bound:.2e}" for bound, k in worst]
    return "\n".join(lines)


def _status_lines(folder: Folder) -> Iterator[str]:
    counts = dict.fromkeys(Status, 0)
    first: dict[Status, list[int]] = {status: [] for status in Status}
    for start, stop in _runs(folder.total, 8):
        codes = folder.read("status", start, stop)
        for status in Status:
            found = np.flatnonzero(codes == status)
            counts[status] += len(found)
            first[status] += (start + found[: _LISTED - len(first[status])]).tolist()
    for status, count in counts.items():
        line = f"  {status.name:<16}{count:>{len(str(folder.total))}}"
        if status == Status.OK:
            yield line
        elif count:
            listed = _indices(first[status], folder.leading)
            yield f"{line}  at {listed}{', ...' if count > _LISTED else ''}"


def _worst(folder: Folder, column: str, n: int) -> list[tuple[float, int]]:
    """The largest bounds and their pencils; of equal ones, the earliest."""
    worst: list[tuple[float, int]] = []
    for start, stop in _runs(folder.total, 8 * max(n, 1) ** 2):
        bounds = folder.read(column, start, stop).reshape(stop - start, -1).max(axis=1, initial=0)
        good = np.flatnonzero(folder.read("status", start, stop) == Status.OK)
        leaders = good[np.argsort(-bounds[good], kind="stable")[:_LISTED]]
        worst += [(float(bounds[k]), start + int(k)) for k in leaders]
        worst = sorted(worst, key=lambda pair: -pair[0])[:_LISTED]
    return worst


def _runs(total: int, item_bytes: int) -> Iterator[tuple[int, int]]:
    step = max(1, _BYTES_AT_ONCE // item_bytes)
    return ((start, min(start + step, total)) for start in range(0, total, step))


def _index(position: int, leading: Shape) -> str:
    return str([int(k) for k in np.unravel_index(position, leading or (1,))])


def _indices(positions: Sequence[int], leading: Shape) -> str:
    return ", ".join(_index(position, leading) for position in positions)
