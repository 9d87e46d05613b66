"""The solver for long lags, whose time does not depend on them."""
