"""The model in time order: a causal filter, and a low-rank correction to what it leaves."""

import numpy as np

from skfima._model.factors import Factors
from skfima._solvers.algebra import BLOCK, cholesky, solve
from skfima._typing import Array


class CausalForm:
    """It writes ``length`` values of x as a state, followed by ``e = z + loadings' eta``.

    z is white. The latent eta has the prior information matrix `information`. Its first part is
    the core's presample. Its second part conditions on the AR state; that removes variance, so
    its block of the information is negative. Kalman's (1960) update holds with either sign.
    """

    def __init__(self, factors: Factors, length: int) -> None:
        self.core, self.ar_state = core, ar_state = factors.stationary_parts(length)
        rank, reach = core.presample.shape
        self.loadings = np.zeros((rank + ar_state.order, core.length))
        self.loadings[:rank, :reach] = core.presample
        self.loadings[rank:] = core.filter(ar_state.cross)
        self.information = np.eye(len(self.loadings))
        self.information[rank:, rank:] = -ar_state.covariance

    def filter(self, x: Array) -> tuple[Array, Array]:
        """Return the prior information vector of eta for each column, and that column's e."""
        state, u = self.ar_state.split(x)
        evidence = np.vstack([np.zeros((len(self.core.presample), len(x))), -state.T])
        return evidence, self.core.filter(u)

    def innovations(self, x: Array) -> tuple[Array, Array]:
        """The standardised one-step errors of each column, and their standard deviations."""
        evidence, e = self.filter(x)
        information, p = self.information.copy(), self.ar_state.order
        result = np.hstack([x[:, :p], e])
        scale = np.concatenate([np.empty(p), self.core.scale])
        if p:
            # A stationary covariance reads the same backwards, so the state's basis, reversed,
            # is triangular in time order.
            root = cholesky(self.ar_state.covariance)
            result[:, :p] = solve(root, self.ar_state.state(x[:, p - 1 :: -1]).T, transposed=True).T
            scale[:p] = root.diagonal() / self.ar_state.basis[:, ::-1].diagonal()
        active = np.flatnonzero(self.loadings.any(axis=0))
        for start in range(0, active[-1] + 1 if len(active) else 0, BLOCK):
            loadings, block = self.loadings[:, start : start + BLOCK], e[:, start : start + BLOCK]
            gain = np.linalg.solve(information, loadings)
            root = cholesky(np.eye(loadings.shape[1]) + loadings.T @ gain)
            rows = slice(p + start, p + start + BLOCK)
            result[:, rows] = solve(root, block.T - gain.T @ evidence, transposed=True).T
            scale[rows] *= root.diagonal()
            information += loadings @ loadings.T
            evidence += loadings @ block.T
        return result, scale
