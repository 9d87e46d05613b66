"""Earlier stored formats, rewritten as the current one. This is plain data in and out."""

import numpy as np

from skfima._fitted.storage.grids import State, decode_array, decode_grid, encode_array

_MODEL_COLUMNS = ("family", "p", "q", "d", "tempering")


def current_fit(state: State, version: int) -> State:
    """Convert a stored fit to the current format, through each later format in turn."""
    for migrate in (_from_format_1, _from_format_2)[version - 1 :]:
        state = migrate(state)
    return state


def _from_format_2(old: State) -> State:
    """Convert a fit from format 2 to format 3.

    Format 2 kept no polynomial beyond its trend, no closed slot on its grid, and no law for its
    errors. The fit gets none of them, and so it forecasts what it did. It had one period at most.
    """
    plain = {
        "n_powers": 0,
        "is_capped": False,
        "volatility": None,
        "events": None,
        "n_latest": None,
    }
    periods = (old["period"],) * bool(old["period"])
    seasons = {"periods": periods, "seasonal_lags": periods * old["seasonal_diffs"]}
    if posterior := old["posterior"]:  # a forecast rested on more draws
        length = decode_grid(old["record"]).values.shape[1]
        old = old | {"posterior": posterior | {"n_thinned": min(max(1_000_000 // length, 32), 128)}}
    return old | plain | seasons | {"lag_period": 0, "closed": []}


def _from_format_1(old: State) -> State:
    """Convert a fit from format 1 to format 2.

    Format 1 gave every model a tempering, 0 for none, and kept the rest in ``details``.
    """
    template, details = old["template"], old["details"]
    tempered = template["tempering"] != 0
    noise = ("d", "tempering") if tempered else ("d",)

    def by_term(process: State) -> State:
        return {name: (process[name],) for name in noise} | {k: process[k] for k in ("ar", "ma")}

    covariance = decode_array(old["covariance"])
    if not tempered:
        covariance = np.delete(np.delete(covariance, 1, axis=0), 1, axis=1)
    free = {"ar": (None,) * template["p"], "ma": (None,) * template["q"]}
    selection = None
    if "results" in details:
        selection = details["criterion"], [_candidate(row) for row in details["results"]]
    return old | {
        "family": "ARTFIMA" if tempered else "ARFIMA",
        "held": by_term(template | {name: template[name] or free[name] for name in free}),
        "process": by_term(old["process"]),
        "covariance": encode_array(covariance),
        "modes": [(by_term(mode), loglik) for mode, loglik in old["modes"]],
        "warnings": old["notes"],
        "method": details["method"],
        "n_observed": None,
        "waves": [],
        "boxcox": None,
        "lags": {},
        "period": 0,
        "seasonal_diffs": 0,
        "is_robust": False,
        "windows": (),
        "posterior": None,
        "is_applied": False,
        "bound_path": details.get("d_max_path", []),
        "bandwidth": details.get("bandwidth"),
        "selection": selection,
    }


def _candidate(row: State) -> State:
    scores = dict(row)
    model = {name: scores.pop(name) for name in _MODEL_COLUMNS}
    warnings, error = scores.pop("warnings"), scores.pop("error")
    return {"model": model, "scores": scores, "warnings": warnings, "error": error}
