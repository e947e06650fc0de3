"""The records that a workbook keeps behind its pivot tables, as sheets with a header."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from xml.etree import ElementTree

from schemas.patterns import matches
from tasks.read.formats.limits import check_cells
from tasks.read.sheet import Sheet
from tasks.read.values.cells import Cell, Cells

_DEFINITION = re.compile(r"xl/pivotCache/pivotCacheDefinition([0-9]+)\.xml")


def pivot_caches(content: bytes, wanted: list[str]) -> Iterator[Sheet]:
    """Those with all the `wanted` fields, as the layout's patterns name them. A damaged one is no sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for found in filter(None, map(_DEFINITION.fullmatch, sorted(archive.namelist()))):
                fields = ElementTree.fromstring(archive.read(found[0])).findall(
                    "{*}cacheFields/{*}cacheField"
                )
                names = [field.get("name", "") for field in fields]
                records = f"xl/pivotCache/pivotCacheRecords{found[1]}.xml"
                if records in archive.namelist() and all(any(matches(w, n) for n in names) for w in wanted):
                    shared = [list(map(_value, field.findall("{*}sharedItems/*"))) for field in fields]
                    yield Sheet(
                        f"pivot cache {found[1]}", Cells.of([names, *_records(archive, records, shared)])
                    )
    except (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, LookupError, ValueError):
        return


def _records(archive: zipfile.ZipFile, name: str, shared: list[list[Cell]]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    with archive.open(name) as stream:
        for _, record in ElementTree.iterparse(stream):
            if record.tag.endswith("}r"):
                pairs = zip(record, shared, strict=False)
                rows.append(
                    [items[int(c.get("v", 0))] if c.tag.endswith("}x") else _value(c) for c, items in pairs]
                )
                record.clear()
                check_cells(len(rows), len(shared))
    return rows


def _value(element: ElementTree.Element) -> Cell:
    text = element.get("v", "").strip()
    if element.tag.endswith("}n"):
        return float(text)
    return date.fromisoformat(text[:10]) if element.tag.endswith("}d") else text
