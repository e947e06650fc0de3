"""Every form, in every format and both languages; and files that cannot be read."""

import random
from datetime import date

import pandas as pd
import pytest

from schemas.forms import FORMS
from tests.tasks.read.samples import (
    DIVISION_BY_ZERO,
    FORMATS,
    WORKBOOKS,
    as_csv,
    as_xlsx,
    plain_header,
    read,
    zipped,
)

MAY, DAY = "2024-05", date(2024, 5, 31)
ROWS = {
    "banks": [
        ["ANDINO", None, "Banco Andino", "large", None, "BA|B. Andino", None],
        ["Ñuca", MAY, None, None, "2025-01", None, "quarterly"],
    ],
    "accounts": [[MAY, "ANDINO", "14", 1234.567], [MAY, "ANDINO", "1499", -80.0]],
    "balance": [[MAY, "ANDINO", "total_assets", 1e9], [MAY, "Ñuca", "net_income", -0.5]],
    "ratios": [[MAY, "ANDINO", "capital_ratio", 0.125], [MAY, "ANDINO", "spread", -1e-05]],
    "loans": [
        [MAY, "ANDINO", "consumer", 900.5, 45.0, 30.0, 12.0],
        [MAY, "ANDINO", "housing", 10.0, 0.0, None, None],
    ],
    "securities": [
        [MAY, "ANDINO", "B-1", "fixed", 100.0, date(2027, 6, 1), 0.09, "prime", 0.2, 0.08, 2.0, "act/act"],
        [MAY, "ANDINO", "Z-1", "zero", 50.0, date(2025, 1, 3), 0.05, "other", 0.0, None, None, None],
    ],
    "liquidity": [
        [MAY, "ANDINO", "cash", 10.0, None, None, None],
        [MAY, "ANDINO", "cash", 12.0, None, None, None],
        [MAY, "ANDINO", "secured_funding_level1", 70.0, 1.0, 30.0, 75.5],
    ],
    "positions": [[MAY, "ANDINO", "Gold", 25.0], [MAY, "ANDINO", "EUR/USD", -12.5]],
    "interbank": [[MAY, "ANDINO", "Ñuca", 40.0], [MAY, "Ñuca", "ANDINO", 0.25]],
    "prices": [
        [DAY, "ANDINO", 12.5, 1300.0, 100.0, 13.0],
        [date(2024, 6, 3), "ANDINO", 12.75, None, None, None],
    ],
    "shares": [[DAY, "ANDINO", 100.0], [DAY, "Ñuca", 2.5]],
    "series": [[DAY, "m2", 7100.0], [DAY, "Oil", -1.5]],
    "scenarios": [["Crisis", 1.0, "fx", 0.2, "2024-06"], ["Crisis", 2.0, "fx", 0.25, "2024-06"]],
    "events": [["ANDINO", DAY, "failure", 12.5], ["Ñuca", DAY, "merger", None]],
}
SPANISH = {
    "banks": "Banco,Período,Nombre,Grupo,Hasta,Alias,Periodicidad",
    "accounts": "Período,Entidad,Código,Saldo",
    "balance": "PERIODO,BANCO,RUBRO,MONTO",
    "ratios": "Mes,Banco,Indicador,Valor",
    "loans": "Período,Banco,Segmento,Cartera bruta,Provisiones,Cartera improductiva,Ingresos",
    "securities": "Fecha de corte,Banco,Título,Tipo,Valor de mercado,Vencimiento,Rendimiento,"
    "Tasa de referencia,Ponderación,Cupón,Frecuencia,Base",
    "liquidity": "Período,Institución,Línea,Monto (USD),Desde,Hasta,Valor de la garantía",
    "positions": "Período,Banco,Instrumento,Valor",
    "interbank": "Período,Prestamista,Prestatario,Monto",
    "prices": "Fecha,Banco,Precio ajustado,Capitalización,Acciones,Cierre",
    "shares": "Fecha,Banco,Acciones en circulación",
    "series": "Fecha,Serie,Valor",
    "scenarios": "Escenario,Trimestre,Variable,Valor,Período",
    "events": "Banco,Fecha,Tipo,Costo",
}


def table_of(form):
    return [plain_header(form), *ROWS[form]]


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_the_same_from_each_format(form, kind):
    result = read(FORMATS[kind]({"Hoja1": table_of(form)}))
    assert (result.forms, result.findings) == ({form: ROWS[form]}, [])


@pytest.mark.parametrize("form", FORMS)
def test_spanish_headers_in_any_order(form):
    rows = [row[::-1] for row in [SPANISH[form].split(","), *ROWS[form]]]
    result = read(as_csv({"": rows}))
    assert (result.forms, result.findings) == ({form: ROWS[form]}, [])


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_workbook_may_hold_every_form_and_a_cover(kind):
    result = read(
        WORKBOOKS[kind]({"Portada": [["Informe mensual"]], **{form: table_of(form) for form in FORMS}})
    )
    assert result.forms == ROWS
    assert result.told("info") == ["f, sheet Portada: passed over the sheet, which holds no form."]


