"""The stored format of a pickled estimator."""
