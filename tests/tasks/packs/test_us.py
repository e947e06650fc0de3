"""The FDIC's real financials, against the totals published with them."""

import re

import pandas as pd
import pytest

from aguante.ranking import auc

SYSTEM = "SELECT indicator, {} FROM indicators WHERE level = 'system'"
DOWNLOAD = """
    ASSET,CERT,CHBAL,CITY,DEP,EQ,ESTINS,FREPO,LNATRES,LNCI,LNCON,LNLSGR,LNRECONS,LNREMULT,LNRENRES,LNRERES,NAME,NCLNLS,RBCRWAJ,RBCT1J,RBCT2,REPDTE,SC,BKCLASS
    1000.0,11.0,100.0,"Ada, OK",800.0,100.0,104.0,50.0,12.0,100.0,50.0,600.0,100.0,20.0,80.0,200.0,FIRST,6.0,12.5,90.0,10.0,{day},200.0,N
    1000.0,12.0,100.0,"Ada, OK",800.0,100.0,0.0,50.0,12.0,100.0,50.0,500.0,100.0,20.0,80.0,200.0,FIRST,6.0,0.0,90.0,,{day},200.0,NM
    9000.0,13.0,100.0,"New York, NY",800.0,,0.0,50.0,12.0,100.0,50.0,600.0,100.0,20.0,80.0,200.0,BRANCH,6.0,,,,{day},200.0,OI
"""  # noqa: E501


@pytest.fixture(scope="module", params=["2007-12", "2008-12", "2022-12"])
def ranked(request, new_study, real_data):
    folder, period = real_data / "us-banks", request.param
    quarter = pd.read_parquet(folder / "fdic", filters=[("REPDTE", "==", period.replace("-", "") + "31")])
    study = new_study("us")
    study.file("quarter.parquet", quarter.to_parquet(index=False))
    study.settings("projection.sensitivity = 0\nprojection.scenarios.severe.enabled = false")
    study.file("banklist.csv", (folder / "failures" / "banklist.csv").read_bytes())
    study.run("ranking")
    return period, study


def test_the_ranking_warned_of_the_failures(ranked):
    period, study = ranked
    if period == "2022-12":
        exposed = """
            SELECT entity, reasons FROM ranking JOIN ranking_measures AS own USING (entity)
            JOIN form_balance ON bank = entity AND item = 'total_assets' AND amount > 1e7
            WHERE measure = 'run_exposure' ORDER BY own.value DESC LIMIT 5
        """
        reasons = study.pairs(exposed)
        assert all("uninsured deposits" in reasons[bank] for bank in ("24735", "57053", "59017"))
        return
    sql = """
        SELECT score, points, entity IN (SELECT bank FROM form_events WHERE year(date) - ? IN (1, 2)) failed
        FROM ranking JOIN ranking_measures USING (entity) WHERE measure = 'bad_loans' AND rank > 0
    """
    banks = pd.DataFrame(study.rows(sql, int(period[:4])))
    score, texas = (auc(banks[name], banks["failed"]).estimate for name in ("score", "points"))
    assert score >= {"2007-12": 0.87, "2008-12": 0.945}[period]
    assert score > texas


def test_the_published_totals(ranked, real_data):
    period, study = ranked
    published = (real_data / "us-banks" / "README.md").read_text(encoding="utf-8")
    table = re.search(rf"^\| {period} \|(.*)% \|$", published, re.M)
    banks, assets, loans, npl = (float(cell.replace(",", "")) for cell in table[1].split("|"))
    values, covered = (study.pairs(SYSTEM.format(column)) for column in ("value", "banks"))
    assert {covered[name] for name in ("total_assets", "gross_loans", "npl_ratio", "capital_ratio")} == {
        banks
    }
    assert (values["total_assets"], values["gross_loans"]) == pytest.approx((assets, loans), abs=0.5)
    assert values["npl_ratio"] == pytest.approx(npl / 100, abs=5e-7)


@pytest.mark.parametrize("day", ["20071231", "2007-12-31", "12/31/2007"])
def test_a_download_worked_by_hand(new_study, day):
    """Bank 12 has 11's name, no capital ratio, Tier 2 or insured share, and loan types over its total."""
    study = new_study("us")
    study.file("data.csv", DOWNLOAD.format(day=day))
    study.run("solvency")
    item = "SELECT bank, amount FROM form_balance WHERE period = '2007-12' AND item = ?"
    assert study.pairs(item, "regulatory_capital") == {"11": 100, "12": 90}
    by_weights = 1000 - 100 - 0.8 * (50 + 200) - 0.5 * 200
    assert study.pairs(item, "risk_weighted_assets") == pytest.approx({"11": 100 / 0.125, "12": by_weights})
    assert study.pairs(item, "insured_deposits") == {"11": 800}
    assert study.pairs("SELECT bank, sum(gross) FROM form_loans GROUP BY 1") == pytest.approx(
        {"11": 600, "12": 500}
    )
    assert study.pairs(
        "SELECT segment, exposure > 0 FROM solvency_segments WHERE entity = '11'"
    ) == dict.fromkeys(
        ["construction", "housing", "commercial_property", "commercial", "consumer", "other"], True
    )


def test_the_feds_scenarios_are_no_history_and_the_failures_are_events(new_study, real_data):
    study = new_study("us")
    study.file("data.csv", DOWNLOAD.format(day="20221231"))
    for folder in ("failures", "fed", "forms"):
        for path in (real_data / "us-banks" / folder).glob("*.csv"):
            study.file(path.name, path.read_bytes())
    study.run("indicators")
    ends = study.pairs("SELECT series, max(date)::DATE::VARCHAR FROM form_series GROUP BY 1")
    del ends["system_npl_ratio"]
    assert list(ends.values()) == ["2024-12-31"] * 4
    paths = study.pairs("SELECT period, count(*) FROM form_scenarios GROUP BY 1")
    assert paths == {"2021-12": 2 * 4 * 13, "2024-12": 2 * 4 * 13}
    assert study.pairs("SELECT bank, count(*) FROM form_balance GROUP BY 1").keys() == {"11", "12"}
    kinds = study.pairs("SELECT kind, count(cost) FROM form_events WHERE year(date) = 2008 GROUP BY 1")
    assert kinds == {"failure": 25, "rescue": 0}
    assert not study.rows("SELECT message FROM findings WHERE severity = 'error'")
