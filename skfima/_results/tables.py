"""The tables of a fit: its modes, the bounds that it tried, and the candidates of a search."""

from collections.abc import Sequence

import pandas as pd

from skfima._fitting.estimate import BoundTrial, Estimate, Selection


def modes_table(estimate: Estimate) -> pd.DataFrame:
    spec = estimate.spec
    rows = [[*spec.vector(mode.process), mode.loglik] for mode in estimate.modes]
    return pd.DataFrame(rows, columns=[*spec.labels, "loglik"])


def bounds_table(path: Sequence[BoundTrial]) -> pd.DataFrame:
    table = pd.DataFrame(path)
    return table.drop(columns=["score", "score_stderr"]) if path[0].score is None else table


def candidates_table(selection: Selection) -> pd.DataFrame:
    table = pd.DataFrame([row.model | row.scores for row in selection.rows])
    table["warnings"] = [row.warnings for row in selection.rows]
    table["error"] = [row.error for row in selection.rows]
    return table
