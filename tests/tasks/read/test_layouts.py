"""One simulated system's figures, in each of the shapes that regulators publish."""

import textwrap
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.errors import UsageError
from schemas.settings.history import checked_pack, settings_history_of
from tests.tasks.read import samples
from tests.tasks.read.samples import as_csv, as_xlsx, zipped

BANKS = ("Alfa", "Beta", "Gama")
LINES = ("Activo", "Pasivo")
MONTHS = {"2024-04": "Abril", "2024-05": "Mayo"}
FIGURES = {
    (month, bank, line): 1000 * (1 + m) + 100 * b + 10 * n + 7
    for m, month in enumerate(MONTHS)
    for b, bank in enumerate(BANKS)
    for n, line in enumerate(LINES)
}
MAY = {key: amount for key, amount in FIGURES.items() if key[0] == "2024-05"}
ACROSS = """
    header = ["Rubro"]
    bank = "across"
    period = "title"
    account = "down"
"""


def read(content, table, top="", **options):
    layout = f"{textwrap.dedent(top)}\n[tables.balance]\n{textwrap.dedent(table)}"
    content = content if isinstance(content, bytes | str) else as_xlsx(content)
    return samples.read(content, settings_history=checked_pack({"layouts/own.toml": layout}), **options)


def accounts(result):
    return {(*row[:3], *filter(None, row[4:])): row[3] for row in result.forms["accounts"]}


def banks_across(figures, month, banks=BANKS, total=None):
    rows = [[line, *(figures[month, bank, line] for bank in banks)] for line in LINES]
    rows = [[*row, *[sum(row[1:])] * bool(total)] for row in rows]
    return [[f"Balance a {MONTHS[month]} de 2024"], ["Rubro", *banks, *[total] * bool(total)], *rows]


def shapes(figures):
    """Each shape's file, and the table that reads it."""

    def of(bank, month):
        return [figures[month, bank, line] for line in LINES]

    def months_across(bank):
        return [[line, *(figures[month, bank, line] for month in MONTHS)] for line in LINES]

    return {
        "a sheet a month": ({name: banks_across(figures, month) for month, name in MONTHS.items()}, ACROSS),
        "a block a month": ({"": [row for month in MONTHS for row in banks_across(figures, month)]}, ACROSS),
        "pages of banks": (
            {
                month: banks_across(figures, month, BANKS[:2]) + banks_across(figures, month, BANKS[2:])[1:]
                for month in MONTHS
            },
            ACROSS,
        ),
        "items across": (
            {
                month: [
                    ["Entidad", "Ciudad", *LINES],
                    *([bank, "Sur", *of(bank, month)] for bank in BANKS),
                    ["Fuente: propia"],
                ]
                for month in MONTHS
            },
            'header = ["Entidad"]\nbank = "Entidad"\nperiod = { sheet = "*" }\naccount = "across"',
        ),
        "months across, a sheet a bank": (
            {
                f"Hoja{n}": [["Entidad:", bank], ["Año 2024"], [None, *MONTHS.values()], *months_across(bank)]
                for n, bank in enumerate(BANKS)
            },
            """
            header = ["Enero|Abril"]
            bank = { title = "Entidad", right = 1 }
            period = { row = 0, title = "Año {####}" }
            account = "down"
            """,
        ),
        "banks as headings": (
            {
                "": [
                    ["Rubro", date(2024, 4, 30), date(2024, 5, 31)],
                    *(row for bank in BANKS for row in ([f"Banco {bank}"], *months_across(bank))),
                ]
            },
            """
            header = ["Rubro", "####-##-##"]
            bank = { column = "Rubro", like = "Banco {*}", fill = true }
            period = "across"
            account = "Rubro"
            """,
        ),
        "two header rows": (
            {
                "": [
                    [None, *(cell for bank in BANKS for cell in (bank, None))],
                    ["Rubro", *list(MONTHS) * 3],
                    *(
                        [line, *(figures[month, bank, line] for bank in BANKS for month in MONTHS)]
                        for line in LINES
                    ),
                ]
            },
            'header = ["Rubro"]\nbank = { row = -1 }\nperiod = "across"\naccount = "down"',
        ),
        "long rows, by branch": (
            as_csv(
                {
                    "": [
                        ["Saldo", "Año", "Mes", "Entidad", "Rubro"],
                        *(
                            [part, 2024, int(month[5:]), bank, line]
                            for (month, bank, line), amount in figures.items()
                            for part in (amount - 1, 1)
                        ),
                    ]
                }
            ),
            """
            header = ["Saldo", "Rubro"]
            bank = "Entidad"
            period = { column = ["Año", "Mes"] }
            account = "Rubro"
            amount = "Saldo"
            add_up = true
            """,
        ),
        "a member a bank": (
            zipped(
                {"notes.txt": 'Read "me', "guide.pdf": "%PDF"}
                | {
                    f"../{bank}_{month}.txt": "".join(
                        f"{line}\t{amount}\r\n" for line, amount in zip(LINES, of(bank, month), strict=True)
                    )
                    for bank in BANKS
                    for month in MONTHS
                }
            ),
            """
            sheet = "*_####-##.txt"
            columns = { line = "*", amount = "*" }
            bank = { sheet = "*/{*}_*" }
            period = { sheet = "*_{####-##}.txt" }
            account = "line"
            amount = "amount"
            """,
        ),
    }


