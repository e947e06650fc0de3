"""The models `fund` and `contagion`, and the watchlist."""

import numpy as np
import pandas as pd
import pytest

from tests.tasks.models.markets import series, statuses

MONTHS = pd.date_range("2019-01-31", "2023-12-31", freq="ME")
GROUPS = "bank,group\nA,big\nB,big\nC,big\nSOLO,small\n"


def balance(period="2023-12", **items):
    rows = [(period, bank, item, amount) for item, own in items.items() for bank, amount in own.items()]
    return pd.DataFrame(rows, columns=["period", "bank", "item", "amount"])


def needs(study, banks=("A", "B", "C", "SOLO", "LOOSE"), **more):
    every = {"short_term_deposits": 1000, "fund_contribution": 20, "regulatory_capital": 200}
    study.file("banks.csv", GROUPS)
    study.file(
        "balance.csv",
        balance(**{item: dict.fromkeys(banks, amount) for item, amount in every.items()}, **more),
    )


def test_a_fixed_scenario_needs_no_history_and_says_whom_it_leaves_out(study):
    needs(study, investments_30d={"A": 50, "B": 50}, unused_credit_lines={"A": 5, "B": 5})
    study.file("ratios.csv", "period,bank,ratio,value\n2023-12,A,npl_ratio,0.1\n")
    study.settings(
        "fund.scenarios.run.cover_drop = { Big = 0.1 }\nfund.scenarios.calm.cover_drop = { big = -0.1 }"
    )
    study.run("fund")
    rows = {row["entity"]: row for row in study.rows("FROM fund_needs WHERE scenario = 'run'")}
    assert {
        name: (row["last_resort"], row["basis"]) for name, row in rows.items() if row["level"] == "bank"
    } == {
        "A": (50, "filed"),
        "B": (95, "estimated"),
        "C": (100, "estimated"),
    }
    assert [rows["A"][name] for name in ("usable", "covered", "covered_together")] == pytest.approx(
        [44, 44, 24]
    )
    assert (rows["big"]["usable"], rows["big"]["covered"]) == pytest.approx((72, 132))
    assert study.pairs(
        "SELECT adverse, sum(requirement) FROM fund_needs WHERE scenario = 'calm' GROUP BY 1"
    ) == {False: 0}
    status = statuses(study, "fund")
    assert status["SOLO"][0] == status["LOOSE"][0] == "skipped"
    assert "nothing for the group small" in status["SOLO"][1]
    assert "no group" in status["LOOSE"][1]
    assert "36 months" in status["A"][1]
    assert study.pairs("SELECT entity, detail FROM watchlist WHERE signal = 'fund'") == dict.fromkeys(
        "ABC", "run"
    )


def history(study):
    """Each bank's cover is 0.5 − 2 × the rate, which rose by 0.024 in 2020."""
    random = np.random.default_rng(0)
    rate = 0.05 + np.cumsum(np.where(MONTHS.year == 2020, 0.002, -0.0002))
    study.file("series.csv", series(MONTHS, rate=rate, flat=1.0))
    tables = []
    for number, bank in enumerate(("A", "B", "C", "SOLO")):
        own = {
            "short_term_cover": 0.5 - 2 * rate + 0.01 * number,
            "absorption": random.normal(1, 0.1, len(rate)),
            "spread": 2 + number,
        }
        tables.append(pd.DataFrame({"period": MONTHS.strftime("%Y-%m"), "bank": bank, **own}))
    tables[3].loc[5, "short_term_cover"] = 78.67
    study.file("ratios.csv", pd.concat(tables).melt(["period", "bank"], var_name="ratio"))
    study.file(
        "assets.csv",
        pd.concat(
            balance(month, total_assets={"A": 2, "B": 1, "C": 1}) for month in MONTHS.strftime("%Y-%m")
        ),
    )
    needs(study)


