"""Docstring entries that several public objects share, each written once.

To add an argument that several estimators have, describe it in a table here. Every class or
function that is decorated with that table, and has the argument in its signature, then shows it.
"""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from sklearn.base import BaseEstimator

from skfima._typing import Array

_T = TypeVar("_T")

Entries = dict[str, tuple[str, str]]
"""The type and the description of each name. A default is read from the signature."""

MODEL: Entries = {
    "p": ("int", "The AR order."),
    "q": ("int", "The MA order."),
    "trend": ('{"n", "c", "ct"}', "No trend, a constant, or a constant and a straight line."),
    "seasons": (
        'float, list, dict or "auto"',
        "Cycles in the mean, as sines and cosines: a period in steps such as 12 or 365.25, a list "
        "of periods, or a dict from each period to its number of harmonics. Without a number, BIC "
        'chooses it, and may choose none. ``"auto"`` takes the day, week and year from the index.',
    ),
    "events": (
        "str, dict or list",
        "Days that have a mean of their own, and whose future dates are known: the public holidays "
        'of a country or region, as in ``"US"`` or ``"DE-BY"``; a dict from a name to a pandas '
        'frequency or to dates, as in ``{"payday": "MS"}``; or a list of those. y needs dates.',
    ),
    "boxcox": (
        "float",
        "Model ``(y^boxcox - 1) / boxcox``, for a power up to 2, or ``log y`` for 0. Predictions "
        "are medians on the scale of y, and likelihoods and scores are densities of y.",
    ),
    "variance": (
        "str, tuple or None",
        'A variance that changes: ``"seasonal"``, ``"garch"`` of order (1,1), ``"figarch"`` of '
        'order (1,d,1), or a pair of ``"seasonal"`` and one of those. ``"auto"`` picks by BIC '
        "among none, seasonal, GARCH and both. The periods are those of the mean and the seasonal "
        "lags, or else the index's. It is estimated jointly with the rest, by exact likelihood.",
    ),
    "dist": (
        '{"normal", "t", "auto"}',
        "The distribution of the standardised errors. Student's t has its degrees of freedom "
        'estimated, and ``"auto"`` picks by BIC.',
    ),
    "d": ("float", "Hold d at this value."),
    "d_min": ("float", "The lower bound on d."),
    "cv": (
        "int or splitter",
        'The folds of ``d_max="cv"``; five of `~sklearn.model_selection.TimeSeriesSplit` by '
        "default.",
    ),
    "cov_type": (
        '{"observed", "robust"}',
        '``"robust"`` gives sandwich standard errors, which hold when the variance of the '
        "innovations changes. For ``sigma2`` they allow for heavy tails only. With ``variance`` or "
        "``dist``, they are the sandwich of the joint likelihood.",
    ),
    "n_jobs": ("int", "The number of joblib workers."),
    "verbose": ("bool", "Show the progress of the fit."),
}
"""The entries for the estimators that maximise a likelihood over all their parameters."""

EXACT: Entries = MODEL | {
    "p": ("int or sequence of int", "The AR order, or the lags that have a coefficient."),
    "q": ("int or sequence of int", "The MA order, or the lags that have a coefficient."),
    "seasonal_order": (
        "tuple, or list of tuples",
        "``(P, D, Q, s)``: the seasonal AR order, a seasonal difference (0 or 1) beside d, the "
        "seasonal MA order, and a period of at most 700 steps. A list gives up to three periods, "
        "whose polynomials multiply.",
    ),
    "ar": (
        "sequence of float",
        "Hold the coefficients of ``1 - ar[0] B - ...``, one for each lag of p. NaN is estimated.",
    ),
    "ma": ("sequence of float", "The same for ``1 + ma[0] B + ...`` and q."),
    "seasonal_ar": (
        "sequence of float",
        "The same for ``1 - seasonal_ar[0] B^s - ...`` and P, through the periods in turn.",
    ),
    "seasonal_ma": ("sequence of float", "The same for ``1 + seasonal_ma[0] B^s + ...`` and Q."),
}
"""The entries for the likelihood estimators that take seasonal orders and held coefficients."""

_CHECK = ("bool", "Whether to check for misfit, which takes time and changes no estimate.")