@pytest.mark.parametrize("shape", shapes(FIGURES))
def test_every_shape_gives_the_same_accounts(shape):
    result = read(*shapes(FIGURES)[shape])
    assert result.findings == []
    assert accounts(result) == FIGURES


@settings(derandomize=True, max_examples=15, deadline=None)
@given(
    st.lists(st.integers(-(10**12), 10**12).filter(bool), min_size=12, max_size=12),
    st.integers(0, 5),
    st.integers(0, 3),
    st.permutations(BANKS),
)
def test_moving_a_table_or_its_banks_changes_nothing(amounts, down, right, banks):
    figures = dict(zip(FIGURES, amounts, strict=True))
    sheets = {
        f"Hoja {down + at}": [[]] * down
        + [[None] * right + row for row in banks_across(figures, month, banks, "Total")]
        for at, month in enumerate(MONTHS)
    }
    result = read(sheets, ACROSS, 'totals = ["Total"]')
    assert accounts(result) == figures
    assert not any("is not the sum" in warning for warning in result.warnings)


SECTIONS = [
    ["31/05/2024", None, "Actualizado al 15/07/2024"],
    ["Rubro", "Alfa*", "Beta 1/"],
    ["ACTIVO"],
    ["Activo", 100, 200],
    ["Vigente", 50, 60],
    ["  Consumo", 20, 25],
    ["Vencida"],
    ["  Consumo", 2, "n.d."],
    ["  Vivienda", 3, 4],
]


def mapped(**items):
    return ACROSS + "[accounts.balance]\n" + "".join(f'{item} = ["{term}"]\n' for item, term in items.items())


def test_a_label_is_found_within_its_section_and_only_cited_lines_are_stored():
    result = read(
        {"B": SECTIONS}, mapped(total_assets="Activos|Activo", cash="Vencida > Consumo", equity="Otro?")
    )
    assert result.findings == []
    assert accounts(result) == {
        ("2024-05", "Alfa", "Activos|Activo"): 100,
        ("2024-05", "Beta", "Activos|Activo"): 200,
        ("2024-05", "Alfa", "Vencida > Consumo"): 2,
    }


def test_a_section_without_the_label_does_not_take_the_next_sections():
    result = read({"B": SECTIONS}, mapped(cash="Vigente > Vivienda", equity="Vencida > Vivienda"))
    assert {key[2] for key in accounts(result)} == {"Vencida > Vivienda"}
    [warning] = result.warnings
    assert '"Vigente > Vivienda", so nothing was read for accounts.balance.cash' in warning


@pytest.mark.parametrize(
    ("term", "warning"),
    [
        ("Consumo", '"Consumo" is the label of A6, A8, and the first was read'),
        ("Vigentes", 'Did you mean "Vigente"?'),
    ],
)
def test_a_doubtful_label_is_told(term, warning):
    [told] = read({"B": SECTIONS}, mapped(total_assets="Activo", cash=term)).warnings
    assert warning in told


