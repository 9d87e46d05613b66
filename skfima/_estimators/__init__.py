"""The scikit-learn contract that every estimator keeps."""
