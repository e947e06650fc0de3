"""Invented files in the shapes that regulators use, and what a drafted layout takes from one."""

from datetime import date

from schemas.identity import BankNames
from schemas.settings.history import settings_history_of
from tasks.explain.taken import Taken
from tasks.ingest.checking import FileOutcome
from tasks.read.formats.sheets import members_of
from tasks.read.sheet import Options
from tasks.setup.drafting.draft import drafted
from tasks.validate.files import read_file
from tests.tasks.read.samples import as_csv, as_xlsx, zipped

BANKS = {"Alfa": 1, "Beta": 3, "Gama": 7}
# For a bank of size 1.
LINES = [
    ("1", "ACTIVO", "Total assets", "Ativo Total", 1000),
    ("11", "Disponibilidades", "Cash and cash equivalents", "Disponibilidades", 150),
    ("13", "Cartera bruta", "Gross loans", "Operações de Crédito", 700),
    ("139", "Previsión para incobrabilidad de cartera", "Allowance for loan losses", "Provisão", -30),
    ("18", "Otros activos", "Other assets", "Outros Ativos", 180),
    ("2", "PASIVO", "Total liabilities", "Passivo Exigível", 880),
    ("21", "Obligaciones con el público", "Customer deposits", "Captações", 810),
    ("3", "PATRIMONIO", "Total equity", "Patrimônio Líquido", 120),
]
CODES, SPANISH, ENGLISH, PORTUGUESE, AMOUNTS = map(list, zip(*LINES, strict=True))
MONTHS = [date(2024, 4, 30), date(2024, 5, 31)]
TITLE = [["Estados financieros"], ["Al 31 de mayo de 2024"], ["(En miles de pesos)"], []]


def down(labels, sizes):
    """A row a line, with a column for each size."""
    rows = zip(labels, AMOUNTS, strict=True)
    return [
        [*([label] if isinstance(label, str) else label), *(amount * by for by in sizes)]
        for label, amount in rows
    ]


def sized(size):
    return [amount * size for amount in AMOUNTS]


def semicolons(rows):
    return "\n".join(";".join(map(str, row)) for row in rows).encode("latin-1")


def book(*rows):
    return as_xlsx({"Hoja1": list(rows)})


