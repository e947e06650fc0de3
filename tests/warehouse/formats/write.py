"""Stores a small simulated workspace with a release, as the sample of its format.

    python tests/warehouse/formats/write.py PATH/TO/aguante tests/warehouse/formats/format-N.tar.xz

It has a correction with its revisions, a retraction, a rejection, a failed bank and a closed period.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

SETTINGS = """\
jurisdiction = "basel"
language = "es"
unit = "millions (simulated)"
cca.barrier = "liabilities"
cash_flow.steps = 3
fund.scenarios.run.cover_drop = { large = 0.1, small = 0.2 }

[[from]]
period = "2024-05"
solvency.minimum_ratio = 0.1
"""
PERIODS = ("2024-03", "2024-04", "2024-05")
SIZES = {"ALFA": 10, "BETA": 4, "GAMA": 1}
FORMS = {
    "balance": (
        "item,amount",
        "total_assets,{100} total_liabilities,{90} equity,{10} regulatory_capital,{9} "
        "risk_weighted_assets,{80} short_term_deposits,{50} available_funds,{12} fund_contribution,{1} "
        "first_line_liquidity,{12} second_line_liquidity,{5} funding_due_1_30,{6} funding_due_31_90,{9} "
        "sight_deposits,{40}",
    ),
    "loans": ("segment,gross,provisions,nonperforming", "commercial,{40},{1},{2} consumer,{30},{2},{2}"),
    "liquidity": ("line,amount", "cash,{12} loans_retail,{70} capital,{10} retail_less_stable,{80}"),
}


def simulated_form(name, periods=PERIODS, banks=SIZES, growth=0):
    header, rows = FORMS[name]
    return f"period,bank,{header}\n" + "".join(
        f"{period},{bank},{row}\n".format(*(unit * SIZES[bank] + growth + month for unit in range(101)))
        for month, period in enumerate(periods)
        for bank in banks
        for row in rows.split()
    )


def simulated_files():
    days = pd.bdate_range("2023-01-02", "2024-05-31")
    walk = (20 * np.exp(np.random.default_rng(0).normal(0, 0.02, len(days)).cumsum())).round(2)
    return {
        **{f"{name}.csv": simulated_form(name) for name in FORMS},
        "banks.csv": "bank,group,aliases\nALFA,large,Banco Alfa\nBETA,small,\nGAMA,small,\n",
        "interbank.csv": "period,lender,borrower,amount\n2024-05,GAMA,Banco Alfa,30\n",
        "positions.csv": "period,bank,instrument,value\n2024-05,ALFA,bond,50\n2024-05,BETA,unpriced,5\n",
        "rejected.csv": "period,bank,ratio,value\n2024-05,ALFA,npl_ratio,0.05\n2024-05,BETA,npl_ratio,low\n",
        "prices.csv": pd.DataFrame({"date": days, "bank": "ALFA", "price": walk, "shares": 6}),
        "series.csv": pd.DataFrame({"date": days, "risk_free_rate": 0.03, "bond": walk[::-1]}),
    }


def store_workspace(command, root):
    def aguante(*arguments, status=0):
        ended = subprocess.run([command, *arguments], cwd=root, env=os.environ | {"LOGNAME": "analyst"})
        assert ended.returncode == status, arguments

    def arrive(files):
        for name, content in files.items():
            text = content if isinstance(content, str) else content.to_csv(index=False)
            (root / "inbox" / name).write_text(text, encoding="utf-8")

    aguante("init", ".")
    (root / "aguante.toml").write_text(SETTINGS, encoding="utf-8")
    arrive(simulated_files())
    aguante("backfill", "--from", PERIODS[0], "--to", PERIODS[-1], status=3)
    aguante("close", "2024-03")
    arrive({"correction.csv": simulated_form("loans", ["2024-04"], ["BETA"], growth=3)})
    arrive({"mistake.csv": simulated_form("liquidity", ["2024-04"], ["GAMA"], growth=50)})
    aguante("run", "--period", "2024-04", "--no-report")
    aguante("retract", "mistake.csv")
    aguante("backfill", "--from", PERIODS[0], "--to", PERIODS[-1], status=3)


def main(command, archive):
    with tempfile.TemporaryDirectory() as folder, tarfile.open(archive, "w:xz") as packed:
        store_workspace(command, Path(folder))
        for name in ("aguante.toml", "inbox", "reports", "warehouse.duckdb", "marts.duckdb"):
            packed.add(Path(folder, name), name)


if __name__ == "__main__":
    main(*sys.argv[1:])
