"""The solver for series with many gaps, which runs a Kalman filter."""
