"""Which lines a draft takes for the loan book, on invented balance sheets."""

import pytest

from tests.tasks.setup.shapes import BANKS, TITLE, book
from tests.tasks.setup.test_drafted_guesses import draft_of

# No two banks have the same mix, so the lines' medians do not add up as the lines do.
MIXES = [(600, 30, 20, 40), (500, 90, 10, 70), (900, 50, 35, 25)]


def sheet(lines, head=("Concepto",)):
    """`lines` gives labels and amounts from a bank's good, overdue and sued loans, and its provisions."""
    banks = [lines(*mix) for mix in MIXES]
    rows = [[*cells[0][:-1], *(cell[-1] for cell in cells)] for cells in zip(*banks, strict=True)]
    assets = ["100000", "ACTIVO"][-len(head) :]
    return book(*TITLE, [*head, *BANKS], [*assets, 1000, 1300, 1700], *rows)


BOOKS = {
    "net, above its parts": lambda good, late, sued, held: [
        ("Cartera", good + late + sued - held),
        ("Cartera vigente", good),
        ("Cartera vencida", late),
        ("Cartera en ejecución", sued),
        ("(Previsión para incobrabilidad de cartera)", -held),
    ],
    "net, below its parts": lambda good, late, sued, held: [
        ("Cartera vigente", good),
        ("Cartera en mora", late + sued),
        ("Previsiones", -held),
        ("Total cartera", good + late + sued - held),
    ],
    "net of positive provisions, with parts of their own": lambda good, late, sued, held: [
        ("Cartera crediticia", good + late + sued - held),
        ("Locales", good + late),
        ("Extranjero", sued),
        ("Menos provisiones", held),
        ("Locales", held - 5),
        ("Extranjero", 5),
        ("Cartera morosa y vencida", late + sued),
    ],
    "net by its label": lambda good, late, sued, held: [
        ("Cartera de créditos, neta", good + late + sued - held),
        ("Cartera vencida", late),
        ("Cartera en cobro judicial", sued),
        ("Provisiones", -held),
    ],
    "gross, with provisions after its parts": lambda good, late, sued, held: [
        ("Cartera", good + late + sued),
        ("Cartera vigente", good),
        ("Cartera vencida", late),
        ("Cartera en ejecución", sued),
        ("Previsiones", -held),
    ],
    "sued loans among the overdue": lambda good, late, sued, held: [
        ("Cartera", good + late + sued - held),
        ("Cartera vigente", good),
        ("Cartera vencida", late + sued),
        ("En cobro administrativo", late),
        ("En cobro judicial", sued),
        ("Previsiones", -held),
    ],
    "only its parts": lambda good, late, sued, held: [
        ("Créditos Vigentes", good),
        ("Créditos Vencidos", late + sued),
        ("Previsiones", -held),
    ],
}


def totals_of(taken):
    return taken.derived.forms["loans"][["gross", "nonperforming", "provisions"]].sum().tolist()


@pytest.mark.parametrize("shape", BOOKS)
def test_gross_loans_are_before_provisions_and_stay_a_guess(shape):
    taken, draft, text = draft_of(sheet(BOOKS[shape]))
    assert totals_of(taken) == [2235, 235, 135], text
    assert draft["accounts"]["loans"]["basis"] == "estimated"


def test_a_charts_provisions_are_those_under_its_loans():
    def lines(good, late, sued, held):
        return [
            ("130000", "Inversiones", 100),
            ("139500", "Deterioro (provisión)", 7),
            ("140000", "Cartera de créditos", good + late + sued - held),
            ("140400", "Vivienda", good),
            ("140800", "Cartera improductiva", late + sued),
            ("149500", "Deterioro (provisión)", held),
        ]

    taken, _, text = draft_of(sheet(lines, ("Cuenta", "Nombre cuenta")))
    assert totals_of(taken) == [2235, 235, 135], text


def test_net_loans_with_no_provisions_are_listed_and_not_taken_for_gross():
    def lines(good, late, sued, held):
        return [
            ("Cartera de créditos, neto de provisiones", good),
            ("Cartera vencida", late),
            ("Provisiones", 9),
        ]

    _, draft, text = draft_of(sheet(lines))
    assert "loans" not in draft["accounts"]
    assert "is net, and no line of its provisions was seen" in text
    assert all(f'#   "{label}"' in text for label, _ in lines(*MIXES[0]))
