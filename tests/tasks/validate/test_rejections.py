"""What a bad row rejects, and what is said of it."""

import pytest
from pandera.config import config_context

from schemas.forms import FORMS
from tests.tasks.read.samples import as_csv, as_xlsx, plain_header, read

MAY = "2024-05"
SOUND = {
    "banks": [None, None, None, "large", None, None, None],
    "accounts": [MAY, None, "11", 5],
    "balance": [MAY, None, "deposits", 5],
    "ratios": [MAY, None, "npl_ratio", 0.5],
    "loans": [MAY, None, "consumer", 100, 5, 3, 1],
    "securities": [MAY, None, "B1", "fixed", 9, "2027-06-30", 0.09, "prime", 0.2, 0.08, 2, "30/360"],
    "liquidity": [MAY, None, "financial", 5, 2, 30, 5],
    "positions": [MAY, None, "gold", 5],
    "interbank": [MAY, None, "OTHER", 5],
    "prices": ["2024-05-31", None, 5, 50, 10, 5],
    "shares": ["2024-05-31", None, 10],
    "series": ["2024-05-31", None, 5],
    "events": [None, "2024-05-31", "failure", 5],
}
NEGATIVE = '"-1" is negative. Give it as a positive figure.'
NON_NEGATIVE = {
    "loans": ["gross", "provisions", "nonperforming", "income"],
    "securities": ["market_value", "risk_weight", "coupon"],
    "liquidity": ["amount", "from_day", "collateral_value"],
    "interbank": ["amount"],
    "prices": ["market_cap", "shares"],
}
RULES = [
    *((form, column, -1, NEGATIVE) for form, columns in NON_NEGATIVE.items() for column in columns),
    ("banks", "until", "soon", '"soon" is not a period. Write the year and the month, as in 2024-05.'),
    ("accounts", "account", None, "the account is missing. Fill it in, or delete the row."),
    (
        "accounts",
        "amount",
        None,
        "the amount is missing. Fill it in, or delete the row. If it is zero, write 0.",
    ),
    ("accounts", "amount", "-", "the amount is missing."),
    ("balance", "period", "2024-13", '"2024-13" is not a period.'),
    ("balance", "item", "Total Asets", '"Total Asets" is not a known item. Did you mean "total_assets"?'),
    ("balance", "amount", -1, '"-1" is negative. Only equity, regulatory_capital'),
    ("ratios", "value", "inf", '"inf" is not a number that can be used. Write digits only'),
    ("ratios", "value", "1e400", '"1e400" is not a number'),
    ("loans", "provisions", 101, '"101" is more than the segment\'s gross loans. Check that the columns'),
    ("loans", "nonperforming", 101, '"101" is more than the segment\'s gross loans, which must include it.'),
    ("securities", "kind", "Swap", '"Swap" is not a known kind. Use one of: zero, floating, fixed.'),
    ("securities", "maturity", "2027-02-30", '"2027-02-30" is not a date. Write it as in 2024-05-31.'),
    ("securities", "yield_rate", -2, '"-2" is below -0.5. Give it as a fraction'),
    ("securities", "risk_weight", 20, '"20" is above 12.5. Give it as a fraction'),
    (
        "securities",
        "coupon",
        None,
        "a blank cell will not do for a fixed-rate security. Give its annual coupon",
    ),
    ("securities", "frequency", 5, '"5" will not do for a fixed-rate security. Give 1, 2, 3, 4, 6 or 12'),
    ("securities", "day_count", "30/365", '"30/365" is not a known day_count. Use one of: 30/360, act/act'),
    (
        "liquidity",
        "line",
        "Retail Stabel",
        '"Retail Stabel" is not a liquidity line. Did you mean "retail_stable"?',
    ),
    ("liquidity", "to_day", 1, '"1" is before from_day. A band cannot end before it starts'),
    ("liquidity", "to_day", 7.5, '"7.5" is not a whole number of days. Write one, as in 30.'),
    ("liquidity", "from_day", "#N/A", '"#N/A" is a spreadsheet\'s error. Mend the formula'),
    ("positions", "instrument", "#REF!", '"#REF!" is a spreadsheet\'s error.'),
    ("interbank", "borrower", "bád", '"BAD" is also the lender. A bank cannot lend to itself'),
    ("prices", "date", None, "the date is missing."),
    ("series", "value", "high", '"high" is not a number'),
]


def sheet_of(form, *changes):
    header, subject = plain_header(form), FORMS[form].subject
    sound = dict(zip(header, SOUND[form], strict=True))
    return [header, *(list((sound | {subject: owner} | change).values()) for owner, change in changes)]


def owners(result, form):
    return [row[FORMS[form].table.column_names.index(FORMS[form].subject)] for row in result.rows]


@pytest.mark.parametrize(("form", "column", "value", "message"), RULES)
def test_a_bad_cell_is_located_and_rejects_only_its_own_filing(form, column, value, message):
    change = {column: value} | ({"nonperforming": None} if column == "gross" else {})
    result = read(
        as_xlsx({"Hoja1": [["Mayo"], *sheet_of(form, ("GOOD", {}), ("BAD", change))]}), name="m.xlsx"
    )
    [error] = result.errors
    assert error.startswith(f"m.xlsx, sheet Hoja1, row 4, column {column}: {message}")
    assert "of BAD" in error
    assert owners(result, form) == ["GOOD"]