def test_the_first_of_a_repeated_label_can_be_asked_for():
    result = read({"B": SECTIONS}, mapped(cash="> Consumo"))
    assert (list(accounts(result).values()), result.findings) == ([20, 25], [])


def test_a_heading_is_no_zero():
    result = read({"B": SECTIONS[:7]}, 'blank = "zero"\n' + mapped(total_assets="Activo", cash="Vencida"))
    assert {key[2] for key in accounts(result)} == {"Activo"}


BY_CURRENCY = """
    header = ["MN", "ME"]
    bank = { row = -1 }
    currency = { row = 0, names = { "MN|UF" = "PEN", ME = "foreign", Total = "total" } }
    period = "title"
    account = "down"
"""


def by_currency(*amounts):
    return {"B": [["Mayo 2024"], [None, "Alfa"], [None, "MN", "UF", "ME", "Total"], ["Activo", *amounts]]}


@pytest.mark.parametrize(
    ("amounts", "expected", "warnings"),
    [
        ((50, 10, 40, 100), {("PEN",): 60, ("foreign",): 40}, 0),
        ((None, None, None, 100), {(): 100}, 0),
        ((50, 10, "n.d.", 100), {(): 100}, 1),
    ],
    ids=["parts", "only a total", "a part is missing"],
)
def test_columns_by_currency(amounts, expected, warnings):
    result = read(by_currency(*amounts), BY_CURRENCY)
    assert {key[3:]: amount for key, amount in accounts(result).items()} == expected
    assert len(result.warnings) == warnings


@pytest.mark.parametrize("at", range(4))
def test_a_bad_cell_in_any_currency_rejects_the_filing(at):
    sheets = by_currency(*("x" if place == at else amount for place, amount in enumerate((50, 10, 40, 100))))
    sheets["B"].append(["Pasivo", 1, 1, 1, 3])
    result = read(sheets, BY_CURRENCY)
    assert result.forms["accounts"] == []
    assert f'row 4, column {"BCDE"[at]}: "x" is not a number' in result.errors[0]


def test_a_later_statement_knows_a_renamed_bank_by_its_place():
    income = [["Resultados"], ["Rubro", "Alfa", "Banco Viejo", "Gama"], ["Utilidad", 1, 2, 3]]
    table = f'title = ["Balance*"]{ACROSS}[tables.income]\ncontinues = "balance"\ntitle = ["Resultados"]'
    result = read({"1": banks_across(FIGURES, "2024-05"), "2": income}, table)
    assert accounts(result) == MAY | {("2024-05", bank, "Utilidad"): at + 1 for at, bank in enumerate(BANKS)}
    assert "Banco Viejo was read as Beta" in result.told("info")[0]


def test_a_total_that_disagrees_is_a_finding_and_a_repeated_bank_is_left_out():
    rows = banks_across(FIGURES, "2024-05", total="Total sistema")
    for row, cell in zip(rows[1:], ["Alfa con sucursales", 9, 9], strict=True):
        row.append(cell)
    rows[2][4] += 50
    result = read({"B": rows}, ACROSS, 'totals = ["Total *"]\nleave_out = ["*con sucursales"]')
    assert accounts(result) == MAY
    [warning] = result.warnings
    assert "row 2, column E: Total sistema is not the sum of the 3 banks read with it, by up to 50" in warning


@pytest.mark.parametrize(("name", "banks"), [("Total sistema", 3), ("Todos", 4)])
def test_a_total_that_the_layout_does_not_name_is_never_silent(name, banks):
    result = read({"B": banks_across(FIGURES, "2024-05", total=name)}, ACROSS)
    assert len({key[1] for key in accounts(result)}) == banks
    [warning] = result.warnings
    assert f"column E: {name} is the sum of the" in warning


