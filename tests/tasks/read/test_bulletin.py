"""Invented bulletins, laid out in the ways that the supervisor's vary."""

from datetime import date
from functools import partial

import pytest

from schemas.settings.history import settings_history_of
from tests.tasks.read import samples
from tests.tasks.read.samples import DIVISION_BY_ZERO, WORKBOOKS, as_csv, as_xlsx

read = partial(samples.read, settings_history=settings_history_of({"jurisdiction": "ecuador"}))
BALANCE = {"11": 30, "14": 70, "1401": 75, "1499": -5, "1": 100, "21": 80, "26": 10, "2": 90, "31": 10}
INCOME = {"51": 9, "52": 1, "5": 10, "41": 4, "45": 2}
LARGE, SMALL, TOTAL = "BANCOS PRIVADOS GRANDES", "BANCOS PRIVADOS PEQUEÑOS ", "TOTAL BANCOS PRIVADOS"
# Each column is the accounts above times its size.
SIZES = {
    "BP UNO": 40,
    "BP DOS": 20,
    LARGE: 60,
    "BANCO TRES S.A.": 3,
    SMALL: 3,
    TOTAL: 63,
    "BANCA MÚLTIPLE": 43,
}
GROUPS = {"BP UNO": "large", "BP DOS": "large", "BANCO TRES S.A.": "small"}
HEADER = 4  # the header's place among a statement's rows


def statement(accounts, sizes=SIZES, day=date(2017, 5, 31), unit="(en miles de dólares)", code=int):
    rows = [
        [code(one), "Nombre", *(amount * size for size in sizes.values())] for one, amount in accounts.items()
    ]
    return [["ESTADO"], [day], [unit], [], ["CÓDIGO", "CUENTA", *sizes], *rows, ["Fuente: las entidades"]]


def bulletin(sizes=SIZES, **layout):
    return {"BALANCE": statement(BALANCE, sizes, **layout), "PYG": statement(INCOME, sizes, **layout)}


def expected(sizes=SIZES, banks=GROUPS, accounts=BALANCE | INCOME):
    return {
        ("2017-05", bank, code): amount * sizes[bank] for bank in banks for code, amount in accounts.items()
    }


def accounts_of(result):
    return {tuple(row[:3]): row[3] for row in result.forms["accounts"]}


def groups_of(result):
    return {row[0]: row[3] for row in result.forms["banks"]}


def assert_read(sheets, groups=GROUPS, sizes=SIZES, write=as_xlsx):
    result = read(write(sheets))
    assert result.findings == []
    assert accounts_of(result) == pytest.approx(expected(sizes, groups))
    assert groups_of(result) == groups


@pytest.mark.parametrize("kind", WORKBOOKS)
@pytest.mark.parametrize("code", [int, str])
def test_banks_and_their_groups_without_the_aggregates(kind, code):
    assert_read(bulletin(code=code), write=WORKBOOKS[kind])


@pytest.mark.parametrize(
    "day",
    ["31/05/2017", "01/05/2017", "AL 31 DE MAYO DE 2017", "31-MAY-2017", "Mayo 2017", "Corte 2017-05-31"],
)
def test_the_date_as_text(day):
    assert_read(bulletin(day=day))


def test_any_sheet_names_order_and_offsets():
    balance, income = bulletin().values()
    condensed = statement(dict.fromkeys(("11", "14", "21", "26"), 7))
    moved = [[]] * 9 + [[number, None, *row] for number, row in enumerate(balance)]
    assert_read({"Menú": [["Índice"]], "Hoja9": income, "Resumen": condensed, "Hoja2": moved})


@pytest.mark.parametrize(
    ("name", "unit", "whole"), [("B %", "", 1), ("B", "(en porcentajes)", 1), ("B", "", 1), ("B", "", 0.01)]
)
def test_a_percent_sheet_is_not_the_balance_sheet(name, unit, whole):
    shares = statement(BALANCE | {"1402": 0}, dict.fromkeys(SIZES, whole), unit=unit)
    assert_read({name: shares, **bulletin()})


def test_a_percent_sheet_is_not_the_income_statement():
    shares = statement(INCOME | {"5101": 0}, dict.fromkeys(SIZES, 10), unit="(en porcentajes)")
    assert_read({"R": shares, **bulletin()})


def test_headings_subtotals_and_checks_are_not_accounts():
    sheets = bulletin()
    sheets["BALANCE"][HEADER + 1 : HEADER + 1] = [
        [1, "ACTIVO", None, None, 0, None, 0, 0],
        [5, "INGRESOS"],
        [None, "TOTAL ACTIVO", *[9] * 7],
        ["+2+3", "PASIVO Y PATRIMONIO", *[9] * 7],
        ["PRUEBA DE CUADRE", None, *[9] * 7],
    ]
    assert_read(sheets)


def test_a_blank_amount_is_zero():
    sheets = bulletin()
    sheets["BALANCE"].insert(-1, [1402, "Consumo", 5])
    assert [accounts_of(read(as_xlsx(sheets)))["2017-05", bank, "1402"] for bank in GROUPS] == [5, 0, 0]