def test_a_floating_security_needs_a_frequency():
    result = read(as_csv({"": sheet_of("securities", ("A", {"kind": "floating", "frequency": None}))}))
    assert "column frequency: a blank cell will not do for a floating-rate security" in result.errors[0]


@pytest.mark.parametrize("form", sorted(FORMS.keys() - {"liquidity", "series", "scenarios"}))
def test_a_key_given_twice_however_the_bank_is_spelt(form):
    result = read(as_csv({"": sheet_of(form, ("Río Sur", {}), ("GOOD", {}), ("RIO  SUR", {}))}))
    [error] = result.errors
    assert error.startswith("f, row 4, column ")
    assert "is a duplicate: row 2 has the same" in error
    assert owners(result, form) == ["GOOD"]


def test_every_problem_is_reported_at_once_under_the_files_own_headers():
    result = read("""
        Período,Banco,Línea,Monto
        2024-04,A,cash,1
        2024-05,A,cash,1
        2024-05,A,csah,mucho
        2024-05,B,cash,1
        2024-05,C,cash,1
        mayo,C,csah,-1
    """)
    assert sorted((finding.row, finding.column_name) for finding in result.findings) == [
        (4, "Línea"), (4, "Monto"), (7, "Línea"), (7, "Monto"), (7, "Período"),
    ]  # fmt: skip
    assert [row[:2] for row in result.rows] == [["2024-04", "A"], [MAY, "B"]]


def test_a_bad_figure_rejects_that_series_in_the_whole_file():
    result = read("date,m1,m2\n2024-03-31,1,2\n2024-04-30,#N/A,x\n2024-05-31,3,4")
    assert [row[1:] for row in result.rows] == [["m1", 1], ["m1", 3]]
    [error] = result.errors
    assert error.startswith('f, row 3, column m2: "x" is not a number')


@pytest.mark.parametrize(
    ("form", "rows", "loaded"),
    [
        ("liquidity", [("A", {}), ("B", {}), (None, {}), ("B", {}), ("C", {})], ["A", "C"]),
        ("liquidity", [("A", {}), ("B", {}), ("B", {}), (None, {})], ["A"]),
        ("liquidity", [("A", {}), ("A", {}), (None, {}), ("B", {}), ("C", {})], ["C"]),
        ("liquidity", [("A", {}), (None, {"period": "2024-06"}), ("B", {"period": "2024-06"})], ["A"]),
        ("loans", [("A", {}), (None, {}), ("B", {"segment": "housing"})], ["A"]),
        ("loans", [("A", {}), (None, {"segment": None})], ["A"]),
        ("balance", [("A", {}), (None, {"item": "equity"}), ("B", {})], ["A", "B"]),
    ],
    ids=["inside", "last", "between", "other period", "key taken above", "unlabelled sum", "key by key"],
)
def test_no_whole_filing_loads_without_a_row_that_may_be_its_own(form, rows, loaded):
    result = read(as_csv({"": sheet_of(form, *rows)}))
    assert owners(result, form) == loaded
    assert any("column bank: the bank is missing" in error for error in result.errors)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1,234,,,", 'column amount: the row has more cells than the header, and "1,234"'),
        ("1,234,2,300,5", 'column H: "5" lies beyond'),
    ],
)
def test_an_unquoted_thousands_comma(line, message):
    header = "period,bank,line,amount,from_day,to_day,collateral_value"
    result = read(f"{header}\n{MAY},A,cash,5,,,,\n{MAY},B,cash,5,,,\n{MAY},C,cash,{line}")
    assert owners(result, "liquidity") == ["A", "B"]
    assert any(f"row 4, {message}" in error for error in result.errors)


def test_two_reporting_dates_in_a_month_are_not_added_up():
    result = read("fecha,banco,linea,monto\n2024-05-15,A,cash,1\n2024-05-31,a,cash,2\n2024-05-30,B,cash,3")
    assert owners(result, "liquidity") == ["B"]
    assert result.errors[0].startswith(
        'f, row 3, column fecha: "2024-05-31" is not the same day as "2024-05-15"'
    )


def test_a_copied_sheet_is_not_added_up():
    first, second = (sheet_of("liquidity", ("A", {}), ("B", {"amount": amount})) for amount in (1, 2))
    result = read(as_xlsx({"Mayo": first, "Mayo (2)": second}))
    assert owners(result, "liquidity") == ["B", "B"]
    assert 'sheet Mayo (2), row 2, column bank: "A" has the same rows in sheet Mayo' in result.errors[0]


def test_a_liquidity_form_with_no_readable_period():
    assert "is not a period" in read("period,bank,line,amount\nsoon,A,cash,1").errors[0]


def test_panderas_own_switch_does_not_turn_the_rules_off():
    with config_context(validation_enabled=False):
        assert "is negative" in read("period,bank,line,amount\n2024-05,A,cash,-1").errors[0]
