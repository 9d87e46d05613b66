"""Limits on the size of a request, checked before anything is allocated."""

MAX_ORDER = 50
"""The most coefficients in a lag polynomial."""

MAX_PERIOD = 700
"""The longest period of a ``seasonal_order``."""

MAX_SEASONS = 3
"""The most periods in a ``seasonal_order``."""

MAX_LAG = 400
"""The longest lag of a polynomial, in steps, unless two of its periods are longer."""

MAX_HARMONICS = 200
"""The most harmonics of one period."""

MAX_SEARCH_PERIOD = 24
"""The longest period for which an order search tries seasonal orders."""

MAX_SEARCH_ORDER = 10
"""The largest ``max_p`` or ``max_q`` of an order search."""

MAX_D = 5.5
"""The largest ``d_max``, and the largest size of d in a fitted model."""

TEMPERED_D = (-1.0, 10.0)
"""The range of d in a tempered model."""

DEFAULT_TEMPERED_D_MAX = 3.0
"""The bound below which a tempered model's d is sought, unless another is given."""

TEMPERING = (1e-6, 3.0)
"""The range in which tempering is estimated."""

FIXED_TEMPERING = (1e-8, 20.0)
"""The range in which tempering can be held fixed, or simulated."""

MAX_HORIZON = 1_000_000
"""The most steps ahead, or lags."""

MAX_CELLS = 200_000_000
"""The most numbers in one array: a simulation, sample paths, or the harmonics."""

MAGNITUDE = (1e-130, 1e130)
"""The range of the largest absolute value of a series, whose square has to fit in a float."""

MAX_FILTER_D = 20.0
"""The largest size of d in a simulation or a filter."""
