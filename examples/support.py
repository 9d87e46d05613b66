"""What the example scripts share: the real series, parallel runs, and a place for figures."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed
from tqdm.auto import tqdm

from skfima.exceptions import SkfimaWarning


def has_data() -> bool:
    """Whether SKFIMA_DATA names the folder of real series."""
    return bool(os.environ.get("SKFIMA_DATA"))


def load_table(name: str) -> pd.DataFrame:
    """A file of that folder, indexed by its first column. Without the folder, the script ends."""
    if not has_data():
        print(f"Skipped: set SKFIMA_DATA to a folder that holds {name}.csv.")
        print('"The real series" in docs/architecture.md says where it is published.')
        sys.exit()
    return pd.read_csv(Path(os.environ["SKFIMA_DATA"]) / f"{name}.csv", index_col=0)


def load_series(name: str) -> pd.Series:
    """The ``value`` column of such a file."""
    return load_table(name)["value"].rename(name)


def _quietly(function: Callable[..., Any], arguments: tuple) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SkfimaWarning)
        return function(*arguments)


def run(function: Callable[..., Any], tasks: Iterable[tuple], n_jobs: int = -1) -> list:
    """``function(*task)`` for each task, in parallel, with a progress bar and no warnings."""
    tasks = list(tasks)
    jobs = Parallel(n_jobs, return_as="generator")(delayed(_quietly)(function, t) for t in tasks)
    return list(tqdm(jobs, total=len(tasks)))


def markdown(table: pd.DataFrame, digits: int = 3) -> str:
    """The table, without its index, as it stands in the docs."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.{digits}f}" if value == value else "-"
        return str(value)

    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join("| " + " | ".join(map(cell, row)) + " |" for row in rows)


def save(figure: Any, name: str) -> None:
    """Write a figure to ``examples/output/``."""
    path = Path(__file__).parent / "output" / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=110, bbox_inches="tight")
    print(f"Saved {path}")


def replications(default: int) -> int:
    """The number of simulated series in each setting: the script's argument, if it has one."""
    return int(sys.argv[1]) if len(sys.argv) > 1 else default


def accuracy(fits: pd.DataFrame) -> pd.Series:
    """From columns ``error`` and ``stderr``: the bias, the RMSE and the 95% intervals' coverage.

    An estimate with no standard error counts as a miss, unless none has one.
    """
    covered = fits["error"].abs() <= 1.959964 * fits["stderr"]
    return pd.Series(
        {
            "bias": fits["error"].mean(),
            "RMSE": (fits["error"] ** 2).mean() ** 0.5,
            "coverage": covered.mean() if fits["stderr"].notna().any() else float("nan"),
        }
    )


def error_of(model: Any, d: float) -> dict[str, float]:
    """What `accuracy` needs from one fit."""
    return {"error": model.d_ - d, "stderr": model.stderr_["d"]}


def gather(function: Callable[..., list[dict]], tasks: Iterable[tuple]) -> pd.DataFrame:
    """One table of all the rows that `run` gets from the function."""
    return pd.DataFrame([row for rows in run(function, tasks) for row in rows])


def rate(outcomes: Iterable[bool]) -> str:
    """The percentage that are true, with its Monte Carlo standard error."""
    values = pd.Series(list(outcomes), dtype=float)
    return f"{100 * values.mean():.1f} ± {100 * values.sem():.1f}"
