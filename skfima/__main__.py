"""``python -m skfima``: the Nile minima, fitted by exact likelihood and forecast."""

from skfima import ARFIMA
from skfima.datasets import load_nile_minima


def main() -> None:
    model = ARFIMA().fit(load_nile_minima())
    print(model.summary())
    print("\nThe bound on d, chosen from the data:")
    print(model.d_max_path_.round(4).to_string(index=False))
    print("\nThe next ten years, with 95% intervals:")
    print(model.forecast(10).to_frame("forecast").join(model.forecast_interval(10)).round(1))


if __name__ == "__main__":
    main()
