"""The data that ship with skfima."""

from importlib import resources

import pandas as pd

__all__ = ["load_nile_minima"]


def load_nile_minima() -> pd.Series:
    """The yearly minimum level of the Nile at the Roda gauge near Cairo, from 622 to 1284.

    The readings were published by Toussoun (1925), and Beran (1994) made them a standard example
    of long memory. This copy is the series ``nile`` of Whitcher's R package waveslim. Its copyright
    notice and BSD licence are in ``nile_minima.LICENSE``, beside the data.

    Returns
    -------
    Series
        663 values, indexed by year.

    References
    ----------
    Toussoun, O. (1925). *Mémoire sur l'histoire du Nil*. Mémoires de l'Institut d'Égypte.

    Beran, J. (1994). *Statistics for Long-Memory Processes*. Chapman and Hall.

    Whitcher, B. (2022). *waveslim: Basic Wavelet Routines for One-, Two-, and Three-Dimensional
    Signal Processing*. R package, version 1.8.4. https://cran.r-project.org/package=waveslim

    Examples
    --------
    >>> from skfima.datasets import load_nile_minima
    >>> load_nile_minima().head(2).to_dict()
    {622: 1157.0, 623: 1088.0}
    """
    with resources.files(__name__).joinpath("nile_minima.csv").open() as file:
        table = pd.read_csv(file)
    years = pd.Index(table["time"].to_numpy(), name="year")
    return pd.Series(table["value"].to_numpy(dtype=float), years, name="nile_minima")
