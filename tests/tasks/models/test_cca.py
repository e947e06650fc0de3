import numpy as np
import pandas as pd
import pytest
from arch import arch_model

from aguante.market import implied_claims
from tests.tasks.models.markets import DAYS, liabilities, prices, series, statuses, walk

SOUND = walk(0)
ODD = {
    "A": prices("A", SOUND),
    "B": prices("B", walk(1)).drop(columns="market_cap").assign(shares=3),
    "FLAT": prices("FLAT", np.full(len(DAYS), 7.0)),
    "HALTED": prices("HALTED", np.append(SOUND[:-25], [SOUND[-25]] * 25)),
    "THIN": prices("THIN", SOUND[np.arange(len(DAYS)) // 3 * 3]),
    "NEW": prices("NEW", SOUND)[-100:],
    "GONE": prices("GONE", SOUND)[:-70],
    "ZERO": prices("ZERO", np.append(SOUND[:-20], [0] + [5] * 19)),
    "SPLIT": prices("SPLIT", SOUND).assign(price=np.append(SOUND[:-90], SOUND[-90:] / 3)),
    "UNITS": prices("UNITS", SOUND, shares=5000),
    "NOCAP": prices("NOCAP", SOUND).drop(columns="market_cap"),
    "OLD": prices("OLD", SOUND),
}


@pytest.fixture(scope="module")
def odd(new_study):
    study = new_study()
    study.settings('cca.barrier = "liabilities"')
    study.file("banks.csv", "bank,group\nA,pair\nB,pair\nSPLIT,alone\n")
    study.file("prices.csv", pd.concat(ODD.values()))
    study.file(
        "balance.csv",
        pd.concat([liabilities(ODD.keys() - {"OLD", "GONE"}), liabilities(["OLD"], DAYS[:400])]),
    )
    study.file("series.csv", series(risk_free_rate=-0.005, market_index=SOUND**0.5))
    study.run("cca")
    return study


@pytest.mark.parametrize(
    ("bank", "reason"),
    [
        ("FLAT", "returns are zero"),
        ("HALTED", "24 of its last 30"),
        ("THIN", "returns are zero"),
        ("NEW", "99 daily returns, and 250 are needed"),
        ("GONE", "end on 2024-02-23"),
        ("ZERO", "end on 2024-05-03"),
        ("NOCAP", "market_cap or shares"),
        ("OLD", "total_liabilities, from the last 6 months"),
    ],
)
def test_an_unfit_bank_is_skipped_with_its_reason(odd, bank, reason):
    assert statuses(odd, "cca")[bank][0] == "skipped"
    assert reason in statuses(odd, "cca")[bank][1]


def test_suspect_prices_get_findings_and_sound_ones_none(odd):
    found = odd.pairs("SELECT bank, message FROM findings WHERE model = 'cca'")
    assert found.keys() == {"ZERO", "SPLIT", "UNITS"}
    assert "ends there" in found["ZERO"]
    assert "unadjusted split" in found["SPLIT"]
    assert "same unit" in found["UNITS"]


def test_a_banks_row_follows_from_its_fit(odd):
    row, fit = odd.row("FROM cca WHERE entity = 'A'"), odd.row("FROM volatility WHERE entity = 'A'")
    returns = 100 * np.diff(np.log(SOUND))
    sigma = (
        arch_model(returns, o=1)
        .fix([fit[name] for name in ("mu", "omega", "alpha", "gamma", "beta")])
        .conditional_volatility
    )
    annual = [
        np.sqrt(252) * (returns * sigma[day] / sigma)[: len(returns) + day + 1][-30:].std(ddof=1) / 100
        for day in range(-63, 0)
    ]
    claims = implied_claims(5 * SOUND[-63:], annual, 1000, -0.005)
    assert (row["distance"], row["distance_3m"]) == pytest.approx(
        (claims.distance[-1], claims.distance.mean()), rel=1e-4
    )
    daily = odd.rows("FROM cca_daily WHERE entity = 'A' ORDER BY trading_date")
    assert [one["distance"] for one in daily] == pytest.approx(claims.distance[-23:], rel=1e-4)
    assert row["drift"] == pytest.approx(
        -0.005 + 2 * row["asset_volatility"] / row["equity_volatility"] * 0.06
    )
    assert row["actual_pd"] < row["pd"]
    assert odd.row("FROM systemic_risk WHERE entity = 'A'")["srisk"] == pytest.approx(
        80 - 0.92 * row["equity"] * 0.36
    )


def test_pools_are_big_banks_and_also_add_up_their_members(odd):
    rows = {row["entity"]: row for row in odd.rows("FROM cca")}
    a, b, pair = rows["A"], rows["B"], rows["pair"]
    assert (pair["equity"], pair["barrier"]) == pytest.approx((a["equity"] + b["equity"], 2000))
    assert pair["summed_loss"] == pytest.approx(a["expected_loss"] + b["expected_loss"])
    assert pair["weighted_pd"] == pytest.approx(
        np.average([a["pd"], b["pd"]], weights=[a["assets"], b["assets"]])
    )
    together = 100 * np.diff(np.log(5 * SOUND + 3 * walk(1)))
    fit = odd.row("FROM volatility WHERE entity = 'pair'")
    assert fit["log_likelihood"] >= arch_model(together, o=1).fit(disp="off").loglikelihood - 1e-3
    assert fit["mu"] == pytest.approx(together.mean(), abs=0.02)
    assert rows["alone"]["distance"] == rows["SPLIT"]["distance"]


def test_the_barrier_is_the_filed_outflows_or_else_the_latest_liquidity_form(study):
    study.file("prices.csv", pd.concat(prices(bank, SOUND) for bank in "ABC"))
    rows = "2024-05,A,financial,300\n2024-03,B,retail_less_stable,2000\n2024-05,C,financial,1\n"
    study.file("liquidity.csv", "period,bank,line,amount\n" + rows)
    study.file("balance.csv", "period,bank,item,amount\n2024-05,C,lcr_outflows,400\n")
    study.run("cca")
    assert "risk_free_rate" in statuses(study, "cca")["system"][1]
    study.file("series.csv", "date,series,value\n2024-05-31,risk_free_rate,0\n")
    study.run("cca")
    assert study.pairs("SELECT entity, barrier FROM cca") == {"A": 300, "B": 200, "C": 400, "system": 900}
    assert study.row("SELECT DISTINCT drift FROM cca") == {"drift": None}


def test_a_halt_is_told_for_as_long_as_it_is_in_the_window(study):
    is_open = (DAYS < "2023-03-01") | (DAYS >= "2023-06-01")
    study.file("prices.csv", prices("A", walk(0)[is_open], DAYS[is_open]))
    study.file("series.csv", series(risk_free_rate=0.02))
    study.file("balance.csv", liabilities(["A"]))
    study.settings('cca.barrier = "liabilities"')
    assert "no price from 2023-02-28 to 2023-06-01" in study.run("cca")