SIZES = list(BANKS.values())
CODED = list(zip(CODES, SPANISH, strict=True))
LONG = [
    (bank, code, label, amount * size) for bank, size in BANKS.items() for code, label, *_, amount in LINES
]
SHAPES = {
    "banks across, under their groups": lambda: book(
        *TITLE,
        [None, "BANCOS MÚLTIPLES", None, "BANCOS PYME", "TOTAL SISTEMA"],
        [None, *BANKS],
        ["ESTADO DE SITUACIÓN"],
        *down(SPANISH, [*SIZES, 11]),
        ["Fuente: la superintendencia. (1) Actualizado el 15/06/2024"],
    ),
    "a chart whose classes are only headings": lambda: book(
        *TITLE,
        ["Código", "Cuenta", "Nivel", *BANKS],
        *(
            [code, label, len(code), *(amount * by if code != "1" else None for by in SIZES)]
            for code, label, *_, amount in LINES
            if code != "139"
        ),
        ["1805", "Varios", 4, *(150 * by for by in SIZES)],
        ["19", "Ajustes", 2, *(-30 * by for by in SIZES)],
    ),
    "labels indented over columns": lambda: book(
        *TITLE,
        ["Cuentas", None, None, *BANKS],
        *down([[*[None] * (len(code) - 1), label, None, None][:3] for code, label in CODED], SIZES),
    ),
    "dotted codes, and figures as text": lambda: book(
        *TITLE,
        ["Cód.", "Denominación", *BANKS],
        *(
            [".".join(code), label, *(f"{amount * by:,}".replace(",", ".") + ",00" for by in SIZES)]
            for code, label, *_, amount in LINES
        ),
    ),
    "months under their years": lambda: as_xlsx(
        {
            bank: [
                ["Balance"],
                ["Descripción", 2023, 2024],
                [None, "Diciembre", "Abril", "Mayo"],
                *down(SPANISH, [2, 2, size]),
            ]
            for bank, size in BANKS.items()
        }
    ),
    "months across, and the year in the title": lambda: as_xlsx(
        {
            bank: [
                ["Balance, año 2024"],
                ["Descripción", "Marzo", "Abril", "Mayo"],
                *down(SPANISH, [2, 2, size]),
            ]
            for bank, size in BANKS.items()
        }
    ),
    "a sheet a bank, by currency": lambda: as_xlsx(
        {
            f"{size}": [
                ["Estado de situación"],
                [f"Banco {bank} S.A."],
                ["Datos al", MONTHS[1]],
                [None, "Moneda Nacional", "Moneda Extranjera", "Total"],
                *down(SPANISH, [size / 4, size * 3 / 4, size]),
            ]
            for bank, size in BANKS.items()
        }
    ),
    "a block a bank, down one sheet": lambda: book(
        *(
            row
            for bank, size in BANKS.items()
            for row in (
                [f"Entidad: {bank}"],
                TITLE[1],
                ["Cuenta", "Descripción", "Saldo"],
                *down(CODED, [size]),
                [],
            )
        )
    ),
    "banks named once, beside their rows": lambda: book(
        *TITLE,
        ["Entidad", "Concepto", "Saldo"],
        *([bank if code == "1" else None, label, amount] for bank, code, label, amount in LONG),
    ),
    "amounts and shares under banks": lambda: book(
        *TITLE,
        ["Concepto", *(cell for bank in BANKS for cell in (bank, None))],
        [None, *["Monto", "%"] * 3],
        *down(SPANISH, [by for size in SIZES for by in (size, 0.1)]),
    ),
    "items across, with a date of printing": lambda: book(
        ["Balance condensado"],
        ["Generado el 20/07/2024"],
        ["Cifras al 31/05/2024"],
        [None, *SPANISH],
        *([f"Banco {bank}, S. A.", *sized(size)] for bank, size in BANKS.items()),
    ),
    "a sheet a bank, periods down": lambda: as_xlsx(
        {
            bank: [["Fecha", *SPANISH], [MONTHS[0], *sized(2)], [MONTHS[1], *sized(size)]]
            for bank, size in BANKS.items()
        }
    ),
    "banks across, with no corner": lambda: book(
        *TITLE, [None, *BANKS, "TOTAL SISTEMA"], *down(SPANISH, [*SIZES, 11])
    ),
    "a total known only by its sum": lambda: book(
        *TITLE, ["Concepto", "SBN", *BANKS], *down(SPANISH, [11, *SIZES])
    ),
    "banks by their codes": lambda: book(*TITLE, ["Código", "Cuenta", 101, 205, 330], *down(CODED, SIZES)),
    "a month in digits": lambda: book(["Periodo: 202405"], ["Concepto", *BANKS], *down(SPANISH, SIZES)),
    "a header for each side": lambda: book(
        *TITLE,
        ["Activos", *BANKS],
        *down(SPANISH, SIZES)[:5],
        [],
        ["Pasivos", *BANKS],
        *down(SPANISH, SIZES)[5:],
    ),
    "items across": lambda: book(
        ["Banking statistics, May 2024"],
        ["No.", "Institution", *ENGLISH],
        *([at, bank, *sized(size)] for at, (bank, size) in enumerate(BANKS.items(), 1)),
        [None, "All banks", *sized(11)],
    ),
    "items across, under sections": lambda: book(
        *TITLE,
        ["Entidad", "Activos", *[None] * 4, "Pasivos y capital"],
        [None, *SPANISH],
        *([bank, *sized(size)] for bank, size in BANKS.items()),
    ),
    "items across, some over both header rows": lambda: book(
        *TITLE,
        ["Entidad", "Activo", None, None, "Pasivo", None, "Patrimonio", "Número de agencias"],
        [None, "Total", "Disponibilidades", "Cartera bruta", "Total", "Depósitos"],
        *(
            [bank, *(amount * by for amount in (1000, 150, 700, 880, 810, 120, 2))]
            for bank, by in BANKS.items()
        ),
    ),
    "items across, with decimal commas": lambda: semicolons(
        [
            ["Instituição", "Código", "TCB", "UF", "Data", *PORTUGUESE],
            *(
                [bank, 1000 + size, "b1", "SP", "05/2024", *(f"{amount},00" for amount in sized(size))]
                for bank, size in BANKS.items()
            ),
        ]
    ),
    "a sheet a bank, months across": lambda: as_xlsx(
        {"Índice": [["Contenido"], [1, "Alfa"]]}
        | {
            bank: [["Balance"], [None, *MONTHS], *down(SPANISH, [size * 2, size])]
            for bank, size in BANKS.items()
        }
    ),
    "a sheet a bank, named in its title": lambda: as_xlsx(
        {
            f"Hoja{size}": [[f"Entidad: {bank}"], *TITLE, ["Cuenta", "Nombre", "Saldo"], *down(CODED, [size])]
            for bank, size in BANKS.items()
        }
    ),
    "a sheet a month": lambda: as_xlsx(
        {
            name: [["Balance"], ["Rubro", *BANKS], *down(SPANISH, [size * by for size in SIZES])]
            for name, by in (("Abr 2024", 2), ("May 2024", 1))
        }
    ),
    "a member a bank": lambda: zipped(
        {
            f"datos/bal_{bank}_202405.csv": as_csv(
                {"": [["codigo", "descripcion", "saldo"], *down(CODED, [size])]}
            )
            for bank, size in BANKS.items()
        }
    ),
    "currencies under banks": lambda: book(
        *TITLE,
        ["Código", "Cuenta", *(cell for bank in BANKS for cell in (bank, None, None))],
        [None, None, *["M/N", "M/E", "Total"] * 3],
        *down(CODED, [size * part for size in SIZES for part in (0.75, 0.25, 1)]),
    ),
    "banks under months": lambda: book(
        ["Balance"],
        [None, "abr-24", None, None, "may-24"],
        ["Cuenta", *BANKS, *BANKS],
        *down(SPANISH, [2, 6, 14, *SIZES]),
    ),
    "long rows, with a title and two documents": lambda: semicolons(
        [
            ["Balancete"],
            ["Data de geração dos dados: 2024-08-01"],
            [
                "#DATA_BASE",
                "DOCUMENTO",
                "CNPJ",
                "AGENCIA",
                "NOME_INSTITUICAO",
                "CONTA",
                "NOME_CONTA",
                "SALDO",
            ],
            *(
                [
                    202405,
                    document,
                    f"{BANKS[bank]:08}",
                    "",
                    bank,
                    code.ljust(8, "0"),
                    label,
                    f"{amount * by},00",
                ]
                for document, by in ((4010, 1), (4016, 2))
                for bank, code, label, amount in LONG
            ),
        ]
    ),
    "long rows, with codes for each kind": lambda: semicolons(
        [
            [
                "TIPO_ENTIDAD",
                "CODIGO_ENTIDAD",
                "NOMBRE_ENTIDAD",
                "FECHA_CORTE",
                "CUENTA",
                "NOMBRE_CUENTA",
                "MONEDA",
                "VALOR",
            ],
            *(
                [BANKS[bank], 1, bank, "31/05/2024", code, label, currency, amount * by]
                for bank, code, label, amount in LONG
                for currency, by in ((1, 3), (0, 1))
            ),
        ]
    ),
    "long rows, broken down": lambda: semicolons(
        [
            ["LEI_Code", "NSA", "Period", "Item", "Label", "Portfolio", "Amount", "Footnote"],
            *(
                [
                    f"5299{bank.upper()}00X7",
                    "AT",
                    202405,
                    f"242{code}",
                    ENGLISH[CODES.index(code)],
                    part,
                    amount * by,
                    "",
                ]
                for bank, code, _, amount in LONG
                for part, by in ((0, 1), (1, 0.5), (2, 0.5))
            ),
        ]
    ),
    "long rows, by year, month and currency": lambda: book(
        ["Año", "Mes", "Banco", "Rubro", "Moneda", "Importe"],
        *(
            [2024, "Mayo", bank, label, currency, amount / 2]
            for bank, _, label, amount in LONG
            for currency in ("MN", "ME")
        ),
    ),
    "months across, with banks and lines down": lambda: book(
        ["Entidad", "Concepto", 202404, 202405],
        *([bank, label, amount * 2, amount] for bank, _, label, amount in LONG),
    ),
}


def taken_by_draft(content, **own_settings):
    basel = settings_history_of(own_settings)
    text = drafted("file", members_of(content), basel.latest, Options())
    history = settings_history_of(own_settings | {"pack": {"layouts/draft.toml": text}})
    reading = read_file("file", content, Options(), BankNames(history.registry), history)
    assert reading.bulletin, text + " ".join(finding.located for finding in reading.findings)
    outcome = FileOutcome("file", filed=reading.filed, findings=reading.findings, bulletin=reading.bulletin)
    return Taken(outcome, history), text
