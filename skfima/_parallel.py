"""Independent tasks, run through joblib so that any of its backends can take them."""

from collections.abc import Callable, Sequence
from typing import Any

from joblib import Parallel, delayed
from tqdm.auto import tqdm


def in_parallel(
    function: Callable[..., Any], tasks: Sequence[tuple], n_jobs: int | None, verbose: bool = False
) -> list[Any]:
    """``function(*task)`` for each task, in order."""
    calls = (delayed(function)(*task) for task in tasks)
    if not verbose:
        return Parallel(n_jobs)(calls)
    try:
        streaming = Parallel(n_jobs, return_as="generator")
    except ValueError:  # this backend returns everything at once, so count the tasks sent
        return Parallel(n_jobs)(tqdm(calls, total=len(tasks)))
    return list(tqdm(streaming(calls), total=len(tasks)))
