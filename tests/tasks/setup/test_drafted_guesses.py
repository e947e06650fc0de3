"""What a draft makes of banks, units and lines that are easily mistaken. The tables are invented."""

import tomllib

import pytest

from schemas.patterns import looked_up
from tasks.setup.drafting.clues import meanings
from tests.tasks.read.samples import as_xlsx
from tests.tasks.setup.shapes import (
    BANKS,
    LONG,
    SIZES,
    SPANISH,
    TITLE,
    book,
    down,
    semicolons,
    sized,
    taken_by_draft,
)


def draft_of(content, **own_settings):
    """What the draft takes from its file, with no warning; the draft as a table; and its text."""
    taken, text = taken_by_draft(content, **own_settings)
    assert [finding.located for finding in taken.outcome.findings if finding.severity != "info"] == [], text
    return taken, tomllib.loads(text), text


@pytest.mark.parametrize("head", ["%", "(%)", "Var.", "Part. %", "% del total", "Var. % anual"])
def test_a_column_of_shares_or_changes_is_no_bank(head):
    heads = [cell for bank in BANKS for cell in (bank, head)]
    sizes = [by for size in SIZES for by in (size, -2)]
    taken, draft, _ = draft_of(book(*TITLE, ["Concepto", *heads], *down(SPANISH, sizes)))
    assert draft["leave_out"] == [head]
    assert taken.items["total_assets"].tolist() == [1000, 3000, 7000]


CODED_BANKS = ["1-Alfa", "12 - Beta-Sur", "30-Gama", "TOTAL"]


@pytest.mark.parametrize(
    "rows",
    [
        [["Concepto", *CODED_BANKS], *down(SPANISH, [*SIZES, 11])],
        [
            ["Entidad", *SPANISH],
            *([bank, *sized(by)] for bank, by in zip(CODED_BANKS, [*SIZES, 11], strict=True)),
        ],
    ],
    ids=["across", "down"],
)
def test_a_code_and_a_name_in_one_cell_are_parted(rows):
    taken, draft, _ = draft_of(book(*TITLE, *rows))
    assert taken.rows("banks")[["bank", "name"]].to_numpy().tolist() == [
        ["1", "Alfa"],
        ["12", "Beta-Sur"],
        ["30", "Gama"],
    ]
    assert draft["totals"] == list(taken.outcome.bulletin.left_out) == ["TOTAL"]


def test_a_name_with_a_hyphen_is_not_cut():
    _, draft, _ = draft_of(book(*TITLE, ["Concepto", "1-Alfa", "2-Beta", "Gama-Sur"], *down(SPANISH, SIZES)))
    assert draft["tables"]["balance_sheet"]["bank"] == "across"


@pytest.mark.parametrize("head", ["Code", "ID"])
def test_a_code_that_goes_with_the_name_is_the_banks(head):
    rows = [["2024-05", f"0{BANKS[bank]}", bank, label, amount] for bank, _, label, amount in LONG]
    taken, draft, _ = draft_of(book(["Period", head, "Institution", "Item", "Value"], *rows))
    table = draft["tables"]["balance_sheet"]
    assert (table["bank"], table["name"], table["account"]) == (head, "Institution", "Item")
    assert taken.items["total_assets"].tolist() == [1000, 3000, 7000]


def test_notes_below_the_banks_do_not_cost_them_their_codes():
    rows = [[bank, 100 + size, *sized(size)] for bank, size in BANKS.items()]
    _, draft, _ = draft_of(book(*TITLE, ["Entidad", "Código", *SPANISH], *rows, ["Nota uno"], ["Nota dos"]))
    assert draft["tables"]["balance_sheet"]["bank"] == "Código"


def in_unit(words):
    return book(TITLE[1], [f"Cifras en {words}"], ["Concepto", *BANKS], *down(SPANISH, SIZES))


@pytest.mark.parametrize(
    ("words", "millions"),
    [
        ("millones de pesos", 1),
        ("miles de millones de pesos", 1000),
        ("mil millones de pesos", 1000),
        ("thousands of millions", 1000),
        ("USD billion", 1000),
        ("billones de pesos", 1_000_000),
    ],
)
def test_a_unit_is_taken_whole(words, millions):
    taken, _, _ = draft_of(in_unit(words), unit="millions")
    assert taken.items["total_assets"].min() == 1000 * millions


@pytest.mark.parametrize("words", ["millones de pesos", "miles"])
def test_a_draft_does_not_take_a_later_files_larger_unit_for_its_own(words):
    _, draft, _ = draft_of(in_unit(words), unit="millions")
    assert looked_up(draft["tables"]["balance_sheet"]["units"], "En miles de millones de pesos") == 1000


@pytest.mark.parametrize(("written", "ratio"), [("12,5%", 0.125), ("125,0%", 1.25), ("12,5", 0.125)])
def test_capital_is_its_sections_total_and_a_ratio_is_a_fraction_once(written, ratio):
    sections = ["Patrimônio de Referência", "", "", "Ativos Ponderados pelo Risco (RWA)", ""]
    rows = [
        ["Instituição", "Data", *sections, "Índice de Basileia (f) = (c) / (e)"],
        ["", "", "Nível I (a)", "Nível II (b)", "Total (c) = (a) + (b)", "Crédito (d)", "Total (e)", ""],
        *(
            [bank, "05/2024", *(by * amount for amount in (80, 20, 100, 700, 800)), written]
            for bank, by in BANKS.items()
        ),
    ]
    taken, draft, _ = draft_of(semicolons(rows))
    assert taken.items[["regulatory_capital", "risk_weighted_assets"]].min().tolist() == [100, 800]
    mapped = draft["accounts"]["ratios"]["capital_ratio"]
    assert isinstance(mapped, list) == written.endswith("%")
    assert taken.derived.forms["ratios"]["value"].tolist() == pytest.approx([ratio] * 3)


@pytest.mark.parametrize("label", ["Regulatory capital (Tier 1)", "Patrimônio de Referência Nível I"])
def test_a_tier_is_not_all_of_capital(label):
    assert meanings("line", label) == {}


def test_a_file_of_ratios_lists_those_that_it_does_not_map():
    rows = [[bank, 12.5, 1.5] for bank in BANKS]
    _, _, text = draft_of(book(*TITLE, ["Entidad", "Índice de solvencia", "Rentabilidad"], *rows))
    assert '#   "Rentabilidad"' in text


def test_a_line_that_only_a_later_sheet_has_is_listed():
    sheets = {bank: [*TITLE, ["Concepto", "Saldo"], *down(SPANISH, [size])] for bank, size in BANKS.items()}
    sheets["Beta"][-4][0] = "Bienes adjudicados"
    _, _, text = draft_of(as_xlsx(sheets))
    assert '#   "Bienes adjudicados"' in text