MANY: Entries = {
    "estimator": ("estimator", "Any skfima estimator, such as ``ARFIMA(p=1)``."),
    "data": (
        "table, array, xarray or dict of series",
        "A series in each column or along ``axis``, or a long table of pandas, polars or Arrow. "
        "NaN at the ends of a series is ignored.",
    ),
    "axis": (
        "int or str",
        "The axis of time. By default it is the first, or in an xarray of more than two dimensions "
        "the one that is named ``time`` or holds dates.",
    ),
    "by": (
        "str or list of str",
        "The columns that tell the series of a long table apart. A table with ``unique_id``, "
        "``ds`` and ``y`` needs no names, nor does a panel whose last index level is time.",
    ),
    "time": (
        "str",
        "The column of times in a table. Without it, the index or the order of rows gives them.",
    ),
    "target": ("str", "The column of values in a long table, if more than one could be."),
    "X": (
        "table, Series or list of str",
        "Regressors that all the series share, or the columns of a long table that hold them.",
    ),
    "check": _CHECK,
    "n_jobs": (
        "int",
        'The number of joblib workers. Under ``joblib.parallel_config(backend="dask")`` the work '
        "goes to the cluster.",
    ),
    "verbose": ("bool", "Show a progress bar."),
}
"""The entries for the functions that fit many series."""

SCALING: Entries = {
    "y": ("array-like", "A series with no gaps. It is cumulated, so give returns and not prices."),
    "q": ("sequence of float", "The orders of the moments."),
    "windows": (
        "sequence of int",
        "The sizes of the blocks; by default about 20, from 16 to a quarter of the series.",
    ),
    "order": ("int", "The degree of the polynomial that is removed from each block."),
}
"""The entries for the analyses by scale."""

TWO_STEP: Entries = MODEL | {
    "y": ("array-like", "A series with no gaps; or with ``axis``, an array of them."),
    "axis": (
        "int or str",
        "The axis of time in an array of many series, or that dimension's name in an xarray. Each "
        "result then has the other dimensions, and is NaN for a series that cannot be estimated. "
        "Each class of warning is given once, with a count.",
    ),
    "check": _CHECK,
    "p": ("int", "The AR order. The ARMA part is fitted by exact likelihood once d is found."),
    "bandwidth": (
        "int or float",
        "The number of frequencies, or an exponent of n that gives it. GPH and both local Whittles "
        'also take ``"auto"``, which is the plug-in choice of Hurvich and Deo (1999).',
    ),
    "robust_to": (
        '{"level_shifts", "noise"} or a tuple of both',
        "Add to the spectrum that of random level shifts (Hou and Perron 2014), of added white "
        "noise (Hurvich, Moulines and Soulier 2005), or of both. Neither can be told from memory "
        'after differencing, so ``n_diffs="auto"`` then takes none. With noise, d is sought from '
        "0.01 to 1.",
    ),
    "n_diffs": (
        'int or "auto"',
        'The differences to take first. ``"auto"`` takes them while a local Whittle pilot is 0.75 '
        "or more, and 0 is the textbook estimator.",
    ),
}
"""The entries for the estimators that find d first, and their functions in `skfima.memory`."""

SMOOTHED: Entries = TWO_STEP | {
    "truncation": ("float", "The window spans ``n ** truncation`` lags."),
}

TRIMMED: Entries = TWO_STEP | {
    "bandwidth": (
        "int or float",
        "The number of frequencies before trimming, or an exponent of n that gives it. By default "
        "it follows the plug-in rule in Reisen, Abraham and Toscano, from the smoothed estimate.",
    ),
    "trim": ("int", "How many of the lowest frequencies to leave out."),
}

AVERAGED: Entries = TWO_STEP | {
    "ratio": ("float", "The fraction of those frequencies whose share is measured."),
    "n_diffs": (
        'int or "auto"',
        'The differences to take first. ``"auto"`` takes them while a local Whittle pilot is 0.5 '
        "or more, and 0 is the textbook estimator.",
    ),
}

RESCALED: Entries = TWO_STEP | {
    "method": (
        '{"aql", "ls"}',
        "How the line is fitted to expanding windows. Asymptotic quasi-likelihood weighs each "
        "point by the inverse of an estimate of its variance. It has less bias from short memory "
        "than least squares, but a wider spread, and usually the larger mean squared error.",
    ),
    "windows": (
        '{"expanding", "blocks"}',
        "The first values of the series, or the classical average over blocks. Blocks are fitted "
        "by least squares, with Anis and Lloyd's correction, whatever ``method`` is.",
    ),
    "min_window": ("int", "The smallest window. The others about double."),
    "max_window": ("int", "The largest window; by default the whole series."),
    "n_lags": (
        "int",
        "The lags in the quasi-likelihood's model of the variance; fewer if windows are few.",
    ),
}

FLUCTUATION: Entries = TWO_STEP | {
    "order": ("int", "The degree of the polynomial that is removed from each block."),
    "min_window": ("int", "The smallest window; by default 8, or more for a high order."),
    "max_window": ("int", "The largest window; by default a quarter of the series."),
}

