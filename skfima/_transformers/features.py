"""Estimates of d as features, for classifying signals."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from skfima._estimators.local_whittle import ExactLocalWhittle, LocalWhittle
from skfima._estimators.periodogram import (
    GPH,
    AveragedPeriodogram,
    SmoothedPeriodogram,
    TrimmedLogPeriodogram,
)
from skfima._estimators.rescaled_range import RescaledRange
from skfima._fitting.degenerate import MIN_LENGTH
from skfima._fitting.estimate import PendingWarning, emit_warnings
from skfima._input.parameters import check_choices
from skfima._input.series import require_no_gaps
from skfima._input.values import as_series, as_table
from skfima._memory.reading import read_data
from skfima._parallel import in_parallel
from skfima._public import public
from skfima._storage.estimators import Stored
from skfima._typing import Array
from skfima.exceptions import ShortSeriesWarning, ValidRangeWarning

_ESTIMATORS = {
    "gph": GPH,
    "smoothed_periodogram": SmoothedPeriodogram,
    "trimmed_log_periodogram": TrimmedLogPeriodogram,
    "averaged_periodogram": AveragedPeriodogram,
    "local_whittle": LocalWhittle,
    "exact_local_whittle": ExactLocalWhittle,
    "rescaled_range": RescaledRange,
}


@public()
class MemoryFeatures(Stored, TransformerMixin, BaseEstimator):
    """One series in each row goes in, and its estimates of d come out.

    Pad shorter series with NaN. A row that is too short or constant gives NaN, with one warning
    for all such rows.

    Parameters
    ----------
    methods : sequence of str, default=("gph", "local_whittle")
        Names of functions in `skfima.memory`, each run with its defaults. They name the features.
    n_jobs : int, optional
        The number of joblib workers.

    Examples
    --------
    >>> from skfima import MemoryFeatures, simulate
    >>> signals = simulate(500, 0.3, size=10, random_state=0)
    >>> MemoryFeatures().fit_transform(signals).shape
    (10, 2)
    """

    def __init__(
        self, methods: Sequence[str] = ("gph", "local_whittle"), n_jobs: int | None = None
    ) -> None:
        self.methods = methods
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the arguments; nothing is learnt. y is not used."""
        self._methods()
        for row in as_table("X", X):
            as_series("X", row)
        validate_data(self, X, skip_check_array=True)
        return self

    def transform(self, X: Any) -> Array:
        """The estimates, of shape ``(n_series, n_methods)``."""
        check_is_fitted(self)
        rows = as_table("X", X)
        validate_data(self, X, reset=False, skip_check_array=True)
        return self._estimates(list(rows))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the methods."""
        # The mixin's method is the public way to check the input's names.
        OneToOneFeatureMixin.get_feature_names_out(self, input_features)
        return np.array(self._methods(), dtype=object)

    def _methods(self) -> list[str]:
        return check_choices("methods", self.methods, tuple(_ESTIMATORS))

    def _estimates(self, series: Sequence[Array]) -> Array:
        methods = self._methods()
        results = in_parallel(_estimate, [(row, methods) for row in series], self.n_jobs)
        estimates = np.array([d for d, _ in results])
        notes = []
        if len(failed := np.flatnonzero(np.isnan(estimates).any(axis=1))):
            message = (
                f"{len(failed):,} of {len(series):,} series, the first in row {failed[0]}, are too "
                "short, constant or free of noise, and give NaN. Drop or impute them."
            )
            notes.append(PendingWarning(ShortSeriesWarning, message))
        if doubts := [doubt for _, doubt in results if doubt]:
            message = f"For {len(doubts):,} of {len(series):,} series; the first: {doubts[0]}"
            notes.append(PendingWarning(ValidRangeWarning, message))
        emit_warnings(notes, depth=3)
        return estimates

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _estimate(row: Array, methods: list[str]) -> tuple[list[float], str]:
    """Each method's d, and the first warning that one of them is out of its range."""
    row = as_series("X", row)
    if np.sum(~np.isnan(row)) >= MIN_LENGTH:
        require_no_gaps(row, "MemoryFeatures")
    try:
        data = read_data(row, "MemoryFeatures")
    except ValueError:
        return [np.nan] * len(methods), ""
    estimates, doubts = [], []
    for name in methods:
        try:
            found, notes = _ESTIMATORS[name]()._find_d(data)
        except ValueError:
            estimates.append(np.nan)
        else:
            estimates.append(found.d)
            doubts += [note.message for note in notes if note.category is ValidRangeWarning]
    return estimates, doubts[0] if doubts else ""