@pytest.mark.parametrize(
    ("sizes", "groups"),
    [
        ({"A": 4, "B": 2, TOTAL: 6}, {"A": None, "B": None}),
        ({"A": 4, "B": 2}, {"A": None, "B": None}),
        ({TOTAL: 6, "A": 4, "B": 2}, {"A": None, "B": None}),
        ({"A": 4, "B": 4, "C": 1, SMALL: 9, TOTAL: 9}, dict.fromkeys("ABC", "small")),
        ({"A": 9, "B": 2, "C": 1, SMALL: 3, TOTAL: 12}, {"A": None, "B": "small", "C": "small"}),
        ({"A": 4, "B": 2, "GRUPO 1": 6, "C": 1, TOTAL: 7}, dict.fromkeys("ABC")),
        (
            {
                "BANECUADOR B. P.": 5,
                "INSTITUCIONES FINANCIERAS DE PRIMER PISO": 5,
                "CORPORACIÓN FINANCIERA NACIONAL": 7,
                "BANCO DE DESARROLLO": 2,
                "INSTITUCIONES FINANCIERAS DE SEGUNDO PISO": 9,
                "TOTAL BANCA PUBLICA": 14,
            },
            dict.fromkeys(
                ["BANECUADOR B. P.", "CORPORACIÓN FINANCIERA NACIONAL", "BANCO DE DESARROLLO"], "public"
            ),
        ),
    ],
    ids=[
        "no subtotals",
        "no total",
        "total first",
        "twins",
        "one subtotal gone",
        "unnamed subtotal",
        "public banks",
    ],
)
def test_other_banks_and_aggregates(sizes, groups):
    assert_read(bulletin(sizes), groups, sizes)


def test_the_income_statement_may_order_its_banks_otherwise():
    assert_read(bulletin() | {"PYG": statement(INCOME, dict(reversed(SIZES.items())))})


def test_dollars_become_thousands_in_both_statements():
    dollars = {header: size * 1000 for header, size in SIZES.items()}
    assert_read(
        {"B": statement(BALANCE, dollars, unit="(Dólares)"), "R": statement(INCOME, dollars, unit=None)}
    )


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        (bulletin(unit=None), "the title gives no unit"),
        (bulletin(SIZES | {"BP NUEVO": 1}), "column J: BP NUEVO comes after the total, and was not read"),
        (bulletin({"BP CERO": 0} | SIZES), "column C: BP CERO has no figures, so it has not filed"),
        (bulletin(SIZES | {TOTAL: 64}), "column H: TOTAL BANCOS PRIVADOS is not the sum of the 3 banks"),
        (
            bulletin() | {"PYG": [*statement(INCOME), [510, "Mal", 1]]},
            'row 12, column A: "510" is not an account code',
        ),
    ],
    ids=["no unit", "after the total", "empty column", "wrong total", "wrong code"],
)
def test_what_is_left_out_or_assumed_gets_a_warning(sheets, warning):
    result = read(as_xlsx(sheets))
    [told] = result.warnings
    assert warning in told
    assert accounts_of(result) == expected()


@pytest.mark.parametrize("sizes", [SIZES | {"BP DOS": 0}, {"BP UNO": 40, "BANCO TRES S.A.": 3}])
def test_a_banks_missing_income_is_not_zero(sizes):
    result = read(as_xlsx(bulletin() | {"PYG": statement(INCOME, sizes)}))
    assert accounts_of(result) == expected(accounts=BALANCE) | expected(banks=["BP UNO", "BANCO TRES S.A."])
    assert "BP DOS has no figures in the income statement" in result.warnings[0]


def test_no_income_statement():
    result = read(as_xlsx({"BALANCE": statement(BALANCE)}))
    assert accounts_of(result) == expected(accounts=BALANCE)
    assert "has no income statement" in result.warnings[0]


@pytest.mark.parametrize("kind", WORKBOOKS)
@pytest.mark.parametrize(
    ("sheet", "cell"), [("BALANCE", DIVISION_BY_ZERO), ("PYG", DIVISION_BY_ZERO), ("BALANCE", "n/d")]
)
def test_a_bad_cell_rejects_only_its_bank(kind, sheet, cell):
    sheets = bulletin()
    sheets[sheet][HEADER + 1][3] = cell
    result = read(WORKBOOKS[kind](sheets))
    [finding] = result.findings
    assert finding.located.startswith(f'f, sheet {sheet}, row 6, column D: "{cell}" is')
    assert finding.message.text.endswith("The filing of BP DOS for 2017-05 was not loaded.")
    assert accounts_of(result) == expected(banks=["BP UNO", "BANCO TRES S.A."])
    assert groups_of(result) == GROUPS


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (bulletin(day=None), "sheet BALANCE, row 5, column A: the balance sheet's title has no date"),
        (bulletin(day="31/05/2017 y 30/06/2017"), "has dates of 2017-05 and 2017-06"),
        (bulletin() | {"Abril": statement(BALANCE, day="30/04/2017")}, "Give each month its own file"),
        (bulletin() | {"PYG": statement(INCOME, day="30/04/2017")}, "the income statement is for 2017-04"),
        (bulletin({TOTAL: 5}), "no column of the balance sheet holds a bank's figures"),
    ],
    ids=["no date", "two dates", "two months", "old income", "no bank"],
)
def test_a_bulletin_that_cannot_be_placed_is_rejected(sheets, cause):
    result = read(as_xlsx(sheets))
    assert result.forms is None
    assert cause in result.errors[0]


def test_an_accounts_form_with_the_accounts_names_is_no_bulletin():
    rows = [[code, "Nombre", "2017-05", "BP UNO", amount * 40] for code, amount in BALANCE.items()]
    result = read(as_csv({"": [["Código", "Cuenta", "Período", "Banco", "Saldo"], *rows]}))
    assert accounts_of(result) == expected(banks=["BP UNO"], accounts=BALANCE)


@pytest.mark.parametrize("mark", [" (1)", " 1/", "*", " (*)"])
def test_a_footnotes_mark_is_no_part_of_a_banks_name(mark):
    assert_read(bulletin({name + mark * (name == "BP DOS"): size for name, size in SIZES.items()}))
