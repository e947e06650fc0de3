"""The BCRA's real accounts, and a third party's extract of its summaries, against what the BCRA prints."""

import csv

import pandas as pd
import pytest

GALICIA = "period = '2022-01' AND bank = '00007'"
ITEMS = f"SELECT item, amount FROM form_balance WHERE {GALICIA}"
BOOK = f"""SELECT sum(gross) AS gross, sum(provisions) AS provisions, sum(nonperforming) AS nonperforming
    FROM form_loans WHERE {GALICIA}"""


def with_extract(study, real_data):
    """A few of its months: 2011-05 has an incomplete total, and 2020-04 only ratios."""
    history = pd.read_parquet(real_data / "argentina" / "bcra" / "history" / "balres.parquet")
    months = history[history["period"].isin([201105, 202004, 202201])]
    study.file("history.parquet", months.to_parquet(index=False))
    study.run("indicators", "solvency")
    return study


@pytest.fixture(scope="module")
def extract(new_study, real_data):
    return with_extract(new_study("argentina"), real_data)


@pytest.fixture(scope="module")
def both(new_study, real_data):
    study = new_study("argentina")
    for number, path in enumerate(sorted((real_data / "argentina" / "bcra").glob("*.txt"))):
        study.file(f"{number}.txt", path.read_bytes())
    return with_extract(study, real_data)


def test_every_printed_figure(both, extract, real_data):
    items, book = both.pairs(ITEMS), both.row(BOOK)
    figures = items | {
        "securities": sum(amount for item, amount in items.items() if "_securities_" in item),
        "net loans": book["gross"] - book["provisions"],
        "subordinated debt": items["regulatory_capital"] - items["equity"],
        "comprehensive income ytd": extract.pairs(ITEMS)["net_profit"],
    }
    text = (real_data / "argentina" / "bcra" / "expected.csv").read_text(encoding="utf-8")
    printed = {row["item"]: float(row["value"]) for row in csv.DictReader(text.splitlines())}
    assert len(printed) == 10
    assert {item: figures[item] for item in printed} == pytest.approx(printed, rel=1e-12)


def test_the_accounts_agree_with_the_extract_and_give_more(both, extract):
    filed = extract.pairs(f"{ITEMS} AND basis = 'filed'")
    items = both.pairs(ITEMS)
    assert len(filed) == 5
    assert {item: items[item] for item in filed} == filed
    book = both.row(BOOK)
    assert book == pytest.approx(extract.row(BOOK))
    assert book["nonperforming"] / book["gross"] == pytest.approx(0.0325)
    segments = both.pairs(f"SELECT segment, gross FROM form_loans WHERE {GALICIA}")
    assert segments.keys() == {"commercial", "consumer", "housing"}
    assert not both.rows("SELECT message FROM findings WHERE severity != 'info' AND model = ''")


def test_net_profit_leaves_out_other_comprehensive_income(both, extract, real_data):
    [path] = (real_data / "argentina" / "bcra").glob("balhist*")
    accounts = pd.read_csv(path, sep="\t", names=["entity", "month", "account", "amount"])
    other_gains = -accounts.loc[accounts["account"] // 10_000 == 65, "amount"].sum()
    assert other_gains > 0
    assert both.pairs(ITEMS)["net_profit"] + other_gains == extract.pairs(ITEMS)["net_profit"]


def test_the_entities_add_up_to_the_printed_system(extract, real_data):
    history = pd.read_parquet(real_data / "argentina" / "bcra" / "history" / "balres.parquet")
    [printed] = history.query("entity == 'AA000' and period == 202201 and line == 100010000000")["value"]
    assets = extract.pairs("SELECT entity, value FROM indicators WHERE indicator = 'total_assets'")
    stressed = extract.pairs("SELECT entity, stressed_ratio FROM solvency WHERE scenario = 'stressed'")
    assert assets["system"] == pytest.approx(printed, rel=1e-7)
    assert stressed.keys() == assets.keys()


def test_a_month_of_ratios_alone_has_no_balances_and_no_placeholder_is_a_ratio(extract):
    assert not extract.rows("SELECT * FROM form_balance WHERE period = '2020-04'")
    highest = extract.pairs("SELECT period, max(value) FROM form_ratios GROUP BY 1")
    assert highest.keys() == {"2020-04", "2022-01"}
    assert max(highest.values()) <= 1


def test_the_third_digit_is_the_currency_and_a_chapter_may_be_absent(new_study):
    study = new_study("argentina")
    accounts = {111001: 50, 115001: 30, 139301: -2, 180003: 22, 311706: -60, 315718: -20, 410003: -20}
    study.file(
        "a.txt", "".join(f'"00999"\t"202401"\t"{code}"\t{amount}\r\n' for code, amount in accounts.items())
    )
    study.run("indicators")
    sides = study.rows("SELECT currency, assets, liabilities FROM currency_position WHERE level = 'bank'")
    assert {tuple(row.values()) for row in sides} == {("ARS", 72, 60), ("foreign", 28, 20)}
    assert study.pairs("SELECT item, amount FROM form_balance")["equity"] == 20


def test_plain_forms_still_load(new_study, real_data):
    study = new_study("argentina")
    for path in (real_data / "argentina" / "forms").glob("*.csv"):
        study.file(path.name, path.read_bytes())
    study.run("cca")
    banks = study.pairs("SELECT entity, distance FROM cca WHERE level = 'bank'")
    assert banks.keys() == {"GGAL", "BMA", "BBAR", "SUPV"}
