"""How often values that are missing by chance pass for a calendar.

Labels are dropped from a regular index, singly or in outages with a mean length of six steps. A
reading is false if it puts any row in another place than the one that it came from.
"""

import numpy as np
import pandas as pd

from examples.support import gather, markdown, replications
from skfima._input.calendar.timeline import Timeline

FREQUENCIES = ("5min", "h", "D", "W", "MS")
LENGTHS = (30, 100, 1_000, 5_000)
SHARES = (0.02, 0.1, 0.3)


def kept_rows(n, share, mean_length, rng):
    """By a Markov chain of present and absent labels, whose runs have geometric lengths."""
    if mean_length == 1:
        return np.flatnonzero(rng.random(n) > share)
    means = [mean_length * (1 - share) / share, mean_length]
    runs = rng.geometric(1 / np.tile(means, n))
    return np.flatnonzero(np.repeat(np.tile([True, False], n), runs)[:n])


def readings(freq, n, count):
    rng, rows = np.random.default_rng([FREQUENCIES.index(freq), n]), []
    labels = pd.date_range("1700-01-01", periods=n + 500, freq=freq)
    for share in SHARES:
        for kind, mean_length in (("singly", 1), ("in outages", 6)):
            for _ in range(count):
                kept = kept_rows(n, share, mean_length, rng)
                try:
                    positions = Timeline.of(labels[kept + rng.integers(500)]).positions
                except ValueError:
                    continue
                is_false = not np.array_equal(positions, kept - kept[0])
                rows.append({"freq": freq, "n": n, "missing": kind, "false": is_false})
    return rows


if __name__ == "__main__":
    count = replications(100)
    found = gather(readings, [(freq, n, count) for freq in FREQUENCIES for n in LENGTHS])
    table = found.pivot_table("false", ["missing", "freq"], "n", sort=False) * 100
    print(markdown(table.reset_index(), 1))
    for name, part in found.groupby("n"):
        print(f"n = {name}: {part['false'].sum()} false of {len(part):,}")