def test_each_sheet_may_be_of_another_kind_with_its_own_total():
    sheets = {
        "Bancos": banks_across(FIGURES, "2024-05", BANKS[:2], "Total"),
        "Cooperativas": banks_across(FIGURES, "2024-05", BANKS[1:], "Total"),
    }
    sheets["Cooperativas"][2][1:] = [5, 6, 11]
    sheets["Cooperativas"][3][1:] = [3, 4, 7]
    result = read(sheets, ACROSS, 'totals = ["Total"]\ngroups.cooperatives.when = "Cooperativas"')
    assets = {key[1]: amount for key, amount in accounts(result).items() if key[2] == "Activo"}
    assert assets == {"Alfa": 2007, "Beta": 2107, "Beta (cooperatives)": 5, "Gama": 6}
    assert {row[0]: row[3] for row in result.forms["banks"]} == {
        "Alfa": None,
        "Beta": None,
        "Beta (cooperatives)": "cooperatives",
        "Gama": "cooperatives",
    }
    [warning] = result.warnings
    assert "Beta is also the name of another kind of institution" in warning


def test_a_lower_header_does_not_span_into_the_next_upper_one():
    rows = [
        ["Mayo 2024"],
        ["Entidad", "Pasivo", None, "Patrimonio"],
        [None, "Total", "Depósitos"],
        ["Alfa", 9, 7, 1],
    ]
    table = 'header = ["Entidad"]\nbank = "Entidad"\nperiod = "title"\naccount = { row = [0, 1] }'
    found = {key[2]: amount for key, amount in accounts(read({"B": rows}, table)).items()}
    assert found == {"Pasivo > Total": 9, "Pasivo > Depósitos": 7, "Patrimonio": 1}


def test_ratios_in_percent_of_the_latest_month():
    rows = [
        [None, "Cartera", None, "Mora (%)"],
        ["Banco", *["Abr 2024", "May 2024"] * 2],
        ["Alfa", 1, 2, 3, 4.5],
    ]
    rows += [["Beta", 1, 2, 3, "2.5%"], ["Gama", 1, 2, 3, "n.a."], ["Sistema", 1, 2, 3, 4]]
    table = """
        header = ["Mora*"]
        bank = "down"
        period = { row = 1, latest = true }
        ratio = { row = 0, names = { "Mora*" = "npl_ratio" } }
        percent = true
    """
    result = read({"R": rows}, table, 'totals = ["Sistema"]')
    assert result.forms == {
        "ratios": [["2024-05", "Alfa", "npl_ratio", 0.045], ["2024-05", "Beta", "npl_ratio", 0.025]]
    }


def test_a_ratio_joins_the_only_bank_with_its_words():
    ratios = [["Mayo 2024"], ["Entidad", "Mora"], ["Banco Alfa", 0.1], ["Beta", 0.2], ["Beta Consumo", 0.3]]
    table = """
        [tables.ratios]
        header = ["Entidad"]
        bank = "Entidad"
        period = "title"
        ratio = { row = 0, names = { Mora = "npl_ratio" } }
    """
    result = read({"B": banks_across(FIGURES, "2024-05"), "R": ratios}, ACROSS + table)
    assert [row[1] for row in result.forms["ratios"]] == ["Alfa", "Beta", "Beta Consumo"]


def test_a_download_without_its_optional_columns_loads_with_a_warning():
    table = """
        header = ["ID"]
        bank = "ID"
        name = "NAME"
        period = "DAY"
        account = "across"
        skip = { CLASS = "trust" }
    """
    result = read("ID,DAY,ASSET\n628.0,20091231.0,5.0", table)
    assert accounts(result) == {("2009-12", "628", "ASSET"): 5}
    assert "there is no column CLASS" in result.warnings[0]
    assert list(
        accounts(read("ID,DAY,CLASS,ASSET\n1,2009-12,trust,5\n2,2009-12,bank,6", table)).values()
    ) == [6]


def test_one_banks_sheet_that_cannot_be_read_stops_no_other():
    def sheet(bank, day):
        return [["Entidad:", bank], [day], ["Rubro", "Saldo"], ["Activo", 5]]

    table = ACROSS.replace('"across"', '{ title = "Entidad", right = 1 }') + 'amount = "Saldo"'
    sheets = {
        "1": sheet("Alfa", "Mayo 2024"),
        "2": sheet("Beta", None),
        "3": sheet(None, "Mayo 2024"),
        "4": sheet("Delta", "Mayo 2024"),
    }
    result = read(sheets, table)
    assert {key[1] for key in accounts(result)} == {"Alfa", "Delta"}
    assert "sheet 2, row 4, column B: the balance's title has no date" in result.errors[0]
    assert (
        "sheet 3, row 3, column A: passed over, since at the layout's key tables.balance.bank"
        in result.warnings[0]
    )


