"""Where a liquidity form does not say enough for Basel's NSFR."""

from collections.abc import Iterator

import pandas as pd

from aguante.liquidity.stable_funding import CAPITAL, LAST_DAYS
from schemas.messages import Message
from tasks.models.base.inputs import Inputs, among
from tasks.models.base.model_log import ModelLog
from tasks.text.messages import message

_UNTOLD = "encumbered_assets"
_PLEDGED = "pledged_"
_DERIVATIVE_FLOWS = ("derivative_inflow", "derivative_outflow")
_DERIVATIVES = ("net_derivative_assets", "derivative_liabilities")


def note_doubts(inputs: Inputs, log: ModelLog) -> None:
    """A form derived from the accounts is an estimate throughout, and gets none."""
    rows = inputs.rows("liquidity", log.banks)
    for first, note in _doubts(inputs, rows[~rows["derived"]].sort_values("row")):
        log.note("warning", note, first)


def _doubts(inputs: Inputs, rows: pd.DataFrame) -> Iterator[tuple[pd.Series, Message]]:
    lines = inputs.settings.liquidity.lines
    line, first_day = rows["line"], rows["from_day"].fillna(0)
    last_day = rows["to_day"].fillna(first_day)
    year = LAST_DAYS[inputs.settings.nsfr.year_days][1]

    def of_kind(kind: str) -> pd.Series:
        return line.isin([name for name, declared in lines.items() if declared.kind == kind])

    def lacks(is_wanted: pd.Series) -> pd.Series:
        return pd.Series(~among(rows["bank"], rows.loc[is_wanted, "bank"].unique()), rows.index)

    def by_bank(is_doubted: pd.Series) -> Iterator[tuple[pd.Series, float]]:
        for _, doubted in rows[is_doubted & (rows["amount"] > 0)].groupby("bank"):
            yield doubted.iloc[0], doubted["amount"].sum()

    for first, amount in by_bank((line == _UNTOLD) & (last_day > 0) & (first_day <= year)):
        yield first, message("nsfr.pledge_untold", amount=amount)
    is_pledged = (line == _UNTOLD) | line.str.startswith(_PLEDGED)
    for first, amount in by_bank(of_kind("secured_funding") & lacks(is_pledged)):
        yield first, message("nsfr.nothing_pledged", amount=amount)
    for first, amount in by_bank(of_kind("secured_lending") & (last_day == 0)):
        yield first, message("nsfr.open_reverse_repos", amount=amount)
    for first, _ in by_bank(line.isin(_DERIVATIVE_FLOWS) & lacks(line.isin(_DERIVATIVES))):
        yield first, message("nsfr.derivatives_untold")
    is_capital = line == CAPITAL
    for first, amount in by_bank(is_capital & lacks(is_capital & ~last_day.between(1, year))):
        yield first, message("nsfr.capital_falls_due", amount=amount)
