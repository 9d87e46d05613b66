"""Long work: independent tasks for any of joblib's backends, and a bar that shows progress."""

from collections.abc import Callable, Iterable
from typing import Any

from joblib import Parallel, delayed
from tqdm.auto import tqdm

_SECONDS_BEFORE_PROGRESS = 3


def bar_if_slow(name: str, n_draws: int) -> tqdm:
    """A progress bar for simulated draws, which appears only once they have taken some seconds."""
    return tqdm(total=n_draws, desc=name, unit=" draws", delay=_SECONDS_BEFORE_PROGRESS)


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
