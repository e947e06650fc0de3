"""The liquidity fund on Ecuador's bulletins and nineteen years of its ratios."""

import pytest


@pytest.fixture(scope="module")
def ecuador(new_space, real_data):
    space, folder = new_space("ecuador"), real_data / "ecuador"
    for path in [
        *sorted(folder.glob("forms/*")),
        *folder.glob("bulletins/2017*"),
        *folder.glob("bulletins/2023*"),
    ]:
        space.file(path.name, path.read_bytes())
    for period in ("2017-05", "2023-02"):
        space.run("--period", period, "--only", "fund,indicators")
    return space


@pytest.mark.parametrize(("period", "banks"), [("2017-05", 23), ("2023-02", 24)])
def test_every_bank_has_its_needs_under_every_scenario(ecuador, period, banks):
    counts = ecuador.pairs(
        "SELECT scenario, count(*) FROM fund_needs WHERE level = 'bank' AND adverse AND period = ? GROUP "
        "BY 1",
        period,
    )
    assert counts == dict.fromkeys(("adverse", "severe", "historical"), banks)


def test_the_derived_ratios_are_the_bulletins_own(ecuador):
    derived = ecuador.pairs(
        "SELECT indicator, value FROM indicators WHERE period = '2023-02' AND entity = 'PACIFICO'"
    )
    assert derived["equity_vulnerability"] == pytest.approx(-0.0624503766)


def test_without_filed_ratios_the_accounts_give_the_published_ones(new_space, real_data):
    space, path = new_space("ecuador"), real_data / "ecuador" / "bulletins" / "2023-02-bancos-privados.xlsx"
    space.file(path.name, path.read_bytes())
    space.run("--only", "indicators")
    derived = space.pairs("SELECT indicator, value FROM indicators WHERE entity = 'GUAYAQUIL'")
    assert (derived["unproductive_assets"], derived["absorption"]) == pytest.approx(
        (0.1155291936, 0.5916480085)
    )


def test_the_severe_scenario_of_2017_is_told_to_be_a_boom_and_leaves_no_negative_cover(ecuador):
    path = ecuador.row(
        "FROM fund_paths WHERE period = '2017-05' AND entity = 'large' AND scenario = 'severe' "
        "AND variable = 'unemployment_rate' AND month = 12"
    )
    assert (path["direction"], path["value"]) == ("down", pytest.approx(0.015, abs=5e-4))
    assert ecuador.rows(
        "FROM findings WHERE severity = 'warning' AND message LIKE '%unemployment_rate down%'"
    )
    assert ecuador.row("SELECT min(value) AS lowest FROM fund_scenarios")["lowest"] == 0


def test_the_cooperatives_draw_on_their_own_fund(new_space, real_data):
    space = new_space("ecuador")
    path = real_data / "ecuador" / "bulletins" / "2026-04-cooperativas-segmento1.xlsm"
    space.file(path.name, path.read_bytes())
    space.settings("fund.scenarios.run.cover_drop = { cooperatives = 0.3 }")
    space.run("--only", "fund")
    row = space.row("FROM fund_needs WHERE level = 'group'")
    assert (row["banks"], row["usable"]) == (43, pytest.approx(1_140_641.23437))
    assert 0 < row["covered_together"] <= row["last_resort"]
