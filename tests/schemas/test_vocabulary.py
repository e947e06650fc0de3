import tomllib
from importlib.resources import files

import pytest

from aguante.solvency.duration import DAY_COUNTS
from schemas.forms import BALANCE_ITEMS, FORMS
from schemas.settings.history import settings_history_of
from schemas.vocabulary import header_words, term, word_key

WORDS = tomllib.loads((files("schemas") / "vocabulary.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "text", ["Valor de mercado", "valor_mercado", "ValorMercado", " VALOR  DE\xa0MERCADO "]
)
def test_a_header_matches_however_it_is_typed(text):
    assert word_key(text) in header_words("market_value")


def test_a_linking_word_alone_is_still_a_word():
    assert word_key("De") == "de"


def test_a_columns_own_name_is_its_best_header():
    assert header_words("period")[:2] == ("period", "periodo")
    assert header_words("not_in_the_vocabulary") == ("notinthevocabulary",)


@pytest.mark.parametrize(
    ("column", "text", "expected"),
    [
        ("segment", "MICROCRÉDITO", "microcredit"),
        ("segment", "Consumer", "consumer"),
        ("segment", "Crédito agrícola", "credito_agricola"),
        ("item", "Activos ponderados por riesgo", "risk_weighted_assets"),
        ("item", "Funding due 1-30", "funding_due_1_30"),
        ("kind", "Cupón cero", "zero"),
        ("day_count", "Actual/Actual", "act/act"),
        ("day_count", "30 / 360", "30/360"),
        ("line", "Retail less stable", "retail_less_stable"),
        ("line", "???", "???"),
    ],
)
def test_a_term_becomes_the_products_word(column, text, expected):
    assert term(column, text) == expected


@pytest.mark.parametrize("column", sorted(WORDS.keys() - {"columns"}))
def test_no_word_means_two_terms(column):
    for own, others in WORDS[column].items():
        assert {term(column, word) for word in (own, *others)} == {own}


def test_the_vocabulary_names_only_what_exists():
    defaults = settings_history_of({}).base
    assert WORDS["columns"].keys() <= {column.name for form in FORMS.values() for column in form.columns}
    assert WORDS["item"].keys() == set(BALANCE_ITEMS)
    assert WORDS["day_count"].keys() == set(DAY_COUNTS)
    assert WORDS["segment"].keys() == defaults.solvency.crisis_pd.keys()
    assert WORDS["rate_index"].keys() <= defaults.solvency.scenarios["stressed"].rate_shocks.keys()
    assert WORDS["line"].keys() <= defaults.liquidity.lines.keys()


def test_every_liquidity_line_is_its_own_term():
    lines = list(settings_history_of({}).base.liquidity.lines)
    assert [term("line", line) for line in lines] == lines


@pytest.mark.parametrize("form", FORMS)
def test_no_header_means_two_columns_of_one_form(form):
    """A close is the price, or the traded price where an adjusted close stands beside it."""
    columns = [name for name in FORMS[form].table.column_names if name != "traded_price"]
    words = [word for name in columns for word in set(header_words(name))]
    assert len(words) == len(set(words))
