"""A fitted model as plain data. The keys here are the stored format: never rename one."""

import dataclasses

import numpy as np

from skfima import exceptions
from skfima._fitted.averaged import result_for
from skfima._fitted.result import FitResult
from skfima._fitted.storage.grids import (
    State,
    decode_array,
    decode_grid,
    encode_array,
    encode_grid,
    encode_name,
)
from skfima._fitted.storage.migration import current_fit
from skfima._fitted.storage.shocks import decode_volatility, encode_volatility
from skfima._fitted.training import Training
from skfima._inference.bayes.models import LaggedStructure, Model, Structure
from skfima._inference.bayes.posterior import Posterior, Sample
from skfima._inference.estimate import (
    BoundTrial,
    CandidateRow,
    Estimate,
    MethodKind,
    Mode,
    Selection,
)
from skfima._input.events import Events, Source
from skfima._model.fractional import FractionalNoise
from skfima._model.fractional_gaussian import FractionalGaussian
from skfima._model.mean import MeanTerms, Wave
from skfima._model.noise import Noise
from skfima._model.process import Process
from skfima._model.scales import BoxCox, scale_with
from skfima._model.specification import Specification
from skfima._model.tempered import TemperedNoise
from skfima._model.terms import LagPolynomial, seasonal_name
from skfima._warnings import PendingWarning

NOISES: dict[str, type[Noise]] = {
    noise.family: noise for noise in (FractionalNoise, TemperedNoise, FractionalGaussian)
}


def encode_result(result: FitResult) -> State:
    training, estimate, spec = result.training, result.estimate, result.estimate.spec

    def by_term(process: Process) -> State:
        vector = spec.vector(process).tolist()
        return {name: tuple(vector[part]) for name, part in spec.slices.items()}

    selection = estimate.selection
    return {
        "record": encode_grid(training.grid),
        "lag_period": training.grid.lag_period,
        "closed": training.grid.closed.tolist(),
        "trend": estimate.mean.trend,
        "n_powers": estimate.mean.n_powers,
        "is_capped": estimate.is_capped,
        "waves": [tuple(wave) for wave in estimate.mean.waves],
        "boxcox": training.scale.power if isinstance(training.scale, BoxCox) else None,
        "regressors": training.regressors,
        "events": _encode_events(training.events),
        "as_pandas": training.as_pandas,
        "name": encode_name(training.name),
        "family": spec.noise.family,
        "held": {term.name: term.held for term in spec.terms},
        "lags": {term.name: term.powers for term in spec.polynomials},
        "periods": spec.periods,
        "seasonal_lags": spec.seasonal_lags,
        "process": by_term(estimate.process),
        "sigma2": float(estimate.sigma2),
        "n_diffs": int(estimate.n_diffs),
        "covariance": encode_array(estimate.covariance),
        "modes": [(by_term(mode.process), mode.loglik) for mode in estimate.modes],
        "restricted": estimate.restricted,
        "warnings": [(warning.category.__name__, warning.message) for warning in estimate.warnings],
        "explain_misfit": [warning.explains_misfit for warning in estimate.warnings],
        "method": estimate.method.value,
        "n_observed": estimate.n_observed,
        "bound_path": [trial._asdict() for trial in estimate.bound_path],
        "bandwidth": estimate.bandwidth,
        "is_robust": estimate.is_robust,
        "windows": estimate.windows,
        "posterior": estimate.posterior and _encode_posterior(estimate.posterior),
        "volatility": estimate.volatility and encode_volatility(estimate.volatility),
        "n_latest": estimate.n_latest,
        "is_applied": estimate.is_applied,
        "selection": selection and (selection.criterion, [row._asdict() for row in selection.rows]),
    }


def decode_result(state: State, version: int) -> FitResult:
    state = current_fit(state, version)
    held = state["held"]

    def polynomial(name: str, period: int = 1) -> LagPolynomial:
        return LagPolynomial.of(name, held.get(name, ()), state["lags"].get(name), period)

    noise = NOISES[state["family"]]
    values = {name: held[name][0] for name in ("d", *(shape.name for shape in noise.shapes))}
    spec = Specification.of(noise, polynomial("ar"), polynomial("ma"), **values)
    for index, period in enumerate(state["periods"]):
        ar, ma = (polynomial(seasonal_name(side, index), period) for side in ("ar", "ma"))
        spec = spec.with_season(ar, int(period in state["seasonal_lags"]), ma, period)

    def process(by_term: State) -> Process:
        return spec.process(np.concatenate([by_term[term.name] for term in spec.terms]))

    selection = None
    if state["selection"]:
        criterion, rows = state["selection"]
        selection = Selection(criterion, tuple(CandidateRow(**row) for row in rows))
    training = Training(
        dataclasses.replace(
            decode_grid(state["record"]),
            lag_period=state["lag_period"],
            closed=np.array(state["closed"], int),
        ),
        state["regressors"],
        state["as_pandas"],
        state["name"],
        scale_with(state["boxcox"]),
        _decode_events(state["events"]) if state["events"] else Events(),
    )
    estimate = Estimate(
        spec,
        MeanTerms(state["trend"], tuple(Wave(*wave) for wave in state["waves"]), state["n_powers"]),
        process(state["process"]),
        state["sigma2"],
        state["n_diffs"],
        decode_array(state["covariance"]),
        tuple(Mode(process(mode), loglik) for mode, loglik in state["modes"]),
        state["restricted"],
        _decode_warnings(state),
        MethodKind(state["method"]),
        state["n_observed"],
        tuple(BoundTrial(**trial) for trial in state["bound_path"]),
        state["bandwidth"],
        selection,
        state["is_robust"],
        state["is_applied"],
        state["windows"],
        state["is_capped"],
        _decode_posterior(state["posterior"]) if state["posterior"] else None,
        decode_volatility(state["volatility"]) if state["volatility"] else None,
        state["n_latest"],
    )
    return result_for(training, estimate)


def _encode_events(events: Events) -> State | None:
    sources, days = [tuple(each) for each in events.sources], events.days.items()
    state = {
        "sources": sources,
        "days": {k: own.tolist() for k, own in days},
        "years": events.years,
    }
    return state if sources else None


def _decode_events(state: State) -> Events:
    days = {name: np.array(own, int) for name, own in state["days"].items()}
    return Events(tuple(Source(*each) for each in state["sources"]), days, state["years"])


def _encode_posterior(posterior: Posterior) -> State:
    samples = [
        (dataclasses.astuple(structure), trend, power, [encode_array(part) for part in sample])
        for (structure, trend, power), sample in posterior.samples.items()
    ]
    return {
        "samples": samples,
        "degrees": int(posterior.degrees),
        "ess": posterior.ess,
        "n_thinned": posterior.n_thinned,
    }


def _decode_posterior(state: State) -> Posterior:
    samples = {
        Model((LaggedStructure if structure[4:] else Structure)(*structure), trend, power): Sample(
            *map(decode_array, parts)
        )
        for structure, trend, power, parts in state["samples"]
    }
    return Posterior(samples, state["degrees"], state["ess"], state["n_thinned"])


def _decode_warnings(state: State) -> tuple[PendingWarning, ...]:
    """The warnings. In a state that does not say which explain a misfit, those of a bound do."""
    stored = state["warnings"]
    flags = state.get("explain_misfit", [name == "BoundaryWarning" for name, _ in stored])
    return tuple(
        PendingWarning(getattr(exceptions, name), text, explains_misfit=flag)
        for (name, text), flag in zip(stored, flags, strict=True)
    )
