"""The solver that whitens a series by FFT, in O(n log n)."""
