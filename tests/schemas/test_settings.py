import tomllib
from pathlib import Path

import pandas as pd
import pytest

from aguante.liquidity import DatedFlows, liquidity_coverage
from schemas.errors import UsageError
from schemas.settings.base import overlay
from schemas.settings.history import read_settings, settings_history_of
from tasks.text.parameters import in_use

EVERY_SETTING = Path(__file__).with_name("every_setting.toml")
IN_ECUADOR = {
    "jurisdiction": "ecuador",
    "language": "es",
    "unit": "USD thousands",
    "home_currency": "USD",
    "outside_system": ["cooperatives", "mutuals", "central_fund"],
    "publishes_later": ["cooperatives", "mutuals", "central_fund"],
    "solvency": {"minimum_ratio": 0.09},
    "projection": {"duration": 0.8},
}
ECUADOR = 'jurisdiction = "ecuador"\n'


def settings_history(text):
    return settings_history_of(tomllib.loads(text))


def refusal(text):
    with pytest.raises(UsageError) as raised:
        settings_history(text)
    return str(raised.value)


def public_defaults():
    """The file without its examples, whether lines or whole tables."""
    tables = EVERY_SETTING.read_text(encoding="utf-8").split("\n\n")
    kept = [table for table in tables if not table.splitlines()[0].endswith("# example")]
    return tomllib.loads("\n".join(line for line in "\n".join(kept).splitlines() if "# example" not in line))


@pytest.mark.parametrize("differences", [{}, IN_ECUADOR], ids=["basel", "ecuador"])
def test_a_packs_defaults_are_the_public_ones(differences):
    expected = overlay(public_defaults(), differences)
    found = settings_history_of({"jurisdiction": expected["jurisdiction"]}).base.model_dump()
    # The default share depends on the barrier, so the packs leave it unset.
    assert (expected["cca"].pop("barrier_share"), found["cca"]["barrier_share"]) == (1.0, None)
    assert expected.keys() == found.keys() - {"publish_to", "accounts"}
    assert overlay(found, expected) == found
    assert in_use(found["solvency"]["scenarios"]) == in_use(expected["solvency"]["scenarios"])
    assert found["publish_to"] is None


def test_every_public_setting_is_accepted_and_kept():
    written = tomllib.loads(EVERY_SETTING.read_text(encoding="utf-8"))
    del written["from"]
    read = read_settings(EVERY_SETTING)
    assert overlay(read.base.model_dump(), written) == read.base.model_dump()
    assert read.base.cash_flow.scenarios.keys() == {"standard", "retail_run"}
    assert read.at("2024-01").settings.solvency.current_growth == 0.02


def test_tables_merge_with_the_pack_and_lists_replace_it():
    own = settings_history(
        ECUADOR + "outside_system = []\nsolvency.crisis_pd.consumer = 0.3\nsolvency.lgd = 1"
    ).base
    assert own.solvency.crisis_pd == {
        "commercial": 0.35,
        "consumer": 0.3,
        "housing": 0.25,
        "microcredit": 0.5,
    }
    assert (own.outside_system, own.solvency.lgd, own.solvency.minimum_ratio) == ([], 1, 0.09)
    assert settings_history(ECUADOR).base.solvency.crisis_pd["consumer"] == 0.28


def test_a_new_scenario_has_only_the_shocks_that_it_names():
    scenarios = settings_history("solvency.scenarios.mild.growth = 0").base.solvency.scenarios
    assert list(scenarios) == ["stressed", "hypothetical", "mild"]
    assert (scenarios["mild"].lgd_increase, scenarios["mild"].rate_shocks) == (None, None)


