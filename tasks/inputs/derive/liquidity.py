"""The `liquidity` form from the accounts and their maturity bands."""

from collections import defaultdict

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, ratio
from schemas.settings.chart_of_accounts import Block, Part
from tasks.inputs.derive.books import Books, Source
from tasks.text.messages import message

_CAPITAL = ("capital", 0, 0)
Cells = dict[tuple[str, int, int], Amounts]  # by line, first day and last day


def derive_liquidity(books: Books) -> pd.DataFrame:
    accounts = books.chart.liquidity
    ledger = books.ledger
    if accounts is None or not accounts.blocks:
        return books.filings.iloc[:0]
    noise = books.noise
    cells: Cells = defaultdict(lambda: np.zeros(ledger.filings))
    lacking = {}
    for name, block in accounts.blocks.items():
        of_block = _block(books, block, noise)
        is_unknown = np.isnan(list(of_block.values())).any(axis=0)
        if block.optional:
            lacking[name] = is_unknown
        for key, amount in of_block.items():
            cells[key] += np.where(is_unknown & block.optional, 0, amount)

    deficit = np.zeros(ledger.filings)
    if _CAPITAL in cells:
        deficit = np.minimum(0, cells[_CAPITAL])
        cells[_CAPITAL] -= deficit
    amounts = np.array(list(cells.values()))
    is_known = ~np.isnan(amounts).any(axis=0)
    has_signs = ~(amounts < -noise).any(axis=0)
    books.warn(is_known & ~has_signs, message("inputs.negative_line"))
    is_sound = is_known & has_signs
    books.warn(is_sound & (deficit < 0), message("inputs.negative_capital"))
    for name, is_unknown in lacking.items():
        books.warn(is_sound & is_unknown, message("inputs.block_missing", block=name))

    keys = pd.DataFrame(list(cells), columns=["line", "from_day", "to_day"])
    is_capital = (keys["line"] == "capital").to_numpy()[:, np.newaxis]
    cell, filing = np.nonzero(is_sound & ((amounts > 0) | is_capital))
    columns = {name: column.to_numpy()[cell] for name, column in keys.items()}
    return books.filings.iloc[filing].assign(**columns, amount=amounts[cell, filing], basis="estimated")


def _block(books: Books, block: Block, noise: Amounts) -> Cells:
    """What the parts leave of the total goes to `rest`. Provisions beyond that shrink every part alike."""
    cells: Cells = defaultdict(lambda: np.zeros(books.ledger.filings))
    for part in block.parts.values():
        for key, amount in _part(books, part, noise).items():
            cells[key] += amount
    total = books.ledger.total(block.total)
    placed = sum(cells.values(), np.zeros(books.ledger.filings))
    books.sources.append(Source("liquidity", block.rest, block.total, "rest"))
    is_over = (placed > total) & (placed > 0)
    for key in cells:
        cells[key] *= np.where(is_over, ratio(total, placed), 1)
    cells[block.rest, 0, 0] += np.where(is_over | (np.abs(total - placed) <= noise), 0, total - placed)
    return cells


def _part(books: Books, part: Part, noise: Amounts) -> Cells:
    """Whatever an account does not show in a band takes the part's own `days`."""
    accounts = books.chart.liquidity
    ledger = books.ledger
    assert accounts
    by_days: dict[tuple[int, ...], Amounts] = defaultdict(lambda: np.zeros(ledger.filings))
    cited = [(part.accounts, "")]
    for suffix, days in accounts.bands.get(part.bands or "", {}).items():
        codes = part.in_band(suffix)
        by_days[tuple(days)] += ledger.total(codes)
        cited.append((codes, f"{days[0]}-{days[1]}"))
    unbanded = ledger.total(part.accounts) - sum(by_days.values())
    is_nothing = (np.abs(unbanded) <= noise) | ((unbanded < 0) & bool(part.bands))
    by_days[tuple(part.days)] += np.where(is_nothing, 0, unbanded)
    shares = accounts.splits.get(part.line, {part.line: 1.0})
    books.sources += [
        Source("liquidity", line, *citation, share) for line, share in shares.items() for citation in cited
    ]
    return {
        (line, first, last): amount * share
        for (first, last), amount in by_days.items()
        for line, share in shares.items()
    }
