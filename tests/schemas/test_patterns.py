import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.names import unmarked
from schemas.patterns import matches, taken


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        ("Total activo", " TOTAL  ACTIVO 1/", True),
        ("Activo", "A C T I V O", True),
        ("Código|Cód", "cod.", True),
        ("Activo", "Activo fijo", False),
        ("Total *", "TOTAL", True),
        ("Total *", "Total Banca", True),
        ("Total *", "TOTALBANK", False),
        ("Bancos *", "BANCO SOLIDARIO", False),
        ("*miles*", "(En miles de soles)", True),
        ("####", "1101", True),
        ("####", "110105", False),
        ("a.c", "abc", False),
        ("(a+)+$", "aaaa", False),
    ],
)
def test_what_a_pattern_matches(pattern, text, expected):
    assert matches(pattern, text) is expected


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        ("*b1{######}###.txt", "202201/b1202201001.txt", "202201"),
        ("Entidad: {*}", "ENTIDAD:  Banco Ñandú S.A.", "Banco Ñandú S.A."),
        ("{*}(antes *)|*", "Kapital (Antes Autofin)", "Kapital"),
        ("{*}(antes *)|*", "Monex*", "Monex"),
        ("*{####}", "Año 2024", "2024"),
        ("{###} *", "007 Banco", "007"),
        ("{###}-*", "Banco", None),
    ],
)
def test_the_part_that_is_taken(pattern, text, expected):
    assert taken(pattern, text) == expected


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("ab1*#", min_size=1, max_size=6), st.text("ab12", max_size=8))
def test_a_pattern_agrees_with_its_regular_expression(pattern, text):
    expression = pattern.replace("*", ".*").replace("#", "[0-9]")
    assert matches(pattern, text) == bool(re.fullmatch(expression, text))


def test_many_stars_do_not_backtrack():
    assert not matches("*a" * 200 + "*b", "a" * 9000)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Citibank***", "Citibank"),
        ("Alfin Banco* 2/", "Alfin Banco"),
        ("Sistema  */", "Sistema"),
        ("Financiera Oh!¹", "Financiera Oh!"),
        ("Banco S3", "Banco S3"),
        ("Banco (Perú)", "Banco (Perú)"),
        ("*", "*"),
    ],
)
def test_footnote_marks(text, expected):
    assert unmarked(text) == expected
