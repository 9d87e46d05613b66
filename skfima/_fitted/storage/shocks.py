"""The law of a fit's errors as plain data. The keys here are the stored format."""

import numpy as np

from skfima._fitted.storage.grids import State, decode_array, encode_array
from skfima._inference.variance.volatility import Covariances, MeanFit, Volatility
from skfima._model.mean import Wave
from skfima._model.shocks.law import DYNAMICS, TAILS, Shocks
from skfima._model.shocks.parts import Part
from skfima._model.shocks.seasonal import SeasonalVariance


def encode_volatility(volatility: Volatility) -> State:
    shocks, mean = volatility.shocks, volatility.mean

    def named(part: Part) -> tuple[str, tuple[float, ...]]:
        return part.name, tuple(map(float, part.values))

    return {
        "dynamics": named(shocks.dynamics),
        "tails": named(shocks.tails),
        "season": named(shocks.season)[1],
        "waves": [tuple(wave) for wave in shocks.season.waves],
        "shifts": [(period, float(shift)) for period, shift in shocks.season.shifts],
        "start": float(volatility.start),
        "covariances": encode_array(np.array(volatility.covariances)),
        "mean": mean and [encode_array(np.array(field)) for field in mean],
    }


def decode_volatility(state: State) -> Volatility:
    (dynamics, of_dynamics), (tails, of_tails) = state["dynamics"], state["tails"]
    waves = tuple(Wave(*wave) for wave in state["waves"])
    season = SeasonalVariance(state["season"], waves, tuple(state["shifts"]))
    mean = None
    if state["mean"]:
        coefficients, covariances = map(decode_array, state["mean"])
        mean = MeanFit(coefficients, Covariances(*covariances))
    return Volatility(
        Shocks(DYNAMICS[dynamics](of_dynamics), season, TAILS[tails](of_tails)),
        Covariances(*decode_array(state["covariances"])),
        state["start"],
        mean,
    )
