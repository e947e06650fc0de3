"""The model `macro`, on simulated banks whose exposures are known."""

import numpy as np
import pandas as pd
import pytest

from tests.tasks.models.markets import liabilities, prices, series, statuses

DAYS = pd.bdate_range("2016-01-01", "2024-05-31")
MONTHS = pd.date_range("2016-01-31", "2024-05-31", freq="ME")
SETTINGS = """
cca.barrier = "liabilities"
[macro]
selection = "all"
[macro.variables]
dollar = { transform = "log_change", adverse = "up", origin = "domestic" }
spread = { transform = "log_change" }
oil = { transform = "log_change", adverse = "down", origin = "international" }
copper = { transform = "log_change" }
"""


def filled(study, settings=""):
    home, abroad, *noise = np.random.default_rng(0).normal(0, 0.01, (9, len(DAYS)))
    moves = {
        "dollar": home,
        "spread": home + 0.3 * noise[0],
        "oil": abroad,
        "copper": abroad + 0.4 * noise[1],
    }
    study.file(
        "series.csv",
        series(DAYS, risk_free_rate=0.02, **{name: np.exp(one.cumsum()) for name, one in moves.items()}),
    )
    exposures = {"IMPORTER": 0.3 * noise[2] - home, "DRILLER": 0.3 * noise[3] + abroad}
    tables = [prices(bank, 20 * np.exp(0.7 * one.cumsum()), DAYS) for bank, one in exposures.items()]
    study.file(
        "prices.csv", pd.concat([*tables, prices("NEW", 20 * np.exp(noise[4][-400:].cumsum()), DAYS[-400:])])
    )
    study.file("balance.csv", liabilities([*exposures, "NEW"], DAYS))
    study.settings(SETTINGS + settings)
    return study


@pytest.fixture(scope="module")
def ran(new_study):
    study = filled(new_study())
    study.run("macro")
    return study


def falls(study, scenario):
    sql = (
        "SELECT entity, cca.distance - path.distance FROM shock_paths path JOIN cca USING (entity) WHERE "
        "month = 0 AND scenario = ?"
    )
    return study.pairs(sql, scenario)


def test_the_exposed_bank_falls_under_its_shock_and_the_other_does_not(ran):
    for scenario, exposed, other in (
        ("domestic", "IMPORTER", "DRILLER"),
        ("international", "DRILLER", "IMPORTER"),
    ):
        fall = falls(ran, scenario)
        assert fall[exposed] > 0.15
        assert abs(fall[other]) < fall[exposed] / 4


def test_a_short_bank_gets_a_reason_and_stays_in_the_big_bank(ran):
    status = statuses(ran, "macro")
    assert status["NEW"][0] == "skipped"
    assert "36 are needed" in status["NEW"][1]
    assert status["system"][0] == "ok"
    assert "weighted_pd leaves out NEW" in status["system"][1]
    paths = ran.rows("FROM shock_paths WHERE scenario = 'global' AND month = 3 ORDER BY level")
    weighted = np.average([row["pd"] for row in paths[:2]], weights=[row["assets"] for row in paths[:2]])
    assert [row["weighted_pd"] for row in paths] == [None, None, pytest.approx(weighted)]
    assert ran.pairs("SELECT entity, count(*) FROM simulation WHERE measure = 'weighted_pd' GROUP BY 1") == {
        "system": 24 * 7
    }


def test_a_reverse_stress_move_fed_back_reaches_the_pd_and_the_seed_repeats_the_simulation(ran, study):
    moves = ran.pairs("SELECT variable, sigmas FROM reverse_stress WHERE entity = 'IMPORTER'")
    shocks = ", ".join(f"{name} = {sigmas!r}" for name, sigmas in moves.items())
    filled(
        study,
        f"[macro.scenarios.back]\nshocks = {{ {shocks} }}\n[macro.scenarios.wild]\nshocks = "
        f"{{}}\nvolatility_multiplier = 2.0",
    )
    study.run("macro")
    reached = study.row("FROM shock_paths WHERE entity = 'IMPORTER' AND scenario = 'back' AND month = 0")
    assert reached["pd"] == pytest.approx(0.05)
    assert falls(study, "wild")["DRILLER"] > 1
    sql = "SELECT * EXCLUDE run_id FROM simulation ORDER BY ALL"
    assert study.rows(sql) == ran.rows(sql)