def test_keys_that_are_terms_are_read_as_the_forms_read_them():
    own = settings_history(
        ECUADOR
        + """
        solvency.crisis_pd = { Consumo = 0.3, "Agrícola" = 0.4 }
        solvency.scenarios.stressed = { lgd_increase.agricola = 0.1, rate_shocks.Pasiva = 0.02 }
        liquidity.lines."Minorista estable".lcr = 0.07
        accounts.risk_weights.segments.vivienda = 0.35
        """
    ).base
    assert (own.solvency.crisis_pd["consumer"], own.solvency.crisis_pd["agricola"]) == (0.3, 0.4)
    assert own.solvency.scenarios["stressed"].rate_shocks["deposit"] == 0.02
    assert own.liquidity.lines["retail_stable"].lcr == 0.07
    assert own.accounts.risk_weights.segments == {"housing": 0.35}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solvncy.lgd = 0.5", 'solvncy is not a setting. Did you mean "solvency"?'),
        (
            "solvency.minimun_ratio = 0.1",
            'solvency.minimun_ratio is not a setting. Did you mean "minimum_ratio"?',
        ),
        ("resistance.x = 1", "resistance.x is not a setting. Use one of: fallback_sight_runoff,"),
        ("solvency.scenarios.stressed.grwth = 0", 'stressed.grwth is not a setting. Did you mean "growth"?'),
        (
            "solvency.scenarios.stressed.lgd_increase.consumr = 0.2",
            '"consumr" has no crisis_pd. Did you mean',
        ),
        (
            "solvency.crisis_pd = { consumo = 0.3, consumer = 0.4 }",
            '"consumo" and "consumer" both mean consumer',
        ),
        (
            "liquidity.lines.retail_stabel.lcr = 0.1",
            '"retail_stabel" is not a line. Did you mean "retail_stable"?',
        ),
        (
            "cash_flow.scenarios.run.stress.csh = 0.1",
            'run.stress: "csh" is not a liquidity line. Did you mean',
        ),
        (
            ECUADOR + 'accounts.balance.equty.sum = ["3"]',
            '"equty" is not a balance item. Did you mean "equity"?',
        ),
        (ECUADOR + "accounts.loans.portfolios.housing.segmnt = 1", 'Did you mean "segment"?'),
        (ECUADOR + "accounts.variants.early_2015.changes.lons = 1", "variants.early_2015.changes.lons"),
        ('jurisdiction = "equador"', '"equador" is not a jurisdiction. Did you mean "ecuador"?'),
    ],
)
def test_an_unknown_key_is_named(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "solvency.minimum_ratio = 9",
            "solvency.minimum_ratio = 9: should be less than 1. Rates are fractions",
        ),
        ("solvency.crisis_growth = -8", "= -8: should be greater than or equal to -1. Rates are fractions"),
        ("solvency.lgd = 0", "solvency.lgd = 0: should be greater than 0."),
        ("solvency.lgd = nan", "solvency.lgd = nan: should be a finite number."),
        ('solvency.lgd = "0.45"', "solvency.lgd = '0.45': should be a valid number."),
        ("solvency.lgd = true", "solvency.lgd = True: should be a valid number."),
        ("solvency.crisis_pd.housing = 1", "solvency.crisis_pd.housing = 1: should be less than 1."),
        ("solvency.crisis_pd = 0.3", "solvency.crisis_pd = 0.3: should be a table."),
        ("solvency.crisis_growth = 0.004", "solvency: crisis_growth (0.004) must be below current_growth"),
        ("solvency.scenarios.mild = {}", "solvency.scenarios.mild.growth is missing."),
        ('language = "fr"', "language = 'fr': should be 'en' or 'es'."),
        ('schedule = "monthly"', 'schedule: "monthly" is not a cron expression'),
        ("macro.lags = 0", 'macro.lags: 0 should be a whole number from 1 to 60, "aic" or "bic"'),
        ("liquidity.lines.cash = 1", "liquidity.lines.cash = 1: should be a table."),
        (
            'liquidity.lines.gold.kind = "liquid"',
            "liquidity.lines.gold: a liquid line, and no other, needs a level",
        ),
        ('liquidity.lines.financial.collateral = "cash"', "only a secured_funding or secured_lending line"),
        ('liquidity.lines.margin_lending.collateral = "mortgages"', '"mortgages", is not a liquid line'),
    ],
)
def test_a_wrong_value_is_named(text, message):
    assert message in refusal(text)


def test_every_problem_is_reported_at_once():
    problems = refusal("solvency.lgd = 45\nresistance.second_line_haircut = 30\ncolour = 1").splitlines()
    assert [problem.split()[0] for problem in problems] == [
        "solvency.lgd",
        "resistance.second_line_haircut",
        "colour",
    ]


def test_changed_and_added_lines_reach_the_lcr():
    liquidity = settings_history(
        """
        [liquidity.lines]
        retail_less_stable = { lcr = 0.15 }
        gold = { kind = "liquid", level = "2B", lcr = 0.5 }
        vault = { kind = "liquid", level = 1, lcr = 1 }
        gold_repo = { kind = "secured_funding", collateral = "gold", lcr = 0.5 }
        """
    ).base.liquidity
    amounts = {"vault": 95, "gold": 40, "gold_repo": 10, "retail_less_stable": 200}
    form = pd.DataFrame({"bank": "A", "line": list(amounts), "amount": list(amounts.values())})
    coverage = liquidity_coverage(DatedFlows.from_frame(form, liquidity.as_arrays()))
    assert coverage.outflows == pytest.approx([35])
    assert coverage.hqla == pytest.approx([105])  # unwound, 85 of Level 1 admits 15 of the 25 in Level 2B
    assert liquidity.lines["retail_less_stable"].stress == 0.2


