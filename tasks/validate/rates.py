"""Why a filing's amounts cannot be converted. Rates arrive in any order, so this is judged on every read."""

from typing import Any

import pandas as pd

from schemas.findings import Finding, finding_at
from schemas.messages import Message
from tasks.text.messages import message


def missing_rates(unconverted: pd.DataFrame) -> list[Finding]:
    """An error for each row of `read_unconverted`."""
    return [finding_at(row, "error", _problem(row)) for row in unconverted.to_dict("records")]


def _problem(row: dict[Any, Any]) -> Message:
    currency = row["currency"]
    series = f"fx_{currency.lower()}"
    outcome = message("validate.filing_not_loaded", bank=row["bank"], period=row["period"])
    if row["has_no_code"]:
        return message("validate.foreign_has_no_rate") + outcome
    if pd.notna(row["rate_date"]):
        problem = message(
            "validate.rate_not_positive", currency=currency, series=series, day=f"{row['rate_date']:%Y-%m-%d}"
        )
    else:
        problem = message("validate.no_rate", currency=currency, series=series, period=row["period"])
        if row["may_be_home"]:
            problem += message("validate.no_home_currency", currency=currency)
    return problem + outcome + message("validate.loads_with_rate")
