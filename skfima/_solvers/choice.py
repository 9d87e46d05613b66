"""Which of the ways to the same numbers is the quickest. This is the one place that chooses.

Complete series and those with few gaps are whitened by FFT, alone or in a batch. Each gap is then
an unknown, so their cost grows with the square of their number, or faster. The Kalman filter's
does not.
"""

from skfima._model.specification import Specification
from skfima._solvers.differenced import DifferencedData

# Beyond this length, or this length times the square of the gaps, overhead is not what takes time.
_BATCH_LENGTH, _BATCH_GAP_WORK = 3_000, 1_000_000
_INTERPOLATED_LENGTH, _NEWTON_LENGTH = 1_000, 200
_LONG_AR, _LONG_AR_LENGTH = 12, 16_000

FEW_GAPS = 8
"""Up to this many, a column for each is quicker than their block of the precision matrix."""

MANY_GAPS = 100
"""Beyond this many, the Kalman filter is quicker than a column for each."""

_MOST_IN_BLOCK = 5_000  # which then takes 200 MB


def suits_batch(sample: DifferencedData, spec: Specification, count: int) -> bool:
    """Whether `batch_loglik` applies, and is the quicker way for this many vectors."""
    n, gaps = len(sample.y), len(sample.missing)
    if not spec.noise.has_batch_core:
        return False
    if (p := spec.degree(-1)) >= _LONG_AR:  # `regress` inverts 200 matrices of this order
        return n <= _LONG_AR_LENGTH and gaps <= min(4 * p, MANY_GAPS)
    return (count > 1 or p > 0) and n <= _BATCH_LENGTH and n * gaps**2 <= _BATCH_GAP_WORK


def suits_interpolation(sample: DifferencedData, spec: Specification, restricted: bool) -> bool:
    """Whether d is all that is free, and one batch of its values is quicker than a search.

    The restricted likelihood need not fall at the limit of d, as the interpolation assumes.
    """
    is_plain = spec.n_free == 1 and spec.d is None and not restricted
    return is_plain and len(sample.y) <= _INTERPOLATED_LENGTH and suits_batch(sample, spec, 2)


def suits_newton(sample: DifferencedData, spec: Specification) -> bool:
    """Whether a batch that gives the Hessian costs little more than one for the gradient."""
    is_small = spec.n_free <= 3 and spec.longest_lag <= 3 and len(sample.y) <= _NEWTON_LENGTH
    return is_small and suits_batch(sample, spec, 2)


def suits_shared_core(ar_order: int, count: int) -> bool:
    """Whether vectors with one d should filter its 200 exponentials, and not p rows each."""
    return ar_order >= _LONG_AR and ar_order * count > 600


def likelihood_suits_kalman(sample: DifferencedData) -> bool:
    """Whether the filter is quicker than the gaps' block of the precision matrix."""
    gaps = len(sample.missing)
    return gaps > _MOST_IN_BLOCK or gaps**2 > 100 * (len(sample.y) + 3_000)


def columns_suit_kalman(n_gaps: int) -> bool:
    """Whether the filter is quicker than a column for each gap, which predictions need."""
    return n_gaps > MANY_GAPS


def suits_levinson(sample: DifferencedData) -> bool:
    """Whether thousands of draws are whitened sooner by the O(n^2) recursion than by FFT."""
    return len(sample.y) <= 500 and len(sample.missing) <= MANY_GAPS
