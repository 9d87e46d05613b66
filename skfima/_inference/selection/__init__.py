"""The choices that the data make: the bound on d, the terms of the mean, and the orders."""
