"""The short tables shown after a backtest, read back from the published marts."""

import textwrap

from schemas.names import listing
from tasks.backtest.summary import RECORD_NAMES, Summary
from tasks.text.console import print_notice, print_result, print_table
from tasks.text.language import Language
from warehouse.query import read_marts
from warehouse.workspace import Workspace

_ENGLISH = Language("en")
_WIDTH = 110


def show_records(workspace: Workspace, run_id: str, horizon: int) -> None:
    marts = read_marts(workspace.marts_file, [*RECORD_NAMES, "findings"])
    marts = {name: rows[rows["run_id"] == run_id] for name, rows in marts.items()}
    for _, alike in marts.pop("findings").groupby("message_key", sort=False):
        same = alike["message"].nunique() == 1
        periods = listing(alike["period"], 4) if same else alike["period"].iloc[0]
        more = "" if same else f" So too for {listing(alike['period'].iloc[1:], 4)}."
        print_notice(f"note: {periods}: {alike['message'].iloc[0]}{more}")
    summary = Summary(marts, horizon, _ENGLISH)
    for table in summary.listings():
        print_result()
        print_result(table.title)
        header = [_ENGLISH(f"column.{key}") for key in table.columns]
        print_table(header, table.rows, right=range(table.numeric, len(header)))
        _wrapped(table.note)
    print_result()
    for sentence in (*summary.verdict(), _ENGLISH("record.caveat")):
        _wrapped(sentence)


def _wrapped(text: str) -> None:
    for line in textwrap.wrap(text, _WIDTH):
        print_result(line)
