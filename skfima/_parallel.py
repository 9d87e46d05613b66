"""Independent tasks, run through joblib so that any of its backends can take them."""

from collections.abc import Callable, Iterable
from typing import Any

from joblib import Parallel, delayed


def streamed(
    function: Callable[..., Any], tasks: Iterable[tuple], n_jobs: int | None
) -> Iterable[Any]:
    """``function(*task)`` for each task, in order. A task is made only shortly before it runs."""
    calls = (delayed(function)(*task) for task in tasks)
    try:
        # A block is read once, so a copy on disk would only cost time.
        parallel = Parallel(n_jobs, return_as="generator", max_nbytes=None)
    except ValueError:  # this backend returns everything at once
        parallel = Parallel(n_jobs)
    return parallel(calls)
