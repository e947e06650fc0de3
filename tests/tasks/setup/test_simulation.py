import pandas as pd
import pytest

from schemas.settings.history import settings_history_of
from tasks.setup.simulation.forms import simulated_forms


def test_the_seed_fixes_every_figure():
    first, again, other = simulated_forms(0), simulated_forms(0), simulated_forms(1)
    for name in first:
        pd.testing.assert_frame_equal(first[name], again[name])
    assert not first["balance"].equals(other["balance"])


def test_both_sides_of_the_liquidity_form_are_the_balance_sheet():
    forms, lines = simulated_forms(), settings_history_of({}).base.liquidity.lines
    balance = forms["balance"].pivot(index=["period", "bank"], columns="item", values="amount")
    kind = forms["liquidity"]["line"].map(lambda line: lines[line].kind)
    for kinds in (["liquid", "loan", "stable_use"], ["deposit", "funding", "stable_source"]):
        side = forms["liquidity"][kind.isin(kinds)].groupby(["period", "bank"])["amount"].sum()
        assert list(side) == pytest.approx(list(balance["total_assets"]))