TRANSFORMER: Entries = {
    "d": (
        'float, "auto", "adf", "stationary" or a sequence of them',
        'One value for all columns, or one for each. ``"auto"`` is the exact local Whittle '
        'estimate, which removes all the memory. ``"adf"`` is the smallest d, in steps of 0.01, '
        'whose output rejects a unit root at 5%. ``"stationary"`` is the smallest that brings the '
        "estimate two standard errors below 0.5.",
    ),
    "center": (
        '"auto", "first", "mean" or None',
        "What is subtracted before filtering, from the training rows, and added back by the "
        'inverse. ``"auto"`` is None for a numeric d. Otherwise it is the mean of a column whose '
        "estimate of d is below 0.5, and the first value of any other.",
    ),
    "window": (
        "int",
        "The number of weights kept, counting lag 0. By default the filter expands to all lags.",
    ),
    "tempering": ("float", "The rate at which the weights are damped."),
    "methods": (
        "sequence of str",
        "Names of functions in `skfima.memory`. They name the features, which are estimates of d. "
        '``"fgn_hurst"`` is the Hurst exponent of fractional Gaussian noise, by exact likelihood.',
    ),
    "options": (
        "dict",
        "From a method's name to a dict of its arguments. A list of such dicts gives a feature for "
        "each, named ``method_0``, ``method_1`` and so on.",
    ),
    "n_jobs": MODEL["n_jobs"],
}
"""The entries for the transformers, both scikit-learn's and sktime's."""

_SKLEARN_ATTRIBUTES: Entries = {
    "n_features_in_": ("int", "The number of columns of X in ``fit``."),
    "feature_names_in_": ("ndarray of str", "Their names, if X had names that are all strings."),
}
_TYPE_NAMES: dict[Any, str] = {Array: "ndarray", Any: "Series or ndarray"}
_ORDER = ("Parameters", "Returns", "Attributes", "See Also", "Notes", "References", "Examples")


def fill_docstring(shared: Entries) -> Callable[[_T], _T]:
    """A decorator that completes the Parameters and Attributes of a numpydoc docstring.

    The arguments are listed in the order of the signature. Each takes the docstring's own entry
    if there is one, or else the shared one. A class's attributes are those that its docstring
    lists, and then its properties whose names end in an underscore.
    """

    def decorate(target: Any) -> Any:
        if target.__doc__ is None:  # python -OO strips docstrings
            return target
        summary, *parts = re.split(r"\n\n(.+)\n-{3,}\n", inspect.cleandoc(target.__doc__))
        sections = dict(zip(parts[::2], parts[1::2], strict=True))
        sections["Parameters"] = _parameters(target, sections.get("Parameters", ""), shared)
        if inspect.isclass(target):
            sections["Attributes"] = _attributes(target, sections.get("Attributes", ""))
        titles = sorted(filter(sections.get, sections), key=_ORDER.index)
        blocks = [f"{title}\n{'-' * len(title)}\n{sections[title]}" for title in titles]
        target.__doc__ = "\n\n".join([summary, *blocks]) + "\n"
        return target

    return decorate


def _parameters(target: Any, section: str, shared: Entries) -> str:
    own, entries = _read(section), []
    for name, parameter in inspect.signature(target).parameters.items():
        if name in own:
            entries.append(own.pop(name))
        elif name in shared:
            kind, text = shared[name]
            entries.append(_entry(name, kind + _default(parameter), text))
    return "\n".join([*entries, *own.values()])  # numpydoc's validation reports what is left


def _attributes(cls: type, section: str) -> str:
    found: Entries = {}
    for base in reversed(cls.__mro__):
        for name, member in vars(base).items():
            if isinstance(member, property) and re.fullmatch(r"[a-z]\w*_", name):
                returned = member.fget.__annotations__["return"]
                kind = _TYPE_NAMES.get(returned) or returned.__name__
                found[name] = kind, member.__doc__ or ""
    if issubclass(cls, BaseEstimator):
        found |= _SKLEARN_ATTRIBUTES
    own = _read(section)
    rest = [_entry(name, *entry) for name, entry in found.items() if name not in own]
    return "\n".join([*own.values(), *rest])


def _read(section: str) -> dict[str, str]:
    """The text of each entry of a section, by name."""
    return {entry.split(" :")[0]: entry for entry in re.split(r"\n(?=\S)", section) if entry}


def _default(parameter: inspect.Parameter) -> str:
    if parameter.default is parameter.empty:
        return ""
    if parameter.default is None:
        return ", optional"
    return ", default=" + repr(parameter.default).replace("'", '"')


def _entry(name: str, kind: str, text: str) -> str:
    lines = textwrap.wrap(" ".join(text.split()), 84, break_on_hyphens=False)
    return "\n    ".join([f"{name} : {kind}", *lines])
