"""Work on an xarray that Dask backs, which stays lazy. xarray is the caller's own import."""

import functools
import sys
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import pandas as pd

from skfima._input.collection import Collection, from_grid
from skfima._input.containers import index_of, is_xarray
from skfima._typing import Array

_Work = Callable[[Collection], Mapping[str, Array]]


def is_lazy(data: Any) -> bool:
    """Whether the data are a grid whose results should be lazy too."""
    return is_xarray(data) and data.ndim > 2 and data.chunks is not None


def as_dataset(variables: Mapping[str, Any]) -> Any:
    return sys.modules["xarray"].Dataset(variables)


def lazily(
    work: _Work, data: Any, dim: Hashable, X: Any, dtypes: Mapping[str, type]
) -> dict[str, Any]:
    """Return a lazy array for each of the named results, which Dask finds chunk by chunk."""
    if len(data.chunksizes[dim]) > 1:  # a chunk has to hold whole series, and stay of its size
        data = data.chunk({each: -1 if each == dim else "auto" for each in data.dims})
    index = index_of(data.transpose(dim, ...))
    results = sys.modules["xarray"].apply_ufunc(
        functools.partial(_on_chunk, work, index, X, list(dtypes)),
        data,
        input_core_dims=[[dim]],
        output_core_dims=[[]] * len(dtypes),
        output_dtypes=list(dtypes.values()),
        dask="parallelized",
        keep_attrs=False,
    )
    return {name: result.rename(None) for name, result in zip(dtypes, results, strict=True)}


def _on_chunk(
    work: _Work, index: pd.Index | None, X: Any, names: list[str], values: Array
) -> tuple[Array, ...]:
    columns = work(from_grid(values, index, X))
    return tuple(columns[name].reshape(values.shape[:-1]) for name in names)
