"""The likelihood that all the models share: the density of the later values, given the first few.

The coefficients of the trend have a flat prior, and the variance has ``1 / sigma2``. With e the
standardised one-step errors of the N later values and s their relative standard deviations, its
logarithm is ``-sum(log s) - N log(sum(e^2)) / 2``, plus the Jacobian of the scale. It is found as
the ratio of two restricted likelihoods: of all the values, and of the first ones.

The coefficients of regressors and harmonics, which the first values may not identify, have a
prior that is flat in units of sigma.
"""

import functools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from skfima._bayes.levinson import arfima_autocovariances, whiten
from skfima._bayes.models import Structure
from skfima._fitting.exact import ExactLikelihood
from skfima._likelihood.algebra import orthogonalise
from skfima._likelihood.data import RegressionData
from skfima._likelihood.differenced import DifferencedData, bridge
from skfima._likelihood.exact import regress
from skfima._likelihood.routes import suits_levinson
from skfima._process.differences import Differences
from skfima._process.fractional import FractionalNoise
from skfima._process.model import Process
from skfima._process.polynomials import multiply
from skfima._typing import Array

Variant = tuple[str, float | None]
"""A trend and a power. All of them share the draws of a `Structure`."""

Draws = Mapping[Structure, Array]
"""Rows of parameters."""

_ROUNDING = 1e-14  # of a sum of squares


class Fit(NamedTuple):
    """``[draw, variant]``: a restricted likelihood's log-determinant and sum of squares."""

    log_det: Array
    squares: Array


