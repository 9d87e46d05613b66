"""What a notebook shows and completes, without a pass over the series."""

from collections.abc import Iterable
from typing import Any

from sklearn.base import BaseEstimator

from skfima._fitted.storage.estimators import Stored

_FROM_THE_ESTIMATE = (
    *("d_", "hurst_", "tempering_", "ar_", "ma_", "seasonal_ar_", "seasonal_ma_", "seasons_"),
    *("sigma2_", "variance_", "dist_", "n_diffs_", "d_max_", "bandwidth_"),
    *("n_features_in_", "feature_names_in_"),
)


class QuickDisplay(Stored):
    """A mixin that lists and shows an estimator without computing its lazy attributes.

    scikit-learn would evaluate every one of them.
    """

    def __dir__(self) -> Iterable[str]:
        def is_lazy(name: str) -> bool:
            return isinstance(getattr(type(self), name, None), property) and name.endswith("_")

        is_fitted = self.__sklearn_is_fitted__()
        names = object.__dir__(self)
        return [name for name in names if (is_fitted and is_lazy(name)) or hasattr(self, name)]

    def _get_fitted_attr_html(self, *args: Any, **kwargs: Any) -> Any:
        """The diagram's table of fitted attributes, for which scikit-learn has no public hook."""
        shown = BaseEstimator()
        vars(shown).update({k: getattr(self, k) for k in _FROM_THE_ESTIMATE if hasattr(self, k)})
        return shown._get_fitted_attr_html(*args, **kwargs)  # noqa: SLF001
