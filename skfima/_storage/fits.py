"""A fitted model as plain data. The keys here are the stored format: never rename one."""

from typing import Any

from skfima import exceptions
from skfima._estimators.fitted import FitResult, Training
from skfima._fitting.estimate import Estimate, PendingWarning
from skfima._fitting.space import Specification
from skfima._process.model import Process
from skfima._storage.grids import (
    State,
    decode_array,
    decode_grid,
    encode_array,
    encode_grid,
    encode_name,
)

_PROCESS = ("d", "ar", "ma", "tempering")
_TEMPLATE = ("p", "q", "d", "tempering", "ar", "ma")


def encode_fitted(fitted: FitResult) -> State:
    training, estimate = fitted.training, fitted.estimate
    return {
        "record": encode_grid(training.record),
        "trend": training.trend,
        "regressors": training.regressors,
        "as_pandas": training.as_pandas,
        "name": encode_name(training.name),
        "process": _fields(estimate.process, _PROCESS),
        "sigma2": float(estimate.sigma2),
        "n_diffs": int(estimate.n_diffs),
        "template": _fields(estimate.template, _TEMPLATE),
        "covariance": encode_array(estimate.covariance),
        "modes": [(_fields(mode, _PROCESS), loglik) for mode, loglik in estimate.modes],
        "restricted": estimate.restricted,
        "notes": [(note.category.__name__, note.message) for note in estimate.notes],
        "details": estimate.details,
    }


def decode_fitted(state: State) -> FitResult:
    training = Training(
        decode_grid(state["record"]),
        state["trend"],
        state["regressors"],
        state["as_pandas"],
        state["name"],
    )
    estimate = Estimate(
        Process(**state["process"]),
        state["sigma2"],
        state["n_diffs"],
        Specification(**state["template"]),
        decode_array(state["covariance"]),
        tuple((Process(**mode), loglik) for mode, loglik in state["modes"]),
        state["restricted"],
        tuple(
            PendingWarning(getattr(exceptions, name), message) for name, message in state["notes"]
        ),
        state["details"],
    )
    return FitResult(training, estimate)


def _fields(source: Any, names: tuple[str, ...]) -> State:
    return {name: getattr(source, name) for name in names}
