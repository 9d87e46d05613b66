"""The scikit-learn contract. The formulas are in the layers below."""
