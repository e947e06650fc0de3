"""Writing tables in each format, and reading them back as the product does."""

import csv
import io
import zipfile
from dataclasses import dataclass
from datetime import date

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt
from odf import opendocument, table, text

from schemas.forms import FORMS
from schemas.identity import BankNames
from schemas.settings.history import settings_history_of
from tasks.read.sheet import Options
from tasks.validate.files import read_file

BASEL = settings_history_of({})
DIVISION_BY_ZERO = "#DIV/0!"  # each workbook gets it as a true error cell


def as_csv(sheets):
    [rows], out = sheets.values(), io.StringIO()
    csv.writer(out).writerows(rows)
    return out.getvalue().encode()


def as_parquet(sheets):
    [(header, *rows)], out = sheets.values(), io.BytesIO()
    pq.write_table(pa.table(dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))), out)
    return out.getvalue()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def as_xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return _saved(book)


def as_xls(sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                if cell == DIVISION_BY_ZERO:
                    sheet.row(number).set_cell_error(position, cell)
                elif cell is not None:
                    sheet.write(number, position, cell, *([dated] if isinstance(cell, date) else []))
    return _saved(book)


def _ods_cell(cell):
    if cell is None:
        return table.TableCell()
    if isinstance(cell, date):
        return table.TableCell(valuetype="date", datevalue=cell.isoformat())
    if not isinstance(cell, str):
        return table.TableCell(valuetype="float", value=cell)
    error = {"formula": "of:=1/0", "stringvalue": ""} if cell == DIVISION_BY_ZERO else {}
    element = table.TableCell(valuetype="string", **error)
    element.addElement(text.P(text=cell))
    return element


def as_ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row or [None]:
                line.addElement(_ods_cell(cell))
    return _saved(book)


WORKBOOKS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}
FORMATS = {"csv": as_csv, **WORKBOOKS, "parquet": as_parquet}


def records(frame):
    """Rows as lists of plain values, with None for a blank."""

    def plain(value):
        return None if pd.isna(value) else value.date() if isinstance(value, pd.Timestamp) else value

    return [[plain(value) for value in row] for row in frame.itertuples(index=False)]


def form_records(form, rows):
    """The form's columns of these rows, less a currency that none has."""
    is_whole = form.has_currency and rows["currency"].isna().all()
    return records(rows[form.table.column_names].drop(columns=["currency"] if is_whole else []))


def plain_header(form):
    return [name for name in FORMS[form].table.column_names if name != "currency"]


@dataclass
class Read:
    """`forms` has each form's accepted rows, and is None for a file that was rejected whole."""

    forms: dict | None
    findings: list

    @property
    def rows(self):
        [rows] = self.forms.values()
        return rows

    def told(self, severity):
        return [finding.located for finding in self.findings if finding.severity == severity]

    @property
    def errors(self):
        return self.told("error")

    @property
    def warnings(self):
        return self.told("warning")


def read(content, name="f", settings_history=BASEL, **options):
    """`content` is bytes, or text whose lines may be indented."""
    if isinstance(content, str):
        content = "".join(f"{line.strip(' ')}\n" for line in content.strip().splitlines()).encode()
    reading = read_file(
        name, content, Options(**options), BankNames(settings_history.registry), settings_history
    )
    forms = {one.form.name: form_records(one.form, one.rows) for one in reading.filed or ()}
    return Read(None if reading.filed is None else forms, reading.findings)
