"""Where the projection's scenarios come from, and how the satellites turn them into bad loans."""

import shutil

import numpy as np
import pandas as pd
import pytest

from schemas.errors import UsageError
from schemas.settings.history import settings_history_of
from tests.aguante.projection.test_satellite import simulated
from tests.tasks.projection_forms import NAMES, example

ENDS = pd.date_range(end="2024-12-31", periods=60, freq="QE")
DRIVER = '[projection.drivers]\nprices = { transform = "change", adverse = "up" }\n'


def path(study, variable, scenario="mine"):
    sql = "SELECT value FROM projection_scenarios WHERE scenario = ? AND variable = ? AND quarter > 0"
    return [row["value"] for row in study.rows(f"{sql} ORDER BY quarter", scenario, variable)]


def names(study):
    return {row["scenario"] for row in study.rows("FROM projection_ladder")}


def terms(study, route):
    return {row["term"]: row for row in study.rows("FROM satellites WHERE route = ?", route)}


def with_history(study, settings="", slopes=(-3.0, 0.5), panel=False):
    """Sixty quarters, in which bad loans follow growth and the change in `prices`."""
    shares, economy = simulated(3, slopes=slopes)
    gdp = np.full(64, 100.0)
    for quarter, growth in enumerate(economy["growth"]):
        gdp[quarter + 4] = gdp[quarter] * (1 + growth)
    series = pd.DataFrame({"date": ENDS, "gdp": gdp[4:], "prices": 10 + economy["prices"].cumsum()})
    example(study, settings=settings).file(
        "series.csv", series if panel else series.assign(system_npl_ratio=shares[0])
    )
    if panel:
        rows = pd.DataFrame(shares.T, ENDS.strftime("%Y-%m").rename("period"), NAMES).reset_index()
        study.file("npl.csv", rows.melt("period", var_name="bank").assign(ratio="npl_ratio"))
    return series


def test_without_history_the_settings_stand_and_are_estimated(study):
    said = example(study, settings="[projection.scenarios.mine]\ngdp_growth = [-0.01]").run("projection")
    assert "To estimate them, load 40 quarters" in said
    slope = terms(study, "growth")["growth_slope"]
    assert (slope["estimate"], slope["used"], slope["basis"]) == (None, -2.5, "estimated")
    assert path(study, "push") == pytest.approx([0.1, 0])


@pytest.mark.parametrize(("panel", "sample", "observations"), [(False, "system", 56), (True, "banks", 168)])
def test_growth_is_fitted_on_the_longer_history(study, panel, sample, observations):
    series = with_history(study, "[projection.scenarios.mine]\ngdp_growth = [-0.01]", panel=panel)
    study.run("projection")
    slope = terms(study, "growth")["growth_slope"]
    assert (slope["sample"], slope["observations"], slope["basis"]) == (sample, observations, "filed")
    assert slope["used"] == slope["estimate"] == pytest.approx(-3, abs=0.3)
    assert path(study, "push")[0] == pytest.approx(
        slope["used"] * (-0.01 - series["gdp"].pct_change(4).mean())
    )


def test_a_mild_slope_is_floored_and_excluded_quarters_are_left_out(study):
    with_history(study, 'exclude = [["2020-04", "2021-12"]]', slopes=(-1, 0))
    assert "so -2.5 is used" in study.run("projection")
    slope = terms(study, "growth")["growth_slope"]
    assert (slope["used"], slope["observations"]) == (-2.5, 49)


def test_later_history_changes_nothing(study):
    with_history(study)
    study.run("projection")
    before = terms(study, "growth")
    study.file("later.csv", "date,gdp,system_npl_ratio\n2025-03-31,50,0.5\n2025-06-30,40,0.6\n")
    study.run("projection", period="2024-12")
    assert terms(study, "growth") == before


def test_a_drivers_path_carries_on_from_its_history_and_the_worse_route_is_taken(study):
    scenarios = "[projection.scenarios.mine]\nprices = [12.0]\ngrowth_gap = [-0.01]\n"
    scenarios += "[projection.scenarios.slump]\nprices = [11.3]\ngrowth_gap = [-0.3]\n"
    series = with_history(study, DRIVER + scenarios, slopes=(0, 2))
    assert "In the scenario slump, prices moves nothing, since growth raises" in study.run("projection")
    gap = 12 - series["prices"].iloc[-1] - series["prices"].diff().mean()
    assert path(study, "push") == pytest.approx([terms(study, "drivers")["prices"]["used"] * gap, 0])
    routes = study.pairs("SELECT DISTINCT scenario, route FROM projection_scenarios")
    assert (routes["mine"], routes["slump"], routes["baseline"]) == ("drivers", "growth", "growth")


def test_a_driver_of_the_wrong_sign_is_dropped_and_moves_nothing(study):
    with_history(study, DRIVER + "[projection.scenarios.mine]\nprices = [12.0]", slopes=(0, -2))
    said = study.run("projection")
    assert "The driver prices was dropped" in said
    assert "In the scenario mine, prices moves nothing" in said
    assert "In the scenario mine, nothing moves" in said
    assert terms(study, "drivers")["prices"]["used"] == 0


@pytest.mark.parametrize("typed", [1200.0, 0.12])
def test_a_path_in_another_unit_is_not_run_and_stops_no_other(study, typed):
    with_history(study, DRIVER + f"[projection.scenarios.mine]\nprices = [{typed}]")
    assert "The scenario mine was not run. Its prices reaches" in study.run("projection")
    assert names(study) == {"baseline", "adverse", "severe", "example"}