@pytest.mark.parametrize(
    ("direction", "adverse", "severe"), [("harmful", 0.048, 0.048), ("declared", -0.0004, -0.0004)]
)
def test_a_known_response_gives_known_drops(study, direction, adverse, severe):
    history(study)
    study.settings(f"""
        fund.direction = "{direction}"
        fund.variables.rate = {{ transform = "level", adverse = "down" }}
        fund.variables.flat = {{ transform = "level" }}
        fund.variables.absent = {{ transform = "level" }}
    """)
    study.run("fund")
    assert study.pairs(
        "SELECT variable, coefficient FROM fund_regressions WHERE entity = 'big'"
    ) == pytest.approx({"const": 0.5075, "rate": -2})
    drops = study.pairs("SELECT scenario, cover_drop FROM fund_needs WHERE entity = 'SOLO'")
    assert drops == pytest.approx({"adverse": adverse, "severe": severe, "historical": 0.024})
    assert [row["entity"] for row in study.rows("FROM panel_models")] == ["big"]
    told = " ".join(row["message"] for row in study.rows("FROM findings"))
    for words in (
        "1 outlier of its short_term_cover (2019-06)",
        "drops spread",
        "drops flat",
        "absent was dropped",
        "takes two banks",
        "weighted equally",
    ):
        assert words in told


def test_a_lagged_variable_bites_only_after_its_lag(study):
    history(study)
    study.settings('fund.variables.rate = { transform = "level", lag = 3 }')
    study.run("fund")
    gaps = study.pairs(
        "SELECT month, max(value) - min(value) FROM fund_scenarios WHERE entity = 'big' GROUP BY 1"
    )
    assert [gaps[month] > 0 for month in range(1, 6)] == [False, False, False, True, True]


def test_failures_spread_from_a_bank_an_outsider_and_a_scenario(study):
    capital = {"A": 45, "B": 10, "C": 100, "SAFE": 50}
    study.file(
        "balance.csv", balance(regulatory_capital=capital, risk_weighted_assets=dict.fromkeys(capital, 100))
    )
    study.file(
        "loans.csv",
        "period,bank,segment,gross,provisions\n"
        + "".join(
            f"2023-12,{bank},consumer,{2000 if bank == 'B' else 1},{60 if bank == 'B' else 0}\n"
            for bank in capital
        ),
    )
    study.file(
        "interbank.csv",
        "period,lender,borrower,amount\n2023-12,A,B,100\n2023-12,C,A,20\n2023-12,B,ABROAD,30\n2023-12,SELF,SELF,1\n",
    )
    assert "ABROAD: no known capital" in study.run("contagion")

    def cascade(trigger):
        return {
            row["entity"]: (row["loss"], row["failed_in_round"])
            for row in study.rows('FROM contagion WHERE "trigger" = ?', trigger)
        }

    assert cascade("ABROAD") == {"B": (13.5, 1), "A": (45, 2), "C": (9, None)}
    assert cascade("B") == cascade("stressed") == {"B": (0, 0), "A": (45, 1), "C": (9, None)}
    watched = study.rows("SELECT entity, detail FROM watchlist WHERE signal = 'contagion' AND entity = 'B'")
    assert watched == [{"entity": "B", "detail": "ABROAD"}]


@pytest.mark.parametrize(("day", "basis"), [("2023-06-30", "filed"), ("2023-05-31", "estimated")])
def test_the_funds_assets_limit_a_drawing_however_old_they_are(study, day, basis):
    needs(study, ["A"], investments_30d={"A": 0}, unused_credit_lines={"A": 0})
    study.file("series.csv", f"date,series,value\n{day},liquidity_fund_assets,10\n")
    study.settings("fund.scenarios.run.cover_drop = { big = 0.2 }")
    told = study.run("fund")
    assert study.pairs("SELECT basis, usable FROM fund_needs WHERE entity = 'A'") == {basis: 3}
    assert (f"ends on {day}" in told) == (basis == "estimated")


@pytest.mark.parametrize("quarterly", [["A", "B", "C"], ["C"]])
def test_quarterly_filers_give_the_same_response_and_no_jumps(study, quarterly):
    """The cover moves only at quarter-ends, and C's is far above the others'."""
    rate = np.repeat(0.05 + 0.01 * np.sin(np.arange(21)), 3)[1:61]
    study.file("series.csv", series(MONTHS, rate=rate))
    rows = [
        (f"{month:%Y-%m}", bank, "short_term_cover", level - 2 * value)
        for bank, level in {"A": 0.5, "B": 0.52, "C": 0.6}.items()
        for month, value in zip(MONTHS[2:], rate[2:], strict=True)
        if bank not in quarterly or month.month % 3 == 0
    ]
    study.file("ratios.csv", pd.DataFrame(rows, columns=["period", "bank", "ratio", "value"]))
    needs(study, banks="ABC")
    study.file(
        "quarterly.csv", "bank,group,frequency\n" + "".join(f"{bank},big,quarterly\n" for bank in quarterly)
    )
    study.settings('fund.variables.rate = { transform = "level" }')
    study.run("fund")
    fit = study.row("FROM fund_regressions WHERE variable = 'rate'")
    assert (fit["coefficient"], fit["adjusted_r2"]) == pytest.approx((-2, 1))
    drop = study.row("FROM fund_needs WHERE scenario = 'historical' AND entity = 'A'")["cover_drop"]
    assert drop == pytest.approx(2 * max(rate[8:] - rate[2:-6]))


