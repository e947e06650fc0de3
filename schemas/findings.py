"""A finding: something about the data that a person should know, and where it is."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from schemas.messages import Message

Severity = Literal["error", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """An `error` rejects a filing or a file. `row` counts from 1, as a spreadsheet does."""

    severity: Severity
    message: Message
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column_name: str | None = None
    bank: str | None = None
    period: str | None = None

    @property
    def located(self) -> str:
        place = [
            self.file,
            self.sheet and f"sheet {self.sheet}",
            self.row and f"row {self.row}",
            self.column_name and f"column {self.column_name}",
        ]
        where = ", ".join(str(part) for part in place if part)
        return f"{where}: {self.message}" if where else self.message.text


def finding_at(row: Mapping[str, Any] | pd.Series, severity: Severity, message: Message) -> Finding:
    """With as much of its file, sheet, number, bank and period as the row has."""
    file, sheet, number, bank, period = (
        row[name] if pd.notna(row.get(name)) else None for name in ("file", "sheet", "row", "bank", "period")
    )
    return Finding(severity, message, file, sheet, number and int(number), bank=bank, period=period)
