"""Mixtures of Student's t, from which importance samples are drawn."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, gammaln, ndtri, softmax

from skfima._typing import Array

_DEGREES = 5
# A proposal's scale matrix is this many times the covariance that it aims at.
_WIDER = 1.2
_MOST_COMPONENTS = 6


class Mixture(NamedTuple):
    """A mixture of multivariate Student's t, or with no components the standard normal prior."""

    shares: Array
    centres: Array
    roots: Array
    """The lower Cholesky factor of each component's scale matrix."""

    @classmethod
    def prior(cls, size: int) -> "Mixture":
        return cls(np.empty(0), np.empty((0, size)), np.empty((0, size, size)))

    @classmethod
    def of(cls, shares: Array, centres: Array, covariances: Array) -> "Mixture":
        return cls(shares / shares.sum(), centres, np.linalg.cholesky(_WIDER * covariances))

    def draw(self, uniforms: Array) -> Array:
        """Turn rows of uniform numbers into draws. A row needs two more than the dimension."""
        z = ndtri(uniforms[:, 2 : 2 + self.centres.shape[1]])
        if not len(self.shares):
            return z
        chosen = np.searchsorted(np.cumsum(self.shares)[:-1], uniforms[:, 0])
        z *= np.sqrt(_DEGREES / chdtri(_DEGREES, uniforms[:, 1:2]))
        return self.centres[chosen] + (self.roots[chosen] @ z[:, :, None])[:, :, 0]

    def log_density(self, z: Array) -> Array:
        if not len(self.shares):
            return -((z * z).sum(axis=1) + z.shape[1] * math.log(2 * math.pi)) / 2
        return np.logaddexp.reduce(self._log_parts(z))

    def _log_parts(self, z: Array) -> Array:
        size, half = z.shape[1], (_DEGREES + z.shape[1]) / 2
        white = (z - self.centres[:, None]) @ np.linalg.inv(self.roots).transpose(0, 2, 1)
        constant = gammaln(half) - gammaln(_DEGREES / 2) - size / 2 * math.log(_DEGREES * math.pi)
        heights = constant + np.log(self.shares) - np.log(self.roots.diagonal(0, 1, 2)).sum(axis=1)
        return heights[:, None] - half * np.log1p((white * white).sum(axis=2) / _DEGREES)

    @classmethod
    def fitted(cls, z: Array, log_weights: Array) -> "Mixture":
        """Fit a mixture to a weighted sample, by two EM steps from slices along d.

        The slices follow the ridges of the posterior. Weights that leave too few effective draws
        for the fit are first flattened.
        """
        size, weights = z.shape[1], softmax(log_weights)
        for power in 0.6 ** np.arange(1, 30):
            if effective_size(weights) >= 3 * size + 3:
                break
            weights = softmax(power * log_weights)
        order = np.argsort(z[:, 0])
        order = order[weights[order] > 1e-4 * weights.max()]
        z, weights, effective = z[order], weights[order], effective_size(weights)
        count = int(np.clip(effective / (8 * size), 1, _MOST_COMPONENTS))
        slices = np.minimum(count * (np.cumsum(weights) - weights / 2) // 1, count - 1)
        members = 1.0 * (slices == np.unique(slices)[:, None])
        for _ in range(3 if count > 1 else 1):
            masses = members * weights + 1e-12
            shares = masses.sum(axis=1)
            centres = masses @ z / shares[:, None]
            gaps = z - centres[:, None]
            covariances = (gaps.transpose(0, 2, 1) * masses[:, None]) @ gaps / shares[:, None, None]
            pooled = np.tensordot(shares, covariances, 1) + 1e-10 * np.eye(size)
            doubt = (size + 1) / (size + 1 + effective * shares[:, None, None])
            mixture = cls.of(shares, centres, covariances + doubt * pooled)
            members = softmax(mixture._log_parts(z), axis=0)  # noqa: SLF001
        return mixture


def effective_size(weights: Array) -> float:
    """Kish's (1965) effective sample size."""
    return float(weights.sum() ** 2 / (weights @ weights))
