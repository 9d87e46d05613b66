"""Fitted models side by side, on the same observations."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from skfima._inference.selection.criteria import Comparison
from skfima.estimators._unwrap import result_of


def compare(models: Iterable[Any] | Mapping[Any, Any]) -> pd.DataFrame:
    """Rank models of one series by BIC, whatever differences each one took.

    The log-likelihood is the sum of the one-step log densities. It leaves out only the first
    observations that some model's differencing uses up. Every trend term and regressor counts
    as a parameter, identified or not. Models with ``boxcox`` are judged on the scale of y.

    Where a model has a seasonal difference, the others' harmonics of that period are integrated
    out, as the first values of each season are, and do not count.

    Parameters
    ----------
    models : list or dict of fitted estimators
        The keys of a dict name the rows.

    Returns
    -------
    DataFrame
        Best first, with ``d``, ``n_obs``, ``n_params``, ``loglik``, ``aic``, ``aicc``, ``bic``,
        ``aic_plausibility`` and ``bic_plausibility``. A plausibility is
        ``exp(-(criterion - best) / 2)``, as in Sabzikar, McLeod and Meerschaert.

    Examples
    --------
    >>> from skfima import ARFIMA, compare
    >>> from skfima.datasets import load_nile_minima
    >>> y = load_nile_minima()
    >>> compare({"walk": ARFIMA(d=1).fit(y), "long memory": ARFIMA().fit(y)}).index.tolist()
    ['long memory', 'walk']
    """
    if not isinstance(models, Iterable) or not (listed := list(models)):
        raise ValueError("compare needs a list or a dict of fitted models, with at least one.")
    names = listed if isinstance(models, Mapping) else _names(listed)
    fits = [result_of(m) for m in (models.values() if isinstance(models, Mapping) else listed)]
    series = [fit.training.for_lags().y for fit in fits]
    if not all(np.array_equal(y, series[0], equal_nan=True) for y in series):
        raise ValueError(
            "The models were fitted to different series, so their likelihoods cannot be compared. "
            "Fit them all to the same y, in the same unit."
        )
    n_diffs, lags = zip(*(fit.estimate.process.differences for fit in fits), strict=True)
    # A seasonal difference may use up more observations on a grid that has closed slots.
    shared = max(Comparison.of(fit.training.y, max(n_diffs), set(lags)) for fit in fits)
    rows = [{"d": fit.estimate.d} | fit.comparable_criteria(shared)._asdict() for fit in fits]
    table = pd.DataFrame(rows, pd.Index(names, name="model", tupleize_cols=False))
    for criterion in ("aic", "bic"):
        excess = table[criterion] - table[criterion].min()
        table[f"{criterion}_plausibility"] = np.exp(-excess / 2)
    return table.sort_values("bic", kind="stable")


def _names(models: list[Any]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for model in models:
        name = " ".join(repr(model).split())
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return names