def test_a_factor_that_a_new_line_leaves_out_is_unknown():
    liquidity = settings_history('liquidity.lines.wallets = { kind = "deposit", lcr = 0.3 }').base.liquidity
    assert liquidity.lacking("lcr", ("deposit",)) == {}
    assert liquidity.lacking("stress", ("deposit",)) == {"wallets": "wallets"}


def test_a_packs_accounts_can_be_overridden_and_its_variants_follow():
    accounts = settings_history(ECUADOR + 'accounts.balance.regulatory_capital.sum = ["3"]').base.accounts
    early = accounts.chart_of(accounts.variants["early_2015"])
    assert early.balance["regulatory_capital"].model_dump(exclude_defaults=True) == {
        "sum": ["3"],
        "basis": "estimated",
    }
    assert early.loans.portfolios["productive"].segment == "consumer"
    assert accounts.loans.portfolios["productive"].segment == "commercial"


DATED = """
    solvency.lgd = 0.4
    [[from]]
    period = "2025-01"
    solvency.current_growth = 0.03
    [[from]]
    period = "2024-01"
    solvency.current_growth = 0.02
    solvency.lgd = 0.5
    [[from]]
    period = "2024-01"
    solvency.lgd = 0.6
"""


@pytest.mark.parametrize(
    ("period", "growth", "lgd"),
    [("2023-12", 0.004, 0.4), ("2024-01", 0.02, 0.6), ("2024-12", 0.02, 0.6), ("2025-01", 0.03, 0.6)],
)
def test_dated_settings_pile_up_in_order_of_period(period, growth, lgd):
    solvency = settings_history(DATED).at(period).settings.solvency
    assert (solvency.current_growth, solvency.lgd) == (growth, lgd)


def test_each_period_knows_which_keys_are_the_users():
    assert settings_history(DATED).at("2023-12").set_by_user == {"solvency", "solvency.lgd"}
    assert settings_history(DATED).at("2024-01").set_by_user == {
        "solvency",
        "solvency.lgd",
        "solvency.current_growth",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[from]\nperiod = "2024-01"', "with double brackets"),
        ("[[from]]\nsolvency.lgd = 0.5", "a [[from]] has no period"),
        ("[[from]]\nperiod = 2024-01-31", 'has the period "2024-01-31"'),
        ('[[from]]\nperiod = "2024-01"\n' + ECUADOR, "[[from]] 2024-01: jurisdiction cannot change"),
        ('[[from]]\nperiod = "2024-01"\nsolvency.lgd = 45', "[[from]] 2024-01: solvency.lgd = 45"),
        (
            '[[from]]\nperiod = "2020-04"\nsolvency.current_growth = -0.1',
            "[[from]] 2020-04: solvency: crisis_growth",
        ),
    ],
)
def test_a_wrong_dated_setting_is_named(text, message):
    assert message in refusal(text)


def test_the_checksum_follows_the_values_in_force():
    dated = '[[from]]\nperiod = "{}"\nsolvency.lgd = 0.5'
    different = ["", "solvency.lgd = 0.5", dated.format("2024-01"), dated.format("2024-02")]
    assert len({settings_history(text).checksum for text in different}) == len(different)
    assert settings_history("solvency.lgd = 0.45").checksum == settings_history("").checksum


def test_a_file_saved_by_notepad_is_read(tmp_path):
    path = tmp_path / "aguante.toml"
    path.write_bytes('unit = "córdobas"\r\nlanguage = "es"\r\n'.encode("utf-8-sig"))
    assert read_settings(path).base.unit == "córdobas"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('unit = "córdobas"'.encode("cp1252"), " is not UTF-8 text"),
        (b"solvency.lgd = 0,45", " is not valid TOML"),
        (b"solvency.lgd = 45", ": solvency.lgd = 45"),
    ],
)
def test_a_problem_in_a_file_names_the_file(tmp_path, content, message):
    path = tmp_path / "aguante.toml"
    path.write_bytes(content)
    with pytest.raises(UsageError) as raised:
        read_settings(path)
    assert str(raised.value).startswith(f"{path}{message}")