@pytest.mark.parametrize("kind", FORMATS)
def test_wide_series_and_their_gaps(kind):
    june = date(2024, 6, 30)
    result = read(FORMATS[kind]({"a": [["Fecha", "M2", "Oil"], [DAY, 7100.0, None], [june, 7200.0, 80.5]]}))
    assert result.forms == {"series": [[DAY, "m2", 7100], [june, "m2", 7200], [june, "Oil", 80.5]]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("separator", ";\t|")
def test_text_as_windows_saves_it(encoding, separator):
    text = "Balance de mayo\r\n\r\nPeríodo;Banco;Rubro;Monto\r\n31/05/2024;Ñuca;Patrimonio;1.234,50\r\n"
    assert read(text.replace(";", separator).encode(encoding)).rows == [[MAY, "Ñuca", "equity", 1234.5]]


def test_parquet_as_pandas_saves_it():
    frame = pd.DataFrame({"rate": [0.1]}, index=pd.to_datetime([DAY]), dtype="float32")
    assert read(frame.to_parquet()).rows == [[DAY, "rate", 0.1]]


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_an_error_cell_is_never_a_blank(kind):
    rows = [FORMS["liquidity"].table.column_names, [], [MAY, "A", "financial", 5.0, None, DIVISION_BY_ZERO]]
    result = read(WORKBOOKS[kind]({"Portada": [["Mayo"]], "Hoja1": rows}))
    assert result.rows == []
    assert result.errors == [
        'f, sheet Hoja1, row 3, column to_day: "#DIV/0!" is a spreadsheet\'s error. Mend the formula, or '
        "type the value. The filing of A for 2024-05 was not loaded."
    ]


def test_a_formula_that_was_never_computed():
    result = read(
        as_xlsx({"a": [["period", "bank", "line", "amount", "to_day"], [MAY, "A", "cash", 1, "=5*6"]]})
    )
    assert result.rows == []
    assert "row 2, column to_day: the formula has no saved value" in result.errors[0]


def cut(kind):
    content = FORMATS[kind]({"a": table_of("loans")})
    return content[: len(content) // 2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(b"", "the file is empty", id="empty"),
        pytest.param(b" \r\n\r\n", "the file is empty", id="blank"),
        pytest.param(b"\xef\xbb\xbf", "no form was recognised", id="mark only"),
        pytest.param(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text, a workbook or Parquet", id="binary"),
        pytest.param(b"Dear Ana,\nthe figures follow.\n", "no form was recognised", id="prose"),
        pytest.param(b"period,bank,item,amount\n", "has its header but no figures", id="header only"),
        pytest.param(
            as_xlsx({"a": table_of("loans")[:1]}), "has its header but no figures", id="xlsx header"
        ),
        pytest.param(
            b'period,bank,item,amount\n2024-05,"AND', "row 2: the row cannot be split", id="cut csv"
        ),
        *(pytest.param(cut(kind), "the workbook cannot be read", id=f"cut {kind}") for kind in WORKBOOKS),
        pytest.param(cut("parquet"), "the Parquet file is damaged", id="cut parquet"),
        pytest.param(zipped({"word/document.xml": "text"}), "the ZIP has no table", id="another zip"),
        pytest.param(zipped({"xl/workbook.bin": "text"}), "Save it as XLSX", id="xlsb"),
        pytest.param(
            b"period,bank,segment,gross\n2024-05,A,consumer,1\n", "no column provisions", id="column short"
        ),
        pytest.param(
            b"period,bank,item,amount,Amount\n", "columns D and E have the same header", id="column twice"
        ),
    ],
)
def test_an_unreadable_file_is_rejected_whole(content, cause):
    result = read(content)
    [error] = result.errors
    assert result.forms is None
    assert cause in error
    assert error.endswith("The file was not loaded.")


def test_every_unreadable_sheet_is_reported_at_once():
    sheets = {
        "a": [["period", "bank", "item"]],
        "b": table_of("loans"),
        "c": [["period", "lender", "amount"]],
    }
    result = read(as_xlsx(sheets))
    assert result.forms is None
    assert [(finding.sheet, finding.row) for finding in result.findings] == [("a", 1), ("c", 1)]


@pytest.mark.parametrize("kind", FORMATS)
def test_damaged_bytes_give_rows_or_a_message(kind, capfd):
    sound, chance = FORMATS[kind]({"a": table_of("securities")}), random.Random(0)
    for _ in range(20):
        content = bytearray(sound)
        for _ in range(chance.choice([1, 3, 20])):
            content[chance.randrange(len(content))] = chance.randrange(256)
        result = read(bytes(content))
        assert result.errors or any(result.forms.values())
    assert capfd.readouterr().err == ""


def test_a_zip_of_forms_is_read_as_its_files():
    form = "period,bank,item,amount\n2024-05,{},equity,5\n"
    result = read(
        zipped({"a.csv": form.format("Alfa"), "deep/b.csv": form.format("Beta"), "read me.txt": "Hello"})
    )
    assert [row[1] for row in result.rows] == ["Alfa", "Beta"]


def test_a_damaged_zip_is_refused():
    content = bytearray(zipped({"a.csv": "period,bank,item,amount\n" * 50}))
    content[45] ^= 0xFF
    assert "the ZIP cannot be read" in read(bytes(content)).errors[0]


def test_quotation_marks_left_single_between_tabs():
    result = read('"bank"\t"name"\t"group"\n"A"\t"Banco "El Sol" S.A."\t"large"')
    assert result.rows[0][2] == 'Banco "El Sol" S.A.'