class SharedLikelihood:
    """Of one series under each variant, whose data have the same harmonics and regressors."""

    def __init__(self, variants: Mapping[Variant, RegressionData], n_first: int) -> None:
        self.variants, self._n_first = variants, n_first
        first = next(iter(variants.values()))
        sample = first.differenced(0)
        self._span, self._missing = sample.span, sample.missing
        self.n_later = first.n_observed - n_first
        self.is_short = suits_levinson(sample)
        self._lagged = functools.cache(
            lambda variant, lag: variants[variant].with_terms(variants[variant].mean, lag)
        )
        self._complete = functools.cache(self._complete_series)
        self._jacobians = np.array(
            [
                np.nansum(data.log_jacobian[sample.span][sample.observed])
                - bridge(data.log_jacobian[None, sample.span], sample.missing)[0, :n_first].sum()
                for data in variants.values()
            ]
        )
        self._floors = np.array(
            [(1e-13 * np.nanmax(np.abs(data.y))) ** 2 + 1e-280 for data in variants.values()]
        )

    def __call__(
        self, draws: Draws, wanted: Mapping[Structure, Array]
    ) -> dict[Structure, tuple[Array, Array]]:
        """``[draw, variant]``: the log-likelihood and sigma2, at least where ``wanted``."""
        if self.is_short:
            whole, first = self._by_levinson(draws, self._span.stop - self._span.start)
        else:
            first = self._by_levinson(draws, self._n_first)[0]
            whole = {key: self._by_fft(key, rows, wanted[key]) for key, rows in draws.items()}
        result = {}
        for key in draws:
            squares = np.maximum(
                whole[key].squares - first[key].squares,
                1e-3 * whole[key].squares * (not self.is_short),
            )
            sigma2 = np.maximum(squares / self.n_later, self._floors)
            log_det = whole[key].log_det - first[key].log_det
            loglik = self._jacobians - (log_det + self.n_later * np.log(sigma2)) / 2
            result[key] = np.where(np.isfinite(loglik), loglik, -np.inf), sigma2
        return result

    def _by_fft(self, structure: Structure, parameters: Array, wanted: Array) -> Fit:
        spec, vectors = structure.spec, structure.vectors(parameters)
        log_det, squares = np.full((2, len(vectors), len(self.variants)), np.nan)
        taken = _differences(vectors)
        for column, variant in enumerate(self.variants):
            for n_diffs in np.unique(taken).tolist() if wanted[column] else ():
                data, rows = self._lagged(variant, spec.seasonal_lag), taken == n_diffs
                try:
                    sample = data.differenced(n_diffs)
                except ValueError:  # a season is never observed, or nothing is left of y
                    continue
                count = sample.n_obs - len(sample.design)
                loglik, sigma2 = ExactLikelihood(data, n_diffs, True).evaluate(spec, vectors[rows])
                log_det[rows, column] = -2 * loglik - count * (np.log(2 * np.pi * sigma2) + 1)
                squares[rows, column] = count * sigma2
        return Fit(log_det, squares)

    def _complete_series(self, variant: Variant) -> Array:
        """With the gaps bridged; for the first values of a long series, less the regressors."""
        data = self.variants[variant]
        sample = data.differenced(0)
        if self.is_short or len(data.design) == data.mean.n_trend:
            return sample.y
        beta = regress(sample, Process(FractionalNoise(0.45))).coefficients()[-len(sample.design) :]
        n_trend = int(sample.identified[: data.mean.n_trend].sum())
        return sample.y - beta[n_trend:] @ sample.design[n_trend:]

    def _by_levinson(self, draws: Draws, length: int) -> tuple[dict[Structure, Fit], ...]:
        """For this many values, and for the first ones. Draws go together by their differences."""
        groups: dict[Differences, list[tuple[Structure, Array, Array]]] = defaultdict(list)
        for structure, parameters in draws.items():
            vectors, lag = structure.vectors(parameters), structure.spec.seasonal_lag
            taken, (phi, theta) = _differences(vectors), structure.spec.products(vectors)
            delta = vectors[:, 0] - taken
            if lag and (is_low := delta < -0.75).any():  # d - 1 goes down to -2
                theta = multiply(theta, np.column_stack([np.ones(len(delta)), -1.0 * is_low]))
                delta = delta + is_low
            gamma = arfima_autocovariances(delta, phi, theta, max(length - lag, 1))
            for n_diffs in np.unique(taken).tolist():
                rows = np.flatnonzero(taken == n_diffs)
                groups[Differences(n_diffs, lag)].append((structure, rows, gamma[:, rows]))
        shape = len(self.variants)
        found = {key: np.empty((4, len(rows), shape)) for key, rows in draws.items()}
        for differences, members in groups.items():
            values = self._regress(differences, np.hstack([gamma for *_, gamma in members]), length)
            for structure, rows, _ in members:
                found[structure][:, rows], values = np.split(values, [len(rows)], axis=1)
        return tuple(
            {key: Fit(*values[part]) for key, values in found.items()}
            for part in (slice(2), slice(2, 4))
        )

    def _regress(self, differences: Differences, gamma: Array, length: int) -> Array:
        """``[4, draw, variant]``: a `Fit` of all these values, and then one of the first."""
        result = np.zeros((4, gamma.shape[1], len(self.variants)))
        if length == differences.order:
            return result
        designs = self._designs(differences, length)
        columns, places = list[Array](), []
        for (trend, power), design in designs.items():
            y = differences.apply(self._complete((trend, power))[:length])
            block = np.vstack([design.columns, y])
            orthogonalise(block)  # which changes no determinant and no residual
            places.append(np.arange(len(columns), len(columns) + len(block)))
            columns += list(block)
        distinct, inverse = _distinct(columns)
        white, log_variances = whiten(gamma, distinct)
        n_first = self._n_first - differences.order
        gram, head = (x @ x.transpose(0, 2, 1) for x in (white, white[:, :, :n_first]))
        for column, (design, place) in enumerate(zip(designs.values(), places, strict=True)):
            cells = np.ix_(np.arange(len(gram)), inverse[place], inverse[place])
            whole, beta = _eliminate(gram[cells])
            # The first values are taken less the regressors, at their coefficients.
            keep = np.zeros((len(gram), len(place), design.n_trend + 1))
            keep[:, : design.n_trend, :-1] = np.eye(design.n_trend)
            keep[:, design.n_trend : -1, -1], keep[:, -1, -1] = -beta[:, design.n_trend :], 1.0
            first = _eliminate(keep.transpose(0, 2, 1) @ head[cells] @ keep)[0]
            result[:, :, column] = (*whole, *first)
        result[0] += log_variances.sum(axis=1, keepdims=True)
        result[2] += log_variances[:, :n_first].sum(axis=1, keepdims=True)
        return result

    def _designs(self, differences: Differences, length: int) -> dict[Variant, "_Design"]:
        """The differenced columns that each variant identifies."""
        by_trend = {}
        for (trend, _), data in self.variants.items():
            if trend not in by_trend:
                design = data.design[: None if self.is_short else data.mean.n_trend, self._span][
                    :, :length
                ]
                identified = DifferencedData(np.zeros(length), design, *differences).identified
                n_trend = int(identified[: data.mean.n_trend].sum())
                by_trend[trend] = _Design(differences.apply(design[identified]), n_trend)
        return {variant: by_trend[variant[0]] for variant in self.variants}


class _Design(NamedTuple):
    columns: Array
    n_trend: int


def _differences(vectors: Array) -> Array:
    """`stationary_diffs` of each."""
    return np.maximum(np.floor(vectors[:, 0] + 0.5), 0).astype(int)


def _distinct(columns: Sequence[Array]) -> tuple[Array, Array]:
    """Each column once, and where each of the given ones is among them."""
    places = {column.tobytes(): column for column in columns}
    order = {key: i for i, key in enumerate(places)}
    return np.array(list(places.values())), np.array([order[c.tobytes()] for c in columns])


def _eliminate(gram: Array) -> tuple[Fit, Array]:
    """The fit of the last column on the others, and its coefficients, by Gauss-Jordan sweeps."""
    gram, log_det, total = gram.copy(), np.zeros(len(gram)), gram[:, -1, -1].copy()
    with np.errstate(all="ignore"):
        for j in range(gram.shape[1] - 1):
            log_det += np.log(gram[:, j, j])
            row = gram[:, j] / gram[:, j, j, None]
            gram -= gram[:, :, j, None] * row[:, None]
            gram[:, j] = row
    return Fit(log_det, np.maximum(gram[:, -1, -1], _ROUNDING * total)), gram[:, :-1, -1]
