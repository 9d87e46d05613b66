"""One series, with the views of it that the fits share."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from skfima._inference.periodogram import Residuals
from skfima._inference.whittle_surface import WhittleSurface
from skfima._model.differences import Differences, Lags
from skfima._model.filters import difference_gain
from skfima._model.mean import STEPS, Clock, MeanTerms
from skfima._solvers.differenced import DifferencedData, used_up
from skfima._typing import Array


class RegressionData:
    """y, NaN where missing, and a design: the columns of the ``mean``'s terms, then regressors.

    Parameters
    ----------
    seasonal_lags : tuple of int
        The lags of the seasonal differences that every likelihood takes, beside its ordinary ones.
    log_jacobian : array, optional
        What each row adds to a log density on the user's scale, if y has been transformed.
    clock : Clock
        The clock on which the mean's cycles count time.
    """

    def __init__(
        self,
        y: Array,
        design: Array,
        mean: MeanTerms,
        seasonal_lags: Lags = (),
        log_jacobian: Array | None = None,
        clock: Clock = STEPS,
    ) -> None:
        self.clock = clock
        self.y, self.design, self.mean, self.seasonal_lags = y, design, mean, seasonal_lags
        self.log_jacobian = np.broadcast_to(0.0, len(y)) if log_jacobian is None else log_jacobian
        self.n_observed = len(y) - int(np.isnan(y).sum())
        self.n_evaluations = 0
        self.on_evaluation: Callable[[int], object] | None = None
        self._differenced: dict[int, DifferencedData] = {}
        self._surfaces: dict[tuple[int, int], WhittleSurface] = {}

    @classmethod
    def of(cls, y: Array, trend: str = "c") -> "RegressionData":
        """A series with a trend alone."""
        mean = MeanTerms(trend)
        return cls(y, mean.columns(np.arange(len(y))), mean)

    @property
    def regressors(self) -> Array:
        return self.design[self.mean.size :]

    def with_terms(self, mean: MeanTerms, seasonal_lags: Lags | None = None) -> "RegressionData":
        """Return the same series and regressors, under another mean or seasonal difference."""
        lags = self.seasonal_lags if seasonal_lags is None else seasonal_lags
        if (mean, lags) == (self.mean, self.seasonal_lags):
            return self
        design = np.vstack([mean.columns(np.arange(len(self.y)), self.clock), self.regressors])
        other = RegressionData(self.y, design, mean, lags, self.log_jacobian, self.clock)
        other.on_evaluation = self.on_evaluation
        return other

    def with_values(self, y: Array) -> "RegressionData":
        """Return the same design, for another series on the same scale."""
        other = RegressionData(
            y, self.design, self.mean, self.seasonal_lags, self.log_jacobian, self.clock
        )
        other.on_evaluation = self.on_evaluation
        return other

    def with_regressor(self, column: Array) -> "RegressionData":
        """Return the same series, with one more regressor."""
        other = self.with_values(self.y)
        other.design = np.vstack([self.design, column])
        return other

    def rows(self, start: int, stop: int) -> "RegressionData":
        """A stretch of the series."""
        y, design, jacobian = (x[..., start:stop] for x in (self.y, self.design, self.log_jacobian))
        clock = self.clock.since(start)
        part = RegressionData(y, design, self.mean, self.seasonal_lags, jacobian, clock)
        part.on_evaluation = self.on_evaluation
        return part

    def has_seasons_in_step(self, period: int) -> bool:
        """Whether lags of this period reach the same season, and every season is observed."""
        seasons = np.flatnonzero(~np.isnan(self.y)) % period
        return self.clock.suits_lags(period) and bool(np.bincount(seasons, minlength=period).all())

    def jacobian_of(self, n_diffs: int) -> float:
        """The sum of ``log_jacobian`` over the rows whose density those differences give."""
        if not self.log_jacobian.any():
            return 0.0
        initial = used_up(Differences(n_diffs, self.seasonal_lags), self.y)
        return float(np.nansum(np.delete(self.log_jacobian, initial)))

    def count_evaluations(self, count: int) -> None:
        self.n_evaluations += count
        if self.on_evaluation:
            self.on_evaluation(count)

    def most_diffs(self, n_parameters: int) -> int:
        """The most differences that leave two observations beyond all the parameters."""
        return self.n_observed - sum(self.seasonal_lags) - len(self.design) - n_parameters - 2

    def differenced(self, n_diffs: int) -> DifferencedData:
        """The ``n_diffs``-th differences, which must hold some noise."""
        if n_diffs not in self._differenced:
            sample = DifferencedData(self.y, self.design, n_diffs, self.seasonal_lags)
            self._differenced[n_diffs] = sample
        sample = self._differenced[n_diffs]
        if n_diffs and sample.is_exact:
            raise ValueError(
                f"Nothing is left of y after {n_diffs} difference(s): it is too short for that "
                "many, or it is exactly a polynomial trend plus the other terms, with no noise to "
                "estimate d from. Check that y is the measured series and not a time index."
            )
        return sample

    def residuals(self, n_diffs: int) -> Residuals:
        """The differences of y, less their least-squares fit on those of the design."""
        sample = self.differenced(n_diffs)
        columns = sample.columns(n_diffs)[0]  # these columns are orthogonal
        waves = slice(*(sample.identified[:k].sum() for k in (self.mean.n_trend, self.mean.size)))
        return Residuals(columns[-1], [wave / np.linalg.norm(wave) for wave in columns[waves]])

    def binned_whittle(self, max_diffs: int, longest_lag: int = 0) -> WhittleSurface:
        """A cheap approximation to the exact likelihood, for finding its modes.

        Too few differences or too many both leak power into the periodogram, so this takes
        differences for as long as they lower it.
        """
        best = self._binned_whittle(0, longest_lag)
        for n_diffs in range(1, min(max_diffs, self.most_diffs(1)) + 1):
            candidate = self._binned_whittle(n_diffs, longest_lag)
            if _mean_log_level(candidate) >= _mean_log_level(best):
                break
            best = candidate
        x = self.differenced(best.n_diffs).residuals
        has_drift = best.n_diffs == max_diffs and abs(x.mean()) > 1e-8 * np.abs(x).max()
        return best.with_mean(x) if has_drift else best

    def _binned_whittle(self, n_diffs: int, longest_lag: int) -> WhittleSurface:
        key = n_diffs, longest_lag if longest_lag > 4 else 0  # the usual bins do for short lags
        if key not in self._surfaces:
            # Zeros stand in for the values that differencing took, and for a few more that make
            # the transform quick, so that every surface has the same frequencies.
            sample, x = self.differenced(n_diffs), self.residuals(n_diffs)
            length = max(len(sample.y), 8)
            padded = x.centred(fft.next_fast_len(length) if length > 2_000 else length)
            frequencies, power = padded.periodogram(fill=True)
            power += 1e-25 * float(np.mean(x.values**2))  # an exact zero has no logarithm
            surface = WhittleSurface(frequencies, power, n_diffs, sample.n_obs / 2)
            self._surfaces[key] = surface.binned(key[1])
        return self._surfaces[key]


def _mean_log_level(surface: WhittleSurface) -> float:
    gain = difference_gain(np.sin(surface.frequencies / 2) ** 2)
    return float(np.mean(np.log(surface.power) - surface.n_diffs * np.log(gain)))
