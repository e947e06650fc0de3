"""The market models on real prices: twenty US financial firms, and four Argentine banks."""

from pathlib import Path

import pandas as pd
import pytest


def loaded(new_space, folder):
    space = new_space()
    space.settings(Path(__file__).with_name(f"{folder.name}.toml").read_text())
    for path in sorted((folder / "forms").iterdir()):
        space.file(path.name, path.read_bytes())
    return space


@pytest.fixture(scope="module")
def us(new_space, real_data):
    space = loaded(new_space, real_data / "us")
    for period in ("2006-12", "2008-06", "2008-08", "2008-09", "2008-12", "2018-12"):
        space.run("--period", period, "--only", "macro")
    return space


@pytest.fixture(scope="module")
def argentina(new_space, real_data):
    space = loaded(new_space, real_data / "argentina")
    for period in ("2018-12", "2019-07", "2019-08"):
        space.run("--period", period, "--only", "macro")
    return space


def distances(space, period):
    return pd.Series(
        space.pairs("SELECT entity, distance FROM cca WHERE level = 'bank' AND period = ?", period)
    )


def test_the_firms_that_failed_in_2008_were_nearest_to_distress(us, real_data):
    assert list(distances(us, "2008-06").nsmallest(3).index) == ["LEH", "FMCC", "FNMA"]
    assert set(distances(us, "2008-08").nsmallest(4).index) == {"LEH", "FMCC", "FNMA", "AIG"}
    cds = pd.read_csv(real_data / "us" / "cds.csv")
    spreads = cds[cds.iloc[:, 0].str.startswith("2008-06")].set_index("bank").iloc[:, -1]
    assert distances(us, "2008-06").corr(spreads, method="spearman") < -0.6


@pytest.mark.parametrize("period", ["2008-09", "2008-12"])
def test_lehman_is_skipped_once_its_prices_end(us, period):
    row = us.row("FROM model_status WHERE model = 'cca' AND entity = 'LEH' AND period = ?", period)
    assert (row["status"], "2008-09-15" in row["reason"]) == ("skipped", True)
    assert len(distances(us, period)) == 19


def test_argentinas_crash_of_august_2019_is_a_fall_and_not_a_split(argentina):
    assert list(distances(argentina, "2019-08") < distances(argentina, "2019-07") - 1) == [True] * 4
    assert argentina.rows("FROM findings WHERE message LIKE '%split%'") == []
    deposits = argentina.row(
        "FROM form_balance WHERE period = '2019-08' AND bank = 'BMA' AND item = 'deposits'"
    )
    assert (
        argentina.row("FROM cca WHERE period = '2019-08' AND entity = 'BMA'")["barrier"]
        == deposits["amount"] / 8
    )


def falls(space, period):
    sql = (
        "SELECT entity, lowest_distance FROM shock_summary WHERE scenario = 'global' AND level = 'bank' "
        "AND period = ?"
    )
    return distances(space, period) - pd.Series(space.pairs(sql, period))


@pytest.mark.parametrize("period", ["2006-12", "2008-12", "2018-12"])
def test_the_global_shock_lowers_every_us_firms_distance_by_a_plausible_amount(us, period):
    assert falls(us, period).between(0.1, 2).all()


def test_a_shock_is_milder_where_a_variable_just_misses_selection_and_a_finding_says_so(us):
    p_value = us.row(
        "SELECT min(p_value) AS p FROM asset_drivers WHERE period = '2008-06' AND variable = 'vix'"
    )
    assert 0.1 < p_value["p"] < 0.105
    assert us.rows("FROM findings WHERE period = '2008-06' AND message LIKE '%global cannot move%vix%'")
    fall = falls(us, "2008-06")
    assert fall["JPM"] == pytest.approx(0.09, abs=0.005)
    assert fall.drop("JPM").between(0.1, 2).all()


def test_argentinas_factors_and_shocks_in_2018(argentina):
    shares = argentina.pairs("SELECT factor, variance_share FROM factors WHERE period = '2018-12'")
    assert 3 <= len(shares) <= 6
    assert 0.5 < sum(shares.values()) < 0.8
    sql = (
        "SELECT entity, lowest_distance FROM shock_summary WHERE scenario = 'domestic' AND level = 'bank' "
        "AND period = '2018-12'"
    )
    lowest = pd.Series(argentina.pairs(sql))
    assert sorted(lowest.index) == ["BBAR", "BMA", "GGAL"]  # SUPV was listed in 2016
    assert (lowest < distances(argentina, "2018-12")[lowest.index]).all()


def test_argentinas_international_shock_is_flagged_as_good_news_and_no_us_shock_is(us, argentina):
    flagged = (
        "SELECT DISTINCT message_values ->> 'scenario' AS name FROM findings WHERE message LIKE '%stress:%'"
    )
    assert argentina.rows(flagged) == [{"name": "international"}]
    assert us.rows(flagged) == []
