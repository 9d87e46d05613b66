"""Names are text in ``Summary.to_latex``."""

import pandas as pd
import pytest

from skfima import ARFIMA, simulate


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("[kg] mass", "{}[kg] mass"),
        (" [kg]", "{}[kg]"),
        ("mass [kg]", "mass [kg]"),
        ("*promo", "{}*promo"),
        ("age<5", r"age\textless{}5"),
        ("a>b|c", r"a\textgreater{}b\textbar{}c"),
        ("a---b", "a-{}-{}-b"),
        ("f''", "f'{}'"),
        ("!`", r"!\textasciigrave{}"),
        ("two\n\nlines", "two lines"),
        ("cost_$ {%}", r"cost\_\$ \{\%\}"),
    ],
)
def test_a_name_is_not_read_as_a_command(name, latex):
    X = pd.DataFrame({name: simulate(50, random_state=1)})
    table = ARFIMA().fit(X, simulate(50, random_state=0)).summary().to_latex()
    assert f"\\\\\n{latex} & $" in table