def test_a_series_that_ended_long_ago_is_told(study):
    history(study)
    study.file("old.csv", series(MONTHS[:-15], old=np.random.default_rng(1).normal(size=len(MONTHS) - 15)))
    study.settings('fund.variables = { rate = { transform = "level" }, old = { transform = "level" } }')
    assert "The series old ends on 2022-09-30, 15 months before this period" in study.run("fund")


def test_loans_to_two_names_of_one_bank_add_up(study):
    study.file("capital.csv", "period,bank,item,amount\n2024-05,A,regulatory_capital,100\n")
    study.file("loans.csv", "period,lender,borrower,amount\n2024-05,A,OLD,20\n2024-05,A,NEW,40\n")
    study.in_force()
    study.file("banks.csv", "bank,aliases\nNEW,OLD\n")
    study.run("contagion")
    assert study.pairs("SELECT entity, loss FROM contagion WHERE trigger = 'NEW'") == {"A": 0.45 * 60}


@pytest.mark.parametrize(
    ("direction", "declared", "used", "warning"),
    [
        ("harmful", "up", "up", None),
        ("harmful", "down", "up", "move rate up, against the declared direction"),
        ("declared", "down", "down", "does not lower the cover"),
    ],
)
def test_the_paths_show_the_direction_really_used(study, direction, declared, used, warning):
    history(study)
    rate = f'{{ transform = "level", adverse = "{declared}" }}'
    study.settings(f'fund.direction = "{direction}"\nfund.variables.rate = {rate}')
    study.run("fund")
    assert {row["direction"] for row in study.rows("FROM fund_paths")} == {used}
    pairs = study.rows(
        "SELECT path.value AS rate, cover.value AS cover FROM fund_paths AS path "
        "JOIN fund_scenarios AS cover USING (entity, scenario, month) WHERE entity = 'big'"
    )
    assert len(pairs) == 36
    assert [row["cover"] for row in pairs] == pytest.approx([0.5075 - 2 * row["rate"] for row in pairs])
    told = [row["message"] for row in study.rows("FROM findings") if "historical" in row["message"]]
    assert {warning in text for text in told} == ({True} if warning else set())
    assert len(study.rows("FROM fund_diagnostics WHERE entity = 'big'")) == 6


def test_the_cover_stops_at_zero_and_the_drop_at_the_cover(study):
    rate = 0.05 + np.cumsum(np.where(MONTHS.year == 2020, 0.01, 0))
    study.file("series.csv", series(MONTHS, rate=rate))
    covers = {"period": MONTHS.strftime("%Y-%m"), "bank": "A", "ratio": "short_term_cover"}
    study.file("ratios.csv", pd.DataFrame(covers | {"value": 0.5 - 2 * rate}))
    needs(study, ["A"])
    study.settings('fund.window = 60\nfund.variables.rate = { transform = "level" }')
    assert "takes the cover of the group big to -8.0%" in study.run("fund")
    assert study.row("SELECT min(value) AS lowest FROM fund_scenarios")["lowest"] == 0
    drop = study.row("FROM fund_needs WHERE entity = 'A' AND scenario = 'severe'")["cover_drop"]
    assert drop == pytest.approx(0.16)


def test_a_separate_fund_has_its_own_pool_and_the_banks_that_it_covers_are_counted(study):
    needs(study, ["A", "B", "SOLO"], unused_credit_lines={"A": 90})
    study.file("series.csv", "date,series,value\n2023-12-31,liquidity_fund_assets_own,10\n")
    study.settings(
        'fund.separate.own = ["Small"]\nfund.scenarios.run.cover_drop = { big = 0.1, small = 0.1 }'
    )
    study.run("fund")
    assert study.pairs("SELECT entity, usable FROM fund_needs") == pytest.approx(
        {"A": 26, "B": 26, "SOLO": 3, "big": 40, "small": 3, "system": 43}
    )
    row = study.row("FROM fund_needs WHERE level = 'system'")
    assert (row["fully_covered"], row["rest_covered"]) == pytest.approx((1, 29 / 200))
