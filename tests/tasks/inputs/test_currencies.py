"""Rows by currency: how they are read, corrected, added up and converted."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.forms import FORMS
from schemas.vocabulary import term
from tasks.validate.plausibility import implausible
from tests.flows.systems import LAST, filled
from tests.tasks.read.samples import as_xlsx, read, records

BALANCE = "period,bank,item,amount,currency\n"
LOANS = "period,bank,segment,gross,provisions,nonperforming,currency\n"
ORIGINAL = 'home_currency = "PEN"\namounts = "original"\n'


def filing(header, rows, bank="A", period="2024-05"):
    return header + "".join(f"{period},{bank},{row}\n" for row in rows.split())


def rates(**by_day):
    return "date,fx_usd\n" + "".join(f"2024-{day[1:3]}-{day[3:]},{rate}\n" for day, rate in by_day.items())


def balance(study):
    rows = study.in_force().indexes["balance"].plain_rows()
    return {(row.bank, row.item): pytest.approx(row.amount) for row in rows.itertuples()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [("usd", "USD"), ("Dólares", "USD"), ("US$", "USD"), ("jpy", "JPY"), ("M.E.", "foreign"), ("MN", "home")],
)
def test_a_currency_is_known_however_it_is_typed(text, expected):
    assert term("currency", text) == expected


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("deposits,9, deposits,4,USD", 'row 2, column currency: "deposits" is filed whole here'),
        ("deposits,9,Total deposits,4,USD", "and by currency in row 3, so it would count twice"),
        ("deposits,9,usd deposits,4,USD", "row 2 has the same period, bank, item, currency"),
        ("deposits,9, deposits,4,", "row 2 has the same period, bank, item."),
        ("deposits,9,pesos", '"pesos" is not a currency'),
        ("deposits,9,PEN deposits,-4,USD", '"-4" is negative'),
    ],
)
def test_a_bad_currency_rejects_only_its_filing(rows, problem):
    result = read(filing(BALANCE, rows) + filing("", "deposits,1,USD deposits,2,EUR equity,3,", "B"))
    [error] = result.errors
    assert problem in error
    assert [row[1] for row in result.rows] == ["B"] * 3


def test_provisions_are_held_to_the_whole_segment():
    assert read(filing(LOANS, "consumer,2,6,,PEN consumer,90,0,,USD")).errors == []
    [error] = read(filing(LOANS, "consumer,0,60,,PEN consumer,50,1,,USD")).errors
    assert 'row 2, column provisions: "60" is more than' in error


def test_a_blank_in_one_currency_is_not_a_zero(study):
    rows = "consumer,60,2,3,PEN consumer,40,1,,USD housing,50,1,5,PEN housing,0,0,,USD"
    study.file("loans.csv", filing(LOANS, rows))
    loans = study.in_force().indexes["loans"].plain_rows()
    assert records(loans[["segment", "gross", "provisions", "nonperforming", "income"]]) == [
        ["consumer", 100, 3, None, None],
        ["housing", 50, 1, 5, None],
    ]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1))
def test_the_totals_of_any_split_are_the_rows_as_filed_whole(simulated_rows, seed):
    for name, rows in simulated_rows.items():
        form = FORMS[name]
        totals = form.totals(split(rows, form, np.random.default_rng(seed)))
        pd.testing.assert_frame_equal(
            totals[form.table.column_names].reset_index(drop=True), rows[form.table.column_names], rtol=1e-12
        )


@pytest.fixture(scope="module")
def simulated_rows(simulated):
    indexes = simulated.in_force().indexes
    return {
        name: indexes[name].plain_rows().tail(60).reset_index(drop=True)
        for name in ("balance", "loans", "securities", "positions")
    }


def split(rows, form, random):
    """Each row whole, or dealt out among up to three currencies."""
    counts = random.integers(1, 4, len(rows))
    parts = rows.loc[rows.index.repeat(counts)]
    weights = pd.Series(random.random(len(parts)) + 0.01, parts.index)
    shares = (weights / weights.groupby(level=0).transform("sum")).to_numpy()
    currency = np.array(["PEN", "USD", "foreign"], object)[parts.groupby(level=0).cumcount()]
    currency[(shares == 1) & (random.random(len(parts)) < 0.5)] = None
    amounts = {name: parts[name].to_numpy() * shares for name in form.amounts if name in parts}
    return parts.assign(**amounts, currency=pd.array(currency, "str")).reset_index(drop=True)


def test_every_model_gives_the_same_from_forms_split_by_currency(simulated, new_study):
    study = filled(new_study())
    for name in ("balance", "loans", "securities", "liquidity", "positions"):
        rows = pd.read_csv(study.inbox / f"{name}.csv")
        study.file(f"{name}.csv", split(rows, FORMS[name], np.random.default_rng(0)))
    study.run(period=LAST)
    by_currency = {"lcr_by_currency", "currency_position", "findings", "watchlist"}
    for name in (name for name in simulated._tables if name not in by_currency and "form_" not in name):
        with simulated.analyst() as whole, study.analyst() as parts:
            expected, found = (marts.sql(f"FROM {name} ORDER BY ALL").df() for marts in (whole, parts))
        pd.testing.assert_frame_equal(found, expected, rtol=1e-5, atol=1e-7, obj=name)


def test_a_balance_sheet_is_judged_on_its_totals():
    def doubts(rows):
        frame = pd.DataFrame([row.split(",") for row in rows.split()], columns=["item", "amount", "currency"])
        frame = frame.assign(period="2024-05", bank="A", row=2).astype({"amount": float})
        return [finding.message.key for finding in implausible({"balance": frame})]

    sides = "total_assets,70,PEN total_assets,30,USD total_liabilities,40,PEN total_liabilities,50,USD"
    assert doubts(f"{sides} equity,10,PEN") == []
    assert doubts(f"{sides} equity,30,PEN") == ["validate.does_not_balance"]


def test_corrections_never_leave_a_whole_figure_beside_its_parts(study):
    """Every history of three files, each as a bank of its own, against a plain replay."""
    study.settings('home_currency = "PEN"')
    choices = [("",), ("USD",), ("PEN", "USD"), ("MN",)]
    histories = {f"B{n}": history for n, history in enumerate(itertools.product(choices, repeat=3))}
    expected = {}
    for step in range(3):
        text = BALANCE
        for bank, history in histories.items():
            new = {currency: 10**step * (at + 1) for at, currency in enumerate(history[step])}
            text += filing("", " ".join(f"deposits,{amount},{name}" for name, amount in new.items()), bank)
            old = expected.get(bank, {})
            kept = {} if "" in new or "" in old else old
            expected[bank] = kept | {name.replace("MN", "PEN"): amount for name, amount in new.items()}
        study.file(f"{step}.csv", text)
    assert balance(study) == {(bank, "deposits"): sum(parts.values()) for bank, parts in expected.items()}


def test_corrections_that_regroup_a_figure_say_so(space):
    space.file("1.csv", filing(BALANCE, "deposits,100, equity,5,PEN equity,5,foreign"))
    space.file("2.csv", filing(LOANS, "consumer,1,0,,PEN consumer,1,0,,USD consumer,1,0,,EUR"))
    space.command("ingest")
    space.file("3.csv", filing(BALANCE, "deposits,30,USD equity,5,USD"))
    space.file("4.csv", filing(LOANS, "consumer,3,0,,"))
    outcome = space.command("ingest")
    assert outcome.status == 0
    assert "the rows by currency of deposits replace the whole amounts in 1.csv" in outcome.err
    assert "equity USD adds to the foreign part in 1.csv" in outcome.err
    assert "the whole amounts of consumer replace the rows by currency in 2.csv" in outcome.err
    assert "drops" not in outcome.err


def test_original_amounts_take_the_periods_last_rate_whenever_it_arrives(study):
    study.settings(ORIGINAL)
    study.file("a.csv", filing(BALANCE, "deposits,100,PEN deposits,10,USD equity,7, cash,2,MN"))
    study.file("b.csv", filing(BALANCE, "deposits,50,PEN", "B"))
    study.file("old.csv", rates(d0430=9, d0603=8))
    outcome = study.command("ingest")
    assert outcome.status == 3
    assert "a.csv, row 3: amounts in USD cannot be converted: the series fx_usd has no value" in outcome.err
    assert study.command("ingest").status == 0
    assert "Rejected in a.csv: A 2024-05\n  row 3: amounts in USD cannot" in study.command("status").out
    assert study.in_force().rosters("2024-05").current["A"].rejected == ("balance",)
    assert balance(study) == {("B", "deposits"): 50}

    study.file("may.csv", rates(d0515=3, d0530=4))
    assert study.command("ingest").status == 0
    assert "no rejection is outstanding" in study.command("status").out
    assert balance(study) == {
        ("A", "deposits"): 140,
        ("A", "equity"): 7,
        ("A", "cash"): 2,
        ("B", "deposits"): 50,
    }
    study.file("mended.csv", rates(d0530=3.5))
    assert balance(study)["A", "deposits"] == 135


@pytest.mark.parametrize("frequency", ["monthly", "quarterly"])
def test_each_currency_and_period_takes_its_own_rate(study, frequency):
    study.settings(f'{ORIGINAL}frequency = "{frequency}"')
    rows = "deposits,1,USD deposits,10,EUR deposits,100,JPY"
    periods = ("2024-03", "2024-06", "2024-09")
    study.file("a.csv", BALANCE + "".join(filing("", rows, period=period) for period in periods))
    days = "2024-03-28,1,2,3 2024-06-03,9,5,6 2024-06-28,4,, 2024-08-30,7,8,9"
    study.file("z.csv", "date,fx_usd,fx_eur,fx_jpy\n" + days.replace(" ", "\n"))
    found = study.in_force().indexes["balance"].plain_rows()
    within_the_quarter = [["2024-09", 987]] if frequency == "quarterly" else []
    assert records(found[["period", "amount"]]) == [["2024-03", 321], ["2024-06", 654], *within_the_quarter]


def test_a_rate_may_follow_its_filing_in_one_batch(study):
    study.settings(ORIGINAL)
    rows = "total_assets,30,USD total_liabilities,100,PEN equity,20,PEN"
    study.file("a.csv", filing(BALANCE, rows))
    study.file("b.csv", "period,bank,line,amount,collateral_value,moneda\n2024-05,A,cash,5,6,usd\n")
    study.file("z.csv", "date,series,value\n2024-05-31,FX USD,4\n")
    outcome = study.command("ingest")
    assert (outcome.status, outcome.err) == (0, "")
    in_force = study.in_force()
    assert records(in_force.indexes["liquidity"].rows[["amount", "collateral_value"]]) == [[20, 24]]
    assert 3 in in_force.rosters("2024-05").current.file_ids


@pytest.mark.parametrize(
    ("toml", "currency", "rate", "problem"),
    [
        (ORIGINAL, "ME", 4, '"foreign" cannot be converted'),
        (ORIGINAL, "USD", 0, "fx_usd is zero or less on 2024-05-31"),
        ('amounts = "original"', "PEN", 4, 'set home_currency = "PEN"'),
    ],
)
def test_a_correction_that_cannot_be_converted_leaves_the_earlier_filing(
    study, toml, currency, rate, problem
):
    study.settings(toml)
    study.file("0.csv", rates(d0531=rate))
    study.file("1.csv", filing(LOANS, "consumer,70,1,,"))
    study.file("2.csv", filing(LOANS, f"consumer,20,1,,{currency}"))
    assert problem in study.run("indicators")
    assert study.pairs("SELECT segment, gross FROM form_loans") == {"consumer": 70}


@pytest.mark.parametrize(("declared", "factor"), [("", 1), ('in_currency = "USD"', 4)])
def test_a_layout_is_converted_only_from_the_currency_that_it_declares(study, declared, factor):
    layout = f"""
        {declared}
        [tables.balance]
        header = ["Rubro"]
        bank = {{ row = -1 }}
        period = "title"
        account = "down"
        currency = {{ row = 0, names = {{ MN = "PEN", ME = "USD" }} }}

        [accounts.balance]
        total_assets = ["Activo"]
        total_liabilities = ["Pasivo"]
    """
    (study.root / "pack" / "layouts").mkdir(parents=True, exist_ok=True)
    (study.root / "pack" / "layouts" / "own.toml").write_text(layout, encoding="utf-8")
    study.settings(ORIGINAL)
    header = [["Mayo de 2024"], [None, "Alfa", "Alfa"], ["Rubro", "MN", "ME"]]
    study.file("b.xlsx", as_xlsx({"B": [*header, ["Activo", 10, 5], ["Pasivo", 9, 3]]}))
    assert study.command("ingest").status == (3 if declared else 0)
    study.file("rates.csv", rates(d0531=4))
    amounts = {"total_assets": 15, "total_liabilities": 12, "fx_position": 2}
    assert balance(study) == {("Alfa", item): amount * factor for item, amount in amounts.items()}
