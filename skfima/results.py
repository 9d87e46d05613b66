"""The types that functions and methods return. Pickles name this module, so it does not move."""

import html
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

__all__ = ["BreakResult", "MemoryEstimate", "MultifractalResult", "SignificanceResult", "Summary"]

_WIDTH = 78
_LATEX = str.maketrans(
    {symbol: "\\" + symbol for symbol in "&%$#_{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\\": r"\textbackslash{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}"}
)


class MemoryEstimate(NamedTuple):
    """An estimate of the memory parameter. With ``axis``, a field has a float per series."""

    d: Any
    """The estimate, with any differences added back."""
    stderr: Any
    """Its asymptotic standard error; NaN where the method has none."""
    n_diffs: Any
    """The differences that were taken."""
    bandwidth: Any
    """The highest Fourier frequency used, as a count; None for a method that has none."""

    @property
    def hurst(self) -> Any:
        """The Hurst exponent, ``d + 0.5``."""
        return self.d + 0.5


class SignificanceResult(NamedTuple):
    """The outcome of a test."""

    statistic: float
    """The test statistic."""
    pvalue: float
    """The probability, under the null hypothesis, of a statistic at least as extreme."""


@dataclass(frozen=True, eq=False)
class BreakResult:
    """What `skfima.diagnostics.break_test` returns.

    Attributes
    ----------
    statistic : float
        Twice the gain in log-likelihood from a break at the best date.
    pvalue : float
        The share of series without a break whose statistic is as large, counting this one.
    label : object
        The label of the first row after the break; for an array, its position.
    size : float
        The step, or the change in the slope per step, on the scale of the model.
    d : float
        The estimate of d with the break.
    d_without : float
        The estimate without it, by the same likelihood.
    kind : str
        ``"level"`` or ``"slope"``.
    ratios : Series
        The statistic at each date that was tried.
    means : DataFrame
        The fitted mean of each observed row, ``with`` and ``without`` the break, on the scale of y.
    """

    statistic: float
    pvalue: float
    label: Any
    size: float
    d: float
    d_without: float
    kind: str
    ratios: pd.Series = field(repr=False)
    means: pd.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False)
class MultifractalResult:
    """What `skfima.memory.multifractal_fluctuation` returns.

    Attributes
    ----------
    hurst : Series
        The generalised Hurst exponent h(q), by q.
    fluctuations : DataFrame
        F, with a row for each window and a column for each q.
    spectrum : DataFrame
        The singularity strength ``alpha`` and its dimension ``f``, by q.
    width : float
        The range of h(q).
    """

    hurst: pd.Series = field(repr=False)
    fluctuations: pd.DataFrame = field(repr=False)
    spectrum: pd.DataFrame = field(repr=False)
    width: float


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """What ``summary()`` returns. It prints as a table, in a terminal and in a notebook.

    Attributes
    ----------
    title : str
        The model and its orders.
    facts : dict of str to str
        The sample, the method and the measures of fit.
    table : DataFrame
        Each parameter's estimate, standard error and 95% interval, then z and p against zero.
    notes : list of str
        The warnings that the fit gave, and the terms that are held fixed or not identified.
    """

    title: str
    facts: dict[str, str]
    table: pd.DataFrame
    notes: list[str]

    def _cells(self) -> pd.DataFrame:
        cells = self.table.map(_number)
        for name, digits in (("z", 2), ("p", 3)):
            if name in cells:
                cells[name] = self.table[name].map(f"{{:.{digits}f}}".format)
        return cells.where(self.table.notna(), "-")

    def to_latex(self) -> str:
        """The table of parameters, for a document that uses the booktabs package.

        Returns
        -------
        str
            A ``tabular`` environment.
        """
        cells = self._cells()

        def line(name: str, values: Iterable[str]) -> str:
            return " & ".join([_latex_text(name), *values]) + r" \\"

        def number(cell: str) -> str:
            return (
                "--"
                if cell == "-"
                else "$" + re.sub(r"e\+?(-?)0?(\d+)", r"\\times 10^{\1\2}", cell) + "$"
            )

        return "\n".join(
            [
                rf"\begin{{tabular}}{{l{'r' * cells.shape[1]}}}",
                r"\toprule",
                line("", map(_latex_text, cells.columns)),
                r"\midrule",
                *(line(str(name), map(number, row)) for name, *row in cells.itertuples()),
                r"\bottomrule",
                "\\end{tabular}\n",
            ]
        )

    def __repr__(self) -> str:
        margin = max(map(len, self.facts)) + 2
        facts = [
            textwrap.fill(f"{key:<{margin}}{value}", _WIDTH, subsequent_indent=" " * margin)
            for key, value in self.facts.items()
        ]
        table = self._cells().to_string(col_space=10)
        notes = [textwrap.fill(f"* {note}", _WIDTH, subsequent_indent="  ") for note in self.notes]
        rule, edge = "-" * _WIDTH, "=" * _WIDTH
        return "\n".join([self.title, edge, *facts, rule, table, edge, *notes])

    def _repr_html_(self) -> str:
        facts = pd.Series(self.facts).to_frame().to_html(header=False)
        table = self._cells().to_html()
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return f"<div><h4>{html.escape(self.title)}</h4>{facts}{table}{notes}</div>"


def _latex_text(name: str) -> str:
    r"""The name as LaTeX that prints it unchanged.

    Empty braces part the pairs that would be joined into a dash or a quotation mark. They also
    precede a leading ``[`` or ``*``, which the ``\\`` of the row before would take as its argument.
    """
    text = " ".join(name.split()).translate(_LATEX)
    return re.sub(r"^(?=[\[*])|(?<=([-',]))(?=\1)", "{}", text)


def _number(value: float) -> str:
    return f"{value:.4f}" if 1e-3 <= abs(value) < 1e6 or not value else f"{value:.3e}"
