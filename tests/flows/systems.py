"""A small simulated system that feeds every model, and its results for comparing."""

import functools
from importlib.resources import files

from tasks.models.catalogue import result_tables
from tasks.setup.simulation.forms import simulated_forms

FIRST, LAST = "2024-10", "2024-12"
_forms = functools.cache(lambda: simulated_forms(banks=5, listed=3, months=44))


def filled(space, until=LAST):
    (space.root / "aguante.toml").write_bytes((files("tasks.setup.simulation") / "demo.toml").read_bytes())
    for name, rows in _forms().items():
        months = rows["date"].dt.strftime("%Y-%m") if "date" in rows else rows.get("period")
        space.file(f"{name}.csv", rows if months is None else rows[months <= until])
    return space


def results(space, period="%"):
    sql = "SELECT * EXCLUDE run_id FROM {} WHERE period LIKE ? ORDER BY ALL"
    with space.analyst() as marts:
        return {
            table.name: marts.execute(sql.format(table.name), [period]).fetchall()
            for table in result_tables()
        }


def liquidity(period, **cash):
    rows = [
        f"{period},{bank},cash,{amount}\n{period},{bank},financial,100\n" for bank, amount in cash.items()
    ]
    return "period,bank,line,amount\n" + "".join(rows)


def ratios(space, period="2024-05"):
    return space.pairs("SELECT entity, lcr FROM lcr WHERE level = 'bank' AND period = ?", period)
