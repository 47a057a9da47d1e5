"""A lazy result as a Dask collection, so that `dask.compute` and `dask.persist` take it whole."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._extras import require
from .._inputs import read_only
from .result import BatchResult, assemble, columns_of


class LazyBatchResult(BatchResult):
    def compute(self, **options: Any) -> BatchResult:
        result: BatchResult = require("dask", "dask").compute(self, **options)[0]
        return result

    def __dask_graph__(self) -> Any:
        graphs = (array.__dask_graph__() for array in self._arrays())
        return require("dask.highlevelgraph", "dask").HighLevelGraph.merge(*graphs)

    def __dask_layers__(self) -> tuple[str, ...]:
        return tuple(array.name for array in self._arrays())

    def __dask_exprs__(self) -> list[Any]:
        """With Dask's `array.query-planning`, arrays are expressions rather than layers."""
        return [array.expr for array in self._arrays() if hasattr(array, "expr")]

    def __dask_rebuild_from_exprs__(self, expressions: Sequence[Any]) -> BatchResult:
        arrays = map(require("dask.array", "dask").Array, expressions)
        return assemble(dict(zip(columns_of(self), arrays, strict=True)), LazyBatchResult)

    def __dask_keys__(self) -> list[Any]:
        return [array.__dask_keys__() for array in self._arrays()]

    def __dask_tokenize__(self) -> object:
        return self.__dask_layers__()

    @property
    def __dask_optimize__(self) -> Any:
        return self._arrays()[0].__dask_optimize__

    @property
    def __dask_scheduler__(self) -> Any:
        return self._arrays()[0].__dask_scheduler__

    def __dask_postcompute__(self) -> tuple[Any, ...]:
        steps = [array.__dask_postcompute__() for array in self._arrays()]
        return _Computed(dict(zip(columns_of(self), steps, strict=True))), ()

    def __dask_postpersist__(self) -> tuple[Any, ...]:
        return self._on_graph, ()

    def _on_graph(self, graph: Any, **options: Any) -> BatchResult:
        columns = {}
        for name, array in columns_of(self).items():
            rebuild, arguments = array.__dask_postpersist__()
            columns[name] = rebuild(graph, *arguments, **options)
        return assemble(columns, LazyBatchResult)

    def _arrays(self) -> list[Any]:
        return list(columns_of(self).values())


class _Computed:
    """Joins the chunks of each column, by the step that its Dask array gave."""

    def __init__(self, steps: dict[str, Any]) -> None:
        self._steps = steps

    def __call__(self, chunks: Sequence[Any]) -> BatchResult:
        columns = {}
        for (name, (join, arguments)), own in zip(self._steps.items(), chunks, strict=True):
            columns[name] = read_only(np.asarray(join(own, *arguments)))
        return assemble(columns)
