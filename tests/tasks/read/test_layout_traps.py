"""Bulletins that a layout could misread in silence: their units, months, sections and kinds."""

import pytest

from schemas.errors import UsageError
from tests.tasks.read.test_layouts import ACROSS, accounts, read

MAY = ["Mayo de 2024"]
UNITS = ACROSS + 'units = { "*millones de pesos*" = 1000, "*miles*" = 1, "*miles de millones*" = 1e6 }'
MONTHS = 'header = ["Rubro"]\nbank = { value = "Alfa" }\naccount = "down"\n'


def told(result):
    return " ".join(finding.located for finding in result.findings)


def block(title, bank):
    return [[title], ["Rubro", bank], ["Activo", 7]]


@pytest.mark.parametrize(
    ("second", "amount"),
    [
        ("En miles de pesos", 7),
        ("En miles de millones de pesos", 7e6),
        ("Continúa", 7000),
        ("1/ Incluye 35.2 miles de pesos en litigio", 7000),
    ],
)
def test_each_block_has_the_unit_of_its_own_title(second, amount):
    result = read({"": [MAY, *block("2024, millones de pesos", "Alfa"), *block(second, "Beta")]}, UNITS)
    assert list(accounts(result).values()) == [7000, amount]


@pytest.mark.parametrize("title", ["En miles de millones de pesos", "En millones de dólares", "In thousands"])
def test_a_unit_that_the_layout_does_not_know_rejects_the_file(title):
    rows = [MAY, *block("En millones de pesos", "Alfa"), *block(title, "Beta")]
    result = read({"": rows}, ACROSS + 'units = { "*millones de pesos*" = 1 }')
    assert not result.forms
    assert f'"{title}", a unit that the layout does not know. Add it to tables.balance.units' in told(result)


@pytest.mark.parametrize(
    ("months", "periods"),
    [
        (["Noviembre", "Diciembre", "Enero"], ["2023-11", "2023-12", "2024-01"]),
        (["Marzo", "Diciembre", "Septiembre"], ["2024-03", "2023-12", "2023-09"]),
        (["Marzo", "Junio", "Septiembre"], ["2024-03", "2024-06", "2024-09"]),
        (["Marzo", "Febrero", "Enero"], ["2024-03", "2024-02", "2024-01"]),
    ],
)
def test_months_that_cross_a_year_end(months, periods):
    rows = [["Balance 2024"], ["Rubro", *months], ["Activo", 1, 2, 3]]
    result = read({"": rows}, MONTHS + 'period = { row = 0, title = "*{####}" }')
    assert accounts(result) == {(period, "Alfa", "Activo"): at + 1 for at, period in enumerate(periods)}
    assert ("cross a year's end" in told(result)) == (min(periods) < "2024")


@pytest.mark.parametrize(
    ("header", "is_read", "is_told"),
    [
        ("Feb-24 (P)", True, False),
        ("Feb 2024 prel.", True, False),
        ("Febero 2024", False, True),
        ("Var. %", False, False),
    ],
)
def test_a_month_is_read_or_its_column_is_told(header, is_read, is_told):
    result = read({"": [["Rubro", "ene-24", header], ["Activo", 1, 2]]}, MONTHS + 'period = "across"')
    assert (("2024-02", "Alfa", "Activo") in accounts(result)) == is_read
    assert (f'column C: passed over the figures under "{header}"' in told(result)) == is_told


def test_a_section_ends_where_its_first_line_comes_again():
    lines = [["Vigente", 9], ["Consumo", 9], ["Vencida", 3], ["Consumo", 1], ["Vivienda", 2]]
    mapping = '[accounts.balance]\ntotal_assets = ["Vigente > Consumo", "Vigente > Vivienda?"]'
    result = read({"": [MAY, ["Rubro", "Alfa"], *lines]}, ACROSS + mapping)
    assert list(accounts(result).values()) == [9]


