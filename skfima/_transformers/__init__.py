"""What the transformers of scikit-learn and of sktime share."""
