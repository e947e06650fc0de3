"""Every message has both languages, and is given exactly the values that they take."""

import ast
import json
import re
import string
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.forms import FORMS
from schemas.messages import ABOUT, THEN
from tasks.text.language import LANGUAGES, Language, entries
from tasks.text.messages import listed, listing, message, translated

SPANISH = Language("es")


def fields(wording):
    parts = [(name, spec) for _, name, spec, _ in string.Formatter().parse(wording) if name]
    return {name for name, _ in parts}.union(*(fields(spec) for _, spec in parts))


def uses():
    """Each key in the source, with the names of the values that it is given there."""
    for path in (Path(__file__).parents[3] / "tasks").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "message":
                if isinstance(node.args[0], ast.Constant):
                    yield node.args[0].value, {keyword.arg for keyword in node.keywords}
                else:
                    assert ast.unparse(node.args[0]) == "check.error", f"{path}: write the key out"
    for form in FORMS.values():
        for check in form.model.to_schema().checks:
            yield check.error, {"cell", *(check.statistics or ())}


def in_spanish(note):
    return translated(SPANISH, *note.columns)


def test_every_entry_has_both_languages_and_they_take_the_same_values():
    for key, wordings in entries().items():
        assert (len(wordings), all(wordings)) == (len(LANGUAGES), True), key
        assert fields(wordings[0]) == fields(wordings[1]), key


def test_every_message_in_the_source_is_worded_and_no_wording_is_idle():
    worded = {
        key.removeprefix("message."): pair for key, pair in entries().items() if key.startswith("message.")
    }
    used = list(uses())
    assert {key for key, _ in used} == worded.keys()
    for key, names in used:
        assert names == fields(worded[key][0]) - {ABOUT, THEN}, key


def test_no_sentence_was_left_in_english():
    alike = [
        key
        for key, (english, spanish) in entries().items()
        if key.startswith("message.") and english == spanish
    ]
    assert [key for key in alike if re.search("[a-z]", re.sub(r"{.*?}", "", entries()[key][0]))] == []


def test_figures_counts_lists_and_inner_messages_follow_the_language():
    lacking = message("model.missing", inputs=["equity", message("model.form", form="loans")])
    note = (lacking + message("read.note_rows", n=1200, rows=listed(range(1, 1201), most=2))).about("A")
    assert (
        note.text == "A: Missing: equity, the loans form. passed over 1,200 note rows: 1, 2 and 1,198 more."
    )
    assert (
        in_spanish(note)
        == "A: Falta: patrimonio, el formulario de cartera. 1.200 filas de notas omitidas: 1, 2 y 1.198 más."
    )
    assert note.key == "model.missing"
    assert in_spanish(
        message("cca.split", move=np.float64(-0.5), day=np.datetime64("2024-05-31"))
    ).startswith("su precio se mueve -50\xa0% el 2024-05-31")


def test_a_list_is_cut_only_past_its_limit_and_names_stay_as_they_are():
    names = np.array(["A {x}", "B 1.5%", "C"], dtype=object)
    assert listing(SPANISH, names, 3) == "A {x}, B 1.5%, C"
    assert listing(SPANISH, names, 2) == "A {x}, B 1.5% y 1 más"
    assert listing(Language("en"), names, 1) == "A {x} and 2 more"


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.text(), st.floats())
def test_a_users_text_stays_text_and_any_figure_is_valid_json(name, figure):
    note = message("solvency.full_provisions", share=figure, segment=name, scenarios=[name]).about(name)
    assert json.loads(note.columns[2], parse_constant=pytest.fail)["segment"] == name
    assert in_spanish(note).startswith(f"{name}: las provisiones")
    assert in_spanish(note).endswith(f": {name}.")


def test_rewording_the_english_leaves_the_spanish_whole(monkeypatch):
    stored = message("stress.no_filing", period="2024-05")
    monkeypatch.setitem(
        entries(), "message.stress.no_filing", ["Nothing for {period}.", "Nada para {period}."]
    )
    assert in_spanish(stored) == "Nada para 2024-05."
    assert translated(Language("en"), *stored.columns) == stored.text


@pytest.mark.parametrize(
    ("key", "values"), [(None, None), (np.nan, np.nan), ("gone", "{}"), ("stress.no_filing", "{}")]
)
def test_a_stored_message_that_has_no_fitting_wording_keeps_its_text(key, values):
    assert translated(SPANISH, "As it was.", key, values) == "As it was."