def test_unfit_variables_are_dropped_by_name_and_a_gap_is_told(study):
    names = ("flat", "late", "short", "gappy", "twin_of_gappy")
    filled(study, "\n".join(f'{name} = {{ transform = "change" }}' for name in names))
    values = pd.Series(np.random.default_rng(1).normal(size=len(MONTHS)))
    gappy = values.where(MONTHS != "2020-03-31")
    rows = series(
        MONTHS, flat=1.0, late=values.shift(-1), short=values.shift(80), gappy=gappy, twin_of_gappy=gappy
    )
    study.file("more.csv", rows.dropna())
    study.run("macro")
    told = " ".join(row["message"] for row in study.rows("FROM findings WHERE model = 'macro'"))
    for words in (
        "flat was dropped: it is constant",
        "late was dropped: it is late",
        "short was dropped: it is too short",
        "it duplicates gappy",
        "no figure for 2020-03, 2020-04",
    ):
        assert words in told
    assert {row["variable"] for row in study.rows("FROM stationarity")} == {
        "dollar",
        "spread",
        "oil",
        "copper",
        "gappy",
    }


def test_an_unstable_var_is_recorded_and_has_no_paths(study):
    filled(study, "\n".join(f'boom{n} = {{ transform = "level" }}' for n in range(3)))
    noise = np.random.default_rng(1).normal(size=(3, len(MONTHS)))
    study.file(
        "more.csv",
        series(MONTHS, **{f"boom{n}": 1.1 ** np.arange(len(MONTHS)) + 5 * noise[n] for n in range(3)}),
    )
    assert "The variable boom0 is not stationary" in study.run("macro")
    assert study.pairs("SELECT entity, stable FROM var_models") == dict.fromkeys(
        ["DRILLER", "IMPORTER", "system"], False
    )
    assert "unstable" in statuses(study, "macro")["DRILLER"][1]
    assert study.rows("FROM shock_paths") == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('dolar = { transform = "level" }', 'Did you mean "dollar"?'),
        ('gap = { transform = "log_change" }', "gap: its value for 2016-01 is -1"),
    ],
)
def test_a_variable_that_cannot_be_built_is_an_error_that_names_it(study, line, words):
    filled(study, line).file("more.csv", series(MONTHS, gap=-1.0))
    assert words in study.run("macro", fails=True)
    assert statuses(study, "cca")["DRILLER"][0] == "ok"


def test_without_variables_the_reason_has_an_example_and_the_series(study):
    filled(study).settings('cca.barrier = "liabilities"')
    study.run("macro")
    status, reason = statuses(study, "macro")["DRILLER"]
    assert status == "skipped"
    assert 'transform = "log_change"' in reason
    assert "copper, dollar, oil, risk_free_rate, spread" in reason


def test_of_two_variables_alike_the_one_that_is_shocked_stays(study):
    filled(study, 'a_copy = { transform = "log_change" }')
    rows = pd.read_csv(study.inbox / "series.csv")
    study.file("copy.csv", rows[rows["series"] == "oil"].assign(series="a_copy"))
    assert "a_copy was dropped: it duplicates oil" in study.run("macro")
    assert falls(study, "international")["DRILLER"] > 0.15


def test_a_shock_that_improves_most_banks_is_flagged(study):
    told = filled(study, "[macro.scenarios.boom]\nshocks = { dollar = -3.0, oil = 3.0 }").run("macro")
    assert "The macro scenario boom improves 2 of 2 banks" in told
    assert told.count("so it is no stress") == 1
    sql = "SELECT scenario, improves FROM shock_summary WHERE entity = 'IMPORTER' "
    sql += "AND scenario IN ('boom', 'global')"
    assert study.pairs(sql) == {"boom": True, "global": False}


def test_the_bands_have_the_simulations_months_and_start_from_each_entitys_distance(ran):
    keys = "SELECT DISTINCT entity, month, quantile FROM {} ORDER BY ALL"
    assert ran.rows(keys.format("distance_bands")) == ran.rows(keys.format("simulation"))
    moves = ran.pairs(
        "SELECT entity, asinh(band.distance) - asinh(cca.distance) FROM distance_bands AS band "
        "JOIN cca USING (entity) WHERE month = 12 AND quantile = 0.05"
    )
    assert moves["system"] < 0
    assert moves == pytest.approx(dict.fromkeys(moves, moves["system"]))