def test_the_rate_series_gives_the_rate_from_its_last_value(study):
    example(study, settings='rate_series = "policy"\n[projection.scenarios.mine]\npolicy = [0.06]')
    assert "must carry on from that series' last quarters" in study.run("projection")
    study.file("policy.csv", "date,policy\n2024-11-30,0.05\n2024-12-31,0.045\n")
    study.run("projection")
    assert path(study, "rate") == pytest.approx([0.015, 0.015])


def test_annualised_growth_becomes_growth_over_a_year(study):
    example(
        study,
        settings='growth_series = "saar"\ntrend_growth = 0.02\nscenarios.mine.saar = [-0.08, 0.02]',
    )
    study.file("saar.csv", pd.DataFrame({"date": ENDS[-4:], "saar": 0.02}))
    study.run("projection")
    assert path(study, "growth_gap") == pytest.approx([(1.02**3 * 0.92) ** 0.25 - 1.02] * 2)


def test_removing_a_misspelt_scenario_gets_a_warning(study):
    said = example(study, settings="scenarios.sever.enabled = false").run("projection")
    assert 'removes no scenario. Did you mean "severe"?' in said


def test_the_form_beats_the_settings_and_either_can_be_removed(study):
    example(study, settings="[projection.scenarios]\nsevere.enabled = false\nexample.enabled = false")
    study.file("adverse.csv", "quarter,fx\n1,0.3\n")
    assert "The form's is used" in study.run("projection")
    assert names(study) == {"baseline", "adverse"}
    assert (path(study, "fx", "adverse"), path(study, "rate", "adverse")) == ([0.3, 0.3], [])


@pytest.mark.parametrize(
    ("period", "fx"),
    [("2024-09", 0.1), ("2024-10", 0.2), ("2024-12", 0.2), ("2025-02", 0.3), ("2025-04", 0.1)],
)
def test_calendar_quarters_hold_for_the_quarter_before_their_first(study, period, fx):
    example(study, period=period)
    for at, (quarter, value) in enumerate([("2025Q1", 0.2), ("2025-T2", 0.3), ("1", 0.1)]):
        study.file(f"mine-{at}.csv", f"scenario,quarter,fx\nmine,{quarter},{value}\n")
    study.run("projection")
    assert path(study, "fx") == [fx, fx]


@pytest.mark.parametrize(
    ("projection", "said"),
    [
        ({"scenarios": {"mine": {"growht_gap": [0.0]}}}, 'Did you mean "growth_gap"'),
        ({"scenarios": {"mine": {"rate": [0.01, 4]}}}, "rate is 4 in quarter 2"),
        (
            {"scenarios": {"mine": {"rate": 0.01}}},
            "projection.scenarios.mine.rate = 0.01: should be a valid list",
        ),
        ({"scenarios": {"adverse": {"gdp_growth": [0.0]}}}, "growth_gap and gdp_growth say the same"),
        ({"scenarios": {"baseline": {"enabled": False}}}, "always runs"),
        ({"drivers": {"fx": {"transform": "change"}}}, "is a variable of every scenario"),
        ({"exclude": [["2022-12", "2020-04"]]}, "Swap them"),
        ({"failure_ratio": 0.08}, "must be below solvency.minimum_ratio"),
        ({"quarters": 21}, "projection.quarters = 21"),
        ({"run": {"insured": 10}}, "Rates are fractions"),
    ],
)
def test_a_wrong_setting_is_named(projection, said):
    with pytest.raises(UsageError, match=said):
        settings_history_of({"projection": projection})


def test_the_us_system_to_2007_on_the_federal_reserves_history(new_study, real_data):
    study = example(new_study("us"), period="2007-12")
    for name in ("forms/series.csv", "fed/2025-Table_1A_Historic_Domestic.csv"):
        shutil.copy(real_data / "us-banks" / name, study.inbox)
    study.run("projection")
    found = {name: row["estimate"] for name, row in terms(study, "drivers").items()}
    assert found.pop("house_price_index") == pytest.approx(-2.4, abs=0.05)
    assert found == pytest.approx({"persistence": 0.94, "unemployment_rate": 0.13}, abs=0.005)


def test_ecuadors_banks_on_growth(new_study, real_data):
    study = example(new_study("ecuador"))
    camel = pd.read_parquet(real_data / "ecuador" / "panel" / "camel.parquet")
    camel = camel[(camel["codigo"] == "MOR_TOT") & (camel["fecha"] < "2025")]
    rows = {"period": camel["fecha"].dt.strftime("%Y-%m"), "bank": camel["banco"], "value": camel["valor"]}
    study.file(
        "npl.csv", pd.DataFrame(rows).assign(ratio="npl_ratio")[camel["fecha"].dt.is_quarter_end].dropna()
    )
    gdp = pd.read_csv(real_data / "ecuador" / "macro" / "RGDP0000.csv", encoding="latin-1", nrows=99)
    study.file("gdp.csv", gdp.set_axis(["date", "gdp"], axis=1))
    study.run("projection")
    found = terms(study, "growth")
    assert found["persistence"]["estimate"] == pytest.approx(0.874, abs=0.001)
    # An independent fit gave -0.70 and 0.52, on a sample whose exact bounds are not known.
    assert found["growth_slope"]["estimate"] == pytest.approx(-0.70, abs=0.05)
    assert found["growth_slope"]["standard_error"] == pytest.approx(0.52, abs=0.05)
    assert found["growth_slope"]["used"] == -2.5