def test_a_bad_date_in_long_rows_rejects_only_its_bank():
    table = 'header = ["Rubro"]\nbank = "Banco"\nperiod = "Fecha"\naccount = "Rubro"\namount = "Saldo"'
    result = read("Banco,Fecha,Rubro,Saldo\nAlfa,2024-05,Activo,5\nBeta,mayo,Activo,6", table)
    assert accounts(result) == {("2024-05", "Alfa", "Activo"): 5}
    assert 'row 3, column B: "mayo" is not a period' in result.errors[0]


@pytest.mark.parametrize(
    ("table", "told"),
    [
        (
            ACROSS.replace('["Rubro"]', '["Rubro", "Código"]'),
            "tables.balance.header: the header lacks Código",
        ),
        (
            ACROSS + 'title = ["Resultados*"]',
            'tables.balance.title: no cell above the header is like "Resultados*"',
        ),
        (ACROSS.replace('"down"', '"Cuenta"'), 'tables.balance.account: no column is headed "Cuenta"'),
        (ACROSS + 'has = ["Patrimonio"]', 'tables.balance.has: no line is like "Patrimonio"'),
        (ACROSS.replace('["Rubro"]', '["Rubros"]'), 'no row has the header Rubros. Did you mean "Rubro"?'),
        (ACROSS + 'only = { Rubro = "Caja" }', "tables.balance.only: no row has Caja"),
        (
            ACROSS.replace('"across"', "{ row = -1 }"),
            "tables.balance.bank: every column would be of the bank",
        ),
    ],
    ids=["header", "title", "column", "line", "slip", "filter", "one bank"],
)
def test_a_file_that_fits_no_layout_names_the_nearest_its_key_and_the_cell(table, told):
    result = read({"Portada": [["Boletín"]], "B": banks_across(FIGURES, "2024-05")}, table)
    assert result.forms is None
    assert result.errors[-1].startswith(
        "f, sheet B, row 2, column A: no layout fits the file. The nearest is own,"
    )
    assert told in result.errors[-1]


@pytest.mark.parametrize(
    ("table", "told"),
    [
        (ACROSS + "heeder = []", 'tables.balance.heeder is not a setting. Did you mean "header"?'),
        (ACROSS + 'totals = ["Total"]', "totals holds for the whole layout. Move it to the top"),
        (
            mapped(cash="Caja") + 'totals = ["Total"]',
            "accounts.balance.totals: totals holds for the whole layout",
        ),
        (ACROSS.replace('account = "down"', ""), "tables.balance: account is missing"),
        (ACROSS.replace('"across"', "0"), "tables.balance.bank: write a column's header"),
        (
            ACROSS + "currency = { rows = 1 }",
            'tables.balance.currency.rows is not a setting. Did you mean "row"?',
        ),
        (ACROSS + "scale = 0", "tables.balance.scale = 0: should be greater than 0"),
        (ACROSS + 'continues = "other"', 'tables.balance.continues: no table above it is called "other"'),
        (ACROSS.replace('period = "title"', ""), "tables.balance: period is missing"),
        (ACROSS + "header = ", "is not valid TOML"),
    ],
)
def test_a_mistake_in_a_layout_names_its_file_and_key(table, told):
    with pytest.raises(UsageError) as raised:
        read(b"", table)
    assert str(raised.value).startswith("pack/layouts/own.toml")
    assert told in str(raised.value)


def test_a_layout_applies_only_in_its_own_pack():
    rows = [
        ["31/05/2024"],
        ["(en millones de soles)"],
        ["Código", "Cuenta", "Alfa"],
        *([code, "", 5] for code in (11, 14, 21, 26)),
    ]
    assert samples.read(as_xlsx({"B": rows})).forms is None
    assert samples.read(
        as_xlsx({"B": rows}), settings_history=settings_history_of({"jurisdiction": "ecuador"})
    ).forms
