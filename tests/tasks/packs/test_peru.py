import pytest

from tasks.inputs.form_index import BALANCE_BY_CURRENCY
from tests.tasks.packs.printed import Printed
from tests.tasks.read.samples import unzipped, zipped

MONTHS = ["di2010", "di2015", "oc2021", "di2024", "ma2026"]
GROUPS = {
    "Total Banca Múltiple": "",
    "Total Empresas Financieras": "finance_companies",
    "TOTAL CAJAS MUNICIPALES": "municipal_savings_banks",
}


@pytest.fixture(scope="module")
def peru(new_study, real_data):
    files = [*(f"banks/*{month}*" for month in MONTHS), "other/*", "ratios/*"]
    return Printed(new_study("peru"), real_data / "peru", files)


def figure(peru, row):
    bank = row.entity.rstrip("*")
    match row.item:
        case "npl_ratio_pct" | "capital_ratio_pct":
            return 100 * peru.ratio(row.period, bank, row.item.removesuffix("_pct"))
        case "overdue loans":
            return peru.loans(row.period, bank)["nonperforming"]
        case "provisions":
            return -peru.loans(row.period, bank)["provisions"]
    item, _, currency = row.item.removesuffix(" currency").partition(" in ")
    rows = peru.rows(
        BALANCE_BY_CURRENCY if currency else "balance", row.period, None if bank in GROUPS else bank
    )
    if bank in GROUPS:
        rows = rows[rows["bank"].map(peru.groups).fillna("") == GROUPS[bank]]
    if currency:
        rows = rows[rows["currency"] == currency]
    return rows.loc[
        rows["item"] == item.replace("deposits of the public", "customer_deposits"), "amount"
    ].sum()


def test_the_printed_figures_are_reproduced(peru):
    assert len(peru.expected) >= 27
    for row in peru.expected:
        assert figure(peru, row) == pytest.approx(row.value, rel=1e-7), row


def test_every_bulletin_loads_cleanly_with_the_same_items(peru):
    assert peru.warnings() == []
    items = peru.forms["balance"].groupby(["period", "bank"])["item"].agg(frozenset)
    assert set(items) == {items["2026-03", "BCP"]}
    assert "net_income" not in items["2026-03", "BCP"]


def test_the_series_service_joins_the_statements_and_agrees_with_them(peru):
    banks = set(peru.rows("balance", "2021-10")["bank"])
    others = set(peru.rows("ratios", "2021-10")["bank"]) - banks
    assert len(banks) == 16
    assert set(peru.groups[list(others)]) == {
        "finance_companies",
        "municipal_savings_banks",
        "rural_savings_banks",
    }
    published = peru.rows("ratios", "2021-10").query("ratio == 'npl_ratio'").set_index("bank")["value"]
    compared = banks & set(published.index) - {"BCP"}  # its ratio counts its foreign branches
    assert len(compared) > 10
    for bank in compared:
        loans = peru.loans("2021-10", bank)
        assert loans["nonperforming"] / loans["gross"] == pytest.approx(published[bank], abs=1e-4)


def test_a_renaming_keeps_a_bank_and_a_conversion_does_not(peru):
    first, late, last = (set(peru.rows("balance", p)["bank"]) for p in ("2010-12", "2024-12", "2026-03"))
    assert first - last == {"DEUTSCHE"}
    assert {"COMPARTAMOS_FINANCIERA", "CREDISCOTIA"} <= late - last
    assert last - late == {"COMPARTAMOS_BANCO", "SANTANDER_CONSUMER"}


def test_the_system_is_the_banks_and_each_institution_has_a_position(peru):
    assert peru.models_with_results("2024-12") == {
        "ranking",
        "indicators",
        "solvency",
        "projection",
        "contagion",
    }
    assert peru.study.row("from solvency where level = 'system' and scenario = 'stressed'")["banks"] == 17
    positions = (
        "select entity, open_position from currency_position where level = 'bank' and currency = 'foreign'"
    )
    assert set(peru.study.pairs(positions)) == set(peru.rows("balance", "2024-12")["bank"])


@pytest.mark.parametrize(
    ("title", "group"),
    [
        ("Caja Rural de Ahorro y Crédito", "rural_savings_banks"),
        ("Empresa de Factoring", "other_institutions"),
    ],
)
def test_another_kind_of_bulletin_is_never_taken_for_the_banks(new_study, real_data, title, group):
    changes = {"Empresa Financiera": title, "Empresas Financieras": "General", "Financiera Qapaq": "Mibanco"}
    parts = unzipped((real_data / "peru/other/B-3101-di2024.xlsx").read_bytes())
    for text, other in changes.items():
        parts = {name: part.replace(text.encode(), other.encode()) for name, part in parts.items()}
    study = new_study("peru")
    study.file("other.xlsx", zipped(parts))
    groups = study.in_force().register.groups("2024-12")
    assert set(groups.values()) == {group}
    assert len(groups) == 9
    assert "MIBANCO" not in groups