@pytest.mark.parametrize(
    ("header", "place"),
    [("Saldo", 'bank = { value = "Alfa" }\namount = "Saldo"'), ("Alfa", 'bank = "across"')],
)
def test_liabilities_beside_assets(header, place):
    rows = [
        MAY,
        ["Activo", header, None, "Pasivo", header],
        ["Caja", 2, None, "Depósitos", 8],
        ["Cartera", 7],
    ]
    tables = f"""header = ["Activo"]\nperiod = "title"\naccount = "Activo"\n{place}
        [tables.liabilities]\ncontinues = "balance"\naccount = "Pasivo"
    """
    result = read({"": rows}, tables)
    assert {key[2]: amount for key, amount in accounts(result).items()} == {
        "Caja": 2,
        "Cartera": 7,
        "Depósitos": 8,
    }
    assert told(result) == ""


def test_a_bank_may_be_called_total():
    rows = [MAY, ["Rubro", "Alfa", "Total Créditos", "Beta", "Total sistema"], ["Activo", 50, 20, 100, 170]]
    result = read({"": rows}, ACROSS, 'totals = ["Total *"]')
    assert ({key[1] for key in accounts(result)}, told(result)) == ({"Alfa", "Total Créditos", "Beta"}, "")


def test_two_banks_of_one_table_are_not_taken_for_a_slip():
    assert told(read({"": [MAY, ["Rubro", "Afodenic", "Asodenic"], ["Activo", 5, 2]]}, ACROSS)) == ""


@pytest.mark.parametrize(
    ("cover", "groups"),
    [(["Las cajas", "Índice de cajas", "Ver la banca"], ["savings"]), (["La banca"], []), (["Índice"], [])],
)
def test_the_cover_says_the_kind_where_the_title_does_not(cover, groups):
    top = 'groups.bank.cover = "*banca*"\ngroups.savings = { when = "*cajas*", cover = "*cajas*" }'
    result = read({"Portada": [cover], "B": [MAY, *block("Balance", "Alfa")]}, ACROSS, top)
    assert [row[3] for row in result.forms.get("banks", [])] == groups


def test_a_kind_that_the_layout_does_not_know_is_not_taken_for_banks():
    top = 'groups.bank.when = "*bancos*"\ngroups.savings.when = "*cajas*"'
    result = read({"": [MAY, *block("Mutuales", "Alfa")]}, ACROSS, top)
    assert (result.forms, "names none of the layout's groups" in told(result)) == (None, True)


@pytest.mark.parametrize(
    ("more", "cure"),
    [
        ("[accounts.balance]\n[accounts.balance]", "each key once"),
        ('[accounts.balance]\nblank = "zero"', "Move it below that table's"),
        ("[accounts.balance]\nequity = [300000]", "Put it in quotes"),
        ("scale = 1e308", "tables.balance.scale"),
    ],
)
def test_a_slip_in_a_layout_has_its_cure(more, cure):
    with pytest.raises(UsageError, match=cure):
        read("", ACROSS + more)


@pytest.mark.parametrize("other", ["Alfa", "Sur (antes Alfa)"])
def test_a_bank_that_was_split_is_not_a_renaming(other):
    table = ACROSS.replace('"across"', '{ row = 0, like = "{*}(antes *)|*" }')
    rows = [MAY, ["Rubro", "Norte (antes Alfa)", other], ["Activo", 5, 2]]
    result = read({"": rows}, table, 'formerly = "*(antes {*})"')
    assert (len(accounts(result)), told(result)) == (2, "")


def test_a_slip_in_one_of_a_banks_rows_is_told():
    rows = [MAY, ["Banco", "Rubro", "Saldo"], ["Ceibo", "Activo", 5], ["Ceibo.", "Pasivo", 4]]
    table = 'header = ["Banco"]\nbank = "Banco"\nperiod = "title"\naccount = "Rubro"\namount = "Saldo"'
    assert "Ceibo." in told(read({"": rows}, table))


def test_labels_in_the_last_column_and_a_date_of_export():
    rows = [MAY, ["Exported: 2021-07-27"], ["Alfa", "Rubro"], [5, "Activo"]]
    assert accounts(read({"": rows}, ACROSS)) == {("2024-05", "Alfa", "Activo"): 5}


def test_an_ambiguous_number_names_the_layouts_key():
    text = "Mayo de 2024\nRubro;Alfa\nActivo;10.000\n"
    assert "decimal or dates at the top" in told(read(text, ACROSS))
    assert list(accounts(read(text, ACROSS, 'decimal = ","')).values()) == [10000]
