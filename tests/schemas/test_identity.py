import sys
from contextlib import contextmanager

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.identity import BankNames, split_aliases
from schemas.settings.packs import Pack

QUICK = settings(derandomize=True, deadline=None, max_examples=200, database=None)
BASEL, ECUADOR = Pack("basel").registry, Pack("ecuador").registry
SPELLINGS = ["A", "a", "B", "X", "PICHINCHA", "BP PICHINCHA", "Banco Pichincha", "LOJA", "BP LOJA"]


def resolved(registry, listed, *spellings):
    names = BankNames(registry, listed)
    return [names.resolve(spelling) for spelling in spellings]


@contextmanager
def within_calls(most):
    """Turns an endless loop into a failure."""
    calls = iter(range(most))

    def count(*_):
        assert next(calls, None) is not None, "still running: the aliases form a cycle"

    before = sys.getprofile()
    sys.setprofile(count)
    try:
        yield
    finally:
        sys.setprofile(before)


@pytest.mark.parametrize(
    ("cell", "aliases"), [(" A | B b ||", ["A", "B b"]), ("", []), (None, []), (float("nan"), [])]
)
def test_aliases_are_separated_by_bars(cell, aliases):
    assert split_aliases(cell) == aliases


@pytest.mark.parametrize(
    "spelling", ["RÍO GRANDE", "rio grande", " Rio\xa0 Grande", "RioGrande", "Ri\u0301o Grande"]
)
def test_case_accents_and_spacing_do_not_matter(spelling):
    assert resolved(BASEL, [("Río Grande", None)], spelling) == ["Río Grande"]


def test_an_unlisted_bank_keeps_its_first_spelling():
    assert resolved(BASEL, [], "Andino", "ANDINO", "Banco Andino") == ["Andino", "Andino", "Banco Andino"]


def test_the_banks_form_respells_a_bank_once():
    names = BankNames(BASEL)
    assert names.resolve("andino") == "andino"
    names.add("Andino", None)
    names.add("ANDINO", None)
    assert names.resolve("andino") == "Andino"


@pytest.mark.parametrize(
    ("bank", "spellings"),
    [
        ("ATLANTIDA", ["BP D-MIRO S.A.", "BANCO ATLÁNTIDA S.A."]),
        ("MANABI", ["BP COMERCIAL DE MANABI", "BP BANCO COMERCIAL DE MANABI"]),
        ("CODESARROLLO", ["BP BANCODESARROLLO", "BP BANCO  DESARROLLO DE LOS PUEBLOS  S.A., CODESARROLLO"]),
        ("FINCA", ["BP FINCA", "BP FINCA S.A.", "Amibank"]),
        ("VISIONFUND", ["BP VISIONFUND ECUADOR", "BP VISIONFUND ECUADOR S.A.", "Vision Fund"]),
        ("RUMINAHUI", ["BP GENERAL RUMIÑAHUI", "Rumiñahui"]),
        ("PICHINCHA", ["BP PICHINCHA", "Banco Pichincha C.A.", "BancoPichincha"]),
        ("DELBANK", ["BP DELBANK", "Del Bank", "Banco Del Bank"]),
    ],
)
def test_ecuadors_banks_keep_one_identifier_through_their_names(bank, spellings):
    assert set(resolved(ECUADOR, [], *spellings)) == {bank}


def test_no_spelling_in_the_registry_means_two_banks():
    for bank, entry in ECUADOR.banks.items():
        assert set(resolved(ECUADOR, [], bank, f"BP {bank}", entry.name, *entry.aliases)) == {bank}


def test_a_name_that_only_resembles_a_known_one_is_another_bank():
    others = ["CACPE LOJA LTDA", "LOJAS", "Banco", "S.A."]
    assert resolved(ECUADOR, [], *others) == others


def test_an_alias_means_its_bank():
    assert resolved(BASEL, [("NEW", "Old|Más Viejo")], "OLD", "masviejo", "new") == ["NEW"] * 3


@pytest.mark.parametrize("listed", [[("B", "A"), ("C", "B")], [("C", "B"), ("B", "A")]])
def test_a_chain_of_aliases_ends_at_one_bank(listed):
    assert resolved(BASEL, listed, "A", "B", "C") == ["C"] * 3


@pytest.mark.parametrize(
    ("listed", "bank"),
    [
        ([("A", "a|B|C")], "A"),
        ([("A", "B|C"), ("B", "A")], "B"),
        ([("A", "B|C"), ("B", "A"), ("A", "B")], "A"),
        ([("A", "B"), ("B", "C"), ("C", "A")], "C"),
    ],
)
def test_a_cycle_ends_at_the_last_claim(listed, bank):
    with within_calls(100_000):
        assert resolved(BASEL, listed, "A", "B", "C") == [bank] * 3


def test_a_later_claim_takes_the_alias_and_not_its_former_bank():
    assert resolved(BASEL, [("A", "X"), ("B", "X")], "X", "A", "B") == ["B", "A", "B"]


def test_a_later_claim_takes_every_spelling_of_a_packs_bank():
    listed = [("P1", "BP PICHINCHA"), ("P2", "BP PICHINCHA")]
    assert resolved(ECUADOR, listed, "BP PICHINCHA", "Banco Pichincha", "P1") == ["P2", "P2", "P1"]


def test_repeating_an_old_banks_aliases_does_not_undo_its_renaming():
    listed = [("OLD", "Old Ltd"), ("NEW", "OLD"), ("OLD", "Old Ltd")]
    assert resolved(BASEL, listed, "Old Ltd", "OLD", "NEW") == ["NEW"] * 3


@pytest.mark.parametrize("own", ["0042", "Banco Pichincha"])
def test_the_banks_form_renames_a_packs_bank_by_claiming_one_of_its_names(own):
    assert resolved(ECUADOR, [(own, "BP PICHINCHA")], "PICHINCHA", "Banco Pichincha C.A.", own) == [own] * 3


def test_listing_a_packs_bank_under_another_of_its_names_keeps_its_identifier():
    assert resolved(ECUADOR, [("BP PICHINCHA", None)], "BP PICHINCHA", "Pichincha") == ["PICHINCHA"] * 2


spellings = st.sampled_from(SPELLINGS)


@QUICK
@given(st.lists(st.tuples(spellings, st.lists(spellings, max_size=3).map("|".join)), min_size=1, max_size=6))
def test_any_claims_settle_and_the_last_row_holds(listed):
    with within_calls(500_000):
        names = BankNames(ECUADOR, listed)
        banks = {spelling: names.resolve(spelling) for spelling in SPELLINGS}
        assert all(names.resolve(bank) == bank for bank in banks.values())
    assert banks["A"] == banks["a"]
    last, aliases = listed[-1]
    assert all(banks[alias] == banks[last] for alias in split_aliases(aliases))
