"""The inputs of a batch, by the slot of the core that each fills, checked but not converted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._extras import require
from .._inputs import as_numbers, is_lazy, require_order
from .plan import Shape

_SIZE_SLOTS = ("a", "b")


def item_ndim(slot: str) -> int:
    """How many trailing axes belong to one pencil."""
    return 0 if slot in _SIZE_SLOTS else 2


def leading_shape(slot: str, shape: Shape) -> Shape:
    return shape[: len(shape) - item_ndim(slot)]


def common_shape(operands: Mapping[str, Any]) -> Shape:
    return np.broadcast_shapes(*(leading_shape(s, array.shape) for s, array in operands.items()))


def without_repeats(slot: str, array: NDArray[Any]) -> NDArray[Any]:
    """A view in which the leading axes that were broadcast have length one again."""
    steps = leading_shape(slot, array.strides)
    index: Any = (*(slice(1 if step == 0 else None) for step in steps), ...)
    return np.asarray(array[index])


def check_shapes(shapes: Mapping[str, tuple[str, Shape]]) -> tuple[int, Shape]:
    """The order and the leading shape, from the name and the shape in each slot."""
    name, shape = shapes["A"]
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise ValueError(f"{name} must have shape (..., n, n), not {shape}")
    n = shape[-1]
    require_order(n, name)
    for slot, (name, shape) in shapes.items():
        if item_ndim(slot) and shape[-2:] != (n, n):
            raise ValueError(f"{name} must have shape (..., {n}, {n}) to match A, not {shape}")
    leading = [(name, leading_shape(slot, shape)) for slot, (name, shape) in shapes.items()]
    try:
        return n, np.broadcast_shapes(*(shape for _, shape in leading))
    except ValueError:
        listed = ", ".join(f"{name} has {shape}" for name, shape in leading if shape)
        raise ValueError(f"the leading axes do not broadcast: {listed}") from None


def gather(given: Mapping[str, tuple[str, Any]]) -> tuple[int, dict[str, Any]]:
    """The order, and a NumPy or Dask array for each slot, from the arguments' names and values."""
    arrays = {slot: _as_array(value, name) for slot, (name, value) in given.items()}
    for slot, (name, _) in given.items():
        if name in ("eps", "a", "b", "E", "F") and arrays[slot].dtype.kind == "c":
            raise TypeError(f"{name} must be real")
        if name in ("E", "F") and arrays[slot].ndim == 0:
            arrays[slot] = _everywhere(arrays[slot], arrays["A"].shape[-2:])
    n, _ = check_shapes({slot: (given[slot][0], array.shape) for slot, array in arrays.items()})
    if "B" not in arrays:
        arrays["B"] = np.eye(n, dtype=bool)
    return n, arrays


def _everywhere(number: Any, shape: Shape) -> Any:
    if is_lazy(number):  # with query planning, Dask has no broadcast_to
        return number * require("dask.array", "dask").ones(shape, dtype=bool, chunks=-1)
    return np.broadcast_to(number, shape)


def _as_array(value: Any, name: str) -> Any:
    # An xarray has a graph of None unless it wraps a Dask array.
    if not is_lazy(value) or value.__dask_graph__() is None:
        return as_numbers(value, name)
    array_type = require("dask.array", "dask").Array
    array = value if isinstance(value, array_type) else getattr(value, "data", None)
    if not isinstance(array, array_type):
        raise TypeError(f"{name} must be an array, not a Dask {type(value).__name__}")
    if np.isnan(array.shape).any():
        raise ValueError(f"{name} has chunks of unknown size; call its compute_chunk_sizes() first")
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not values of type {array.dtype}")
    return array
