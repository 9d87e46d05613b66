"""Choose p and q with GridSearchCV: by held-out log density, and by BIC. The truth is (1, 0)."""

import pandas as pd
from matplotlib import pyplot
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

from examples.support import save
from skfima import ARFIMA, simulate
from skfima.metrics import bic_scorer

y = simulate(1_500, d=1.2, ar=[-0.6], random_state=0)
grid = {"p": [0, 1, 2], "q": [0, 1]}
everything = [(range(len(y)), range(len(y)))]
searches = {
    "held-out log density": GridSearchCV(ARFIMA(), grid, cv=TimeSeriesSplit(3)),
    "minus BIC": GridSearchCV(ARFIMA(), grid, cv=everything, scoring=bic_scorer),
}

figure, axes = pyplot.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
for (name, search), ax in zip(searches.items(), axes, strict=True):
    print(f"By {name}: {search.fit(y).best_params_}, d = {search.best_estimator_.d_:.3f}")
    scores = pd.DataFrame(search.cv_results_).pivot_table("mean_test_score", "param_p", "param_q")
    scores.rename_axis(columns="q").plot(
        ax=ax, marker="o", xticks=grid["p"], xlabel="p", ylabel=name
    )
save(figure, "grid_search")
