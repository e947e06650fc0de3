"""Random forms in random conventions read back equal, and random text gives rows or a message.

AGUANTE_FUZZ=100 makes each test a hundred times as long.
"""

import csv
import io
import math
import os
from datetime import date

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from tasks.read.values.dates import read_date
from tasks.read.values.numbers import read_number
from tests.tasks.read.samples import read

EXAMPLES = 60 * int(os.environ.get("AGUANTE_FUZZ", 1))
MONTHS = ["enero", "febrero", "marzo", "abril", "mayo", "junio",
          "julio", "agosto", "septiembre", "octubre", "noviembre", "diciembre"]  # fmt: skip
PERIODS = [
    lambda day: f"{day:%Y-%m}",
    lambda day: f"{day:%Y%m}",
    lambda day: f"{day:%d/%m/%Y}",
    lambda day: f"{day:%m/%d/%Y}",
    lambda day: f"{day:%d.%m.%y}",
    lambda day: f"{MONTHS[day.month - 1][:3]}-{day:%y}",
    lambda day: f"{MONTHS[day.month - 1].title()} de {day.year}",
    lambda day: f"{day}T23:30:00-05:00",
]
FORMS = {
    "balance": (
        ["period", "bank", "item", "amount"],
        ["Período", "BANCO", "Rubro", " Monto "],
        {"equity": "Patrimonio", "net_income": "Utilidad neta"},
    ),
    "ratios": (
        ["period", "bank", "ratio", "value"],
        ["Mes", "Entidad", "Indicador", "Valor"],
        {"npl_ratio": "MOROSIDAD", "spread": "Spread"},
    ),
    "liquidity": (
        ["period", "bank", "line", "amount"],
        ["periodo", "banco", "Línea", "Saldo"],
        {"cash": "Caja", "mortgages": "Hipotecas"},
    ),
}
BANKS = ["0870", "870", "NA", "Ñandú", "A, B; C", 'Say "x"', "=1+1"]
PIECES = [*"0123456789,.;-+/:()%$eE \t\n\r\"'|−\0²٣ñ", "2024", "-05", "may", "Q2", "N/A", "1e999",
          "total", "sep=", "A", "cash", "date", "Ticker", "Price", "#REF!"]  # fmt: skip
noise = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


def written(cents, decimal, group, negative):
    digits = f"{abs(cents) // 100:,}".replace(",", group) + f"{decimal}{abs(cents) % 100:02d}"
    return negative.format(digits) if cents < 0 else digits


@seed(9)
@settings(max_examples=EXAMPLES, deadline=None, database=None)
@given(st.data())
def test_a_form_reads_back_equal(data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    form = pick(*FORMS)
    english, spanish, labels = FORMS[form]
    days = st.builds(date, st.integers(2001, 2030), st.integers(1, 12), st.just(28))
    keys = st.tuples(days, st.sampled_from(BANKS), st.sampled_from(list(labels)))
    amounts = st.integers(0 if form == "liquidity" else -(10**12), 10**12)
    figures = data.draw(st.dictionaries(keys, amounts, min_size=1, max_size=12))
    period, marks = pick(*PERIODS), pick((".", ""), (".", ","), (",", "."), (",", " "), (",", ""))
    negative, in_spanish = pick("-{}", "({})", "-$ {}"), pick(False, True)
    rows = [[*(spanish if in_spanish else english), "obs"]] + [
        [period(day), bank, labels[label] if in_spanish else label, written(cents, *marks, negative), ""]
        for (day, bank, label), cents in figures.items()
    ]
    order, margin = data.draw(st.permutations(range(5))), pick([], [""])
    rows = [margin + [row[at] for at in order] for row in rows]
    rows = pick([], [["Superintendencia"], []]) + rows + pick([], [[], ["Fuente: simulada"]])
    text, separator = io.StringIO(), pick(*",;\t|")
    csv.writer(text, delimiter=separator, lineterminator=pick("\n", "\r\n", "\r")).writerows(rows)
    content = (pick("", f"sep={separator}\n") + text.getvalue()).encode(
        pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
    )
    result = read(content)
    assert result.errors == []
    assert [row[:4] for row in result.forms[form]] == [
        [f"{day:%Y-%m}", bank, label, cents / 100] for (day, bank, label), cents in figures.items()
    ]


@seed(9)
@settings(max_examples=10 * EXAMPLES, deadline=None, database=None)
@given(noise | st.text() | st.floats() | st.integers(-(2**63), 2**63))
def test_any_cell_is_a_figure_or_none(cell):
    assert not any(map(math.isinf, read_number(cell)))
    assert all(day is None or 1900 <= day.year < 2200 for day in read_date(cell))


TABLES = [
    "period,bank,line,amount,from_day,to_day\n2024-05,A,cash,1,,\n2024-05,B,financial,2,1,30",
    "period,lender,borrower,amount\n2024-05,A,B,1\n2024-05,B,A,2",
    "period,bank,item,amount\n2024-05,A,total_assets,1\n2024-06,A,equity,2",
    "bank,period,group,aliases\nA,,x,C\nB,2024-05,y,",
    "date,x,y\n2024-05-30,1,2\n2024-05-31,3,4",
    "Price,Close,Volume\nTicker,A,A\nDate,,\n2024-05-31,1,2",
]


@seed(9)
@settings(max_examples=2 * EXAMPLES, deadline=None, database=None)
@given(st.sampled_from(TABLES), st.lists(st.tuples(st.integers(0, 90), st.integers(0, 8), noise), max_size=4))
def test_a_mangled_table_gives_rows_or_an_error(text, edits):
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    result = read(text.encode())
    assert result.errors or any(result.forms.values())
