"""Removing scenarios, segments that borrow parameters, and a country's accounts in the solvency test."""

import tomllib

import pytest

from schemas.errors import UsageError
from schemas.settings.base import enabled
from schemas.settings.history import settings_history_of, with_what_if
from schemas.settings.packs import Pack
from tasks.text.language import Language
from tasks.text.parameters import changed_settings, in_use, source_in_words
from tests.flows.systems import filled

ACCOUNTS = """
    period,bank,account,amount
    2024-06,A,1,1000
    2024-06,A,3,100
    2024-06,A,14,600
    2024-06,A,15,12
    2024-06,B,1,1000
    2024-06,B,3,100
    2024-06,B,14,600
"""
MAPPING = """
    equity_holds_result = true
    [accounts]
    nested = false
    balance = { total_assets = ["1"], regulatory_capital = { sum = ["3"], basis = "estimated" } }
    risk_weights.rest = 0.8
    loans = { gross = ["14"], provisions = ["15"], rest = "SEGMENT" }
    [solvency.segments]
    cards = { like = "Consumo" }
"""


def history(text):
    return settings_history_of(tomllib.loads(text))


def stressed(study, segment):
    study.settings(MAPPING.replace("SEGMENT", segment))
    study.file("accounts.csv", ACCOUNTS)
    said = study.run("solvency")
    return study.row("FROM solvency WHERE entity = 'A' AND scenario = 'stressed'"), said


def test_a_segment_is_stressed_like_the_one_that_it_names(study):
    cards, said = stressed(study, "cards")
    assert "cards is stressed like consumer" in said
    assert cards["credit_loss"] == stressed(study, "consumer")[0]["credit_loss"] > 0
    assert stressed(study, "all")[0]["credit_loss"] == stressed(study, "commercial")[0]["credit_loss"]


def test_a_segments_own_parameter_beats_the_borrowed_one():
    solvency = history('solvency = { segments.cards.like = "consumer", crisis_pd.cards = 0.6 }').base.solvency
    assert solvency.by_segment(solvency.crisis_pd)["cards"] == 0.6
    assert solvency.by_segment(solvency.scenarios["stressed"].lgd_increase)["cards"] == 0.05


def test_the_years_result_is_not_added_to_capital_that_holds_it(study):
    study.file("balance.csv", "period,bank,item,amount\n2024-06,A,net_income,30\n")
    row, said = stressed(study, "all")
    assert row["stressed_capital"] == pytest.approx(100 - row["credit_loss"])
    assert (row["rwa"], row["basis"], row["omitted"]) == (
        800,
        "estimated",
        "securities,income,service_income",
    )
    assert "not added to it again" in said
    assert study.pairs("SELECT entity, reason FROM model_status")["B"] == "Missing: provisions."


def test_a_workspaces_own_pack_is_its_calibration(study):
    (study.root / "pack").mkdir()
    calibration = "[solvency]\ncurrent_growth = 0.02\ncrisis_growth = -0.05"
    (study.root / "pack" / "settings.toml").write_text(calibration, encoding="utf-8")
    assert "Ecuador's figures for 2016 in solvency.crisis_pd. " in stressed(study, "all")[1]


def test_a_default_from_elsewhere_is_labelled_as_borrowed():
    say = Language("en")
    own = Pack("utopia", {"settings.toml": 'jurisdiction = "utopia"\nsolvency.lgd = 0.5'})
    assert source_in_words(say, own, "solvency.crisis_growth").startswith("Borrowed")
    assert source_in_words(say, own, "solvency.lgd") == "pack/"
    assert source_in_words(say, Pack("ecuador"), "solvency.crisis_growth").startswith("Superintendencia")


def test_a_scenario_is_removed_from_a_period_on_or_in_a_what_if(tmp_path):
    dated = history("""
        macro.variables.vix = { transform = "level", adverse = "up", origin = "international" }
        macro.scenarios.global.enabled = false
        [[from]]
        period = "2024-01"
        macro.scenarios.global.enabled = true
        solvency.scenarios.stressed.enabled = false
    """)
    assert list(dated.base.macro.every_scenario()) == ["international"]
    assert dated.latest.macro.every_scenario()["global"].shocks == {"vix": 2.5}
    shown = [key for key in in_use(dated.latest.model_dump()) if ".stressed." in key or "enabled" in key]
    assert shown == ["solvency.scenarios.stressed.enabled"]
    path = tmp_path / "what-if.toml"
    path.write_text("solvency.scenarios = { stressed.enabled = true, hypothetical.enabled = false }")
    assert list(enabled(with_what_if(dated, path, "2024-06").latest.solvency.scenarios)) == ["stressed"]


@pytest.mark.parametrize(
    ("section", "name"),
    [("solvency", "stressed"), ("cash_flow", "standard"), ("macro", "global"), ("fund", "severe")],
)
def test_removing_a_misspelt_scenario_is_an_error(section, name):
    with pytest.raises(UsageError, match=f'Did you mean "{name}"'):
        history(f"{section}.scenarios.{name}e.enabled = false")


def test_models_go_without_the_removed_scenarios_and_are_skipped_with_none(study):
    filled(study).settings("""
        solvency.scenarios = { stressed.enabled = false, hypothetical.enabled = false }
        cash_flow.scenarios.standard.enabled = false
        fund.scenarios.historical.enabled = false
        fund.scenarios.adverse.enabled = false
        fund.scenarios.run.cover_drop = { large = 0.2, medium = 0.2, small = 0.2 }
    """)
    assert "solvency.scenarios has enabled = false" in study.run("contagion", "cash_flow", "fund")
    status = study.pairs("SELECT model, status FROM model_status WHERE level = 'system'")
    assert status == {"solvency": "skipped", "cash_flow": "skipped", "contagion": "ok", "fund": "ok"}
    assert {row["trigger_kind"] for row in study.rows("FROM contagion")} == {"bank"}
    assert {row["scenario"] for row in study.rows("FROM fund_needs")} == {"run"}


def test_removing_a_scenario_is_one_change():
    documents = ({}, {"solvency": {"lgd": 0.5, "scenarios": {"stressed": {"enabled": False}}}})
    before, after = (settings_history_of(own).latest.model_dump(mode="json") for own in documents)
    assert changed_settings(before, after) == {
        "solvency.scenarios.stressed.enabled": (True, False),
        "solvency.lgd": (0.45, 0.5),
    }
