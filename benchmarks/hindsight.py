"""`python -m benchmarks.hindsight DATA`: the projection beside what happened to the US banks, and beside the
Federal Reserve's own test. It prints the figures of docs/validation.md. DATA has the folder us-banks.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
import pandas as pd
from scipy.stats import mannwhitneyu

_STARTS = (2007, 2008, 2009)
_CASE = "scenario <> 'baseline' AND feedback = "


def _aguante(*arguments: object) -> None:
    command = Path(sys.executable).with_name("aguante")
    done = subprocess.run([command, *map(str, arguments)], check=False, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)


def _projected(workspace: Path, scenario: Path, *options: object) -> duckdb.DuckDBPyConnection:
    output = workspace.with_name(f"{scenario.stem}-projected")
    _aguante("project", scenario, "--output", output, "--workspace", workspace, *options)
    return duckdb.connect(output / "marts.duckdb", read_only=True)


def _beside_what_happened(marts: duckdb.DuckDBPyConnection, year: int, failures: pd.DataFrame) -> None:
    day = pd.to_datetime(failures["FAILDATE"])
    failed = failures[(day.dt.year > year) & (day.dt.year <= year + 2) & (failures["RESTYPE"] == "FAILURE")]
    bad_loans = "SELECT sum(nonperforming) / sum(gross) FROM form_loans WHERE period = ?"
    [(actual,)] = marts.execute(bad_loans, [f"{year + 2}-12"]).fetchall()
    for feedback in ("true", "false"):
        banks = marts.sql(f"FROM projection_summary WHERE level = 'bank' AND {_CASE}{feedback}").df()
        path = marts.sql(
            f"FROM projection WHERE level = 'system' AND {_CASE}{feedback} ORDER BY quarter"
        ).df()
        ratio = path["npl"] / path["gross_loans"]
        order = banks.sort_values(["failed_quarter", "lowest_ratio"]).reset_index()
        did_fail = order["entity"].astype(int).isin(failed["CERT"])
        auc = (
            mannwhitneyu(order.index[~did_fail], order.index[did_fail]).statistic
            / did_fail.sum()
            / (~did_fail).sum()
        )
        today = order["first_ratio"]
        rival = mannwhitneyu(today[~did_fail], today[did_fail]).statistic / did_fail.sum() / (~did_fail).sum()
        cost = failed.loc[failed["CERT"].isin(order["entity"].astype(int)), "COST"].sum()
        print(
            f"{year}-12, feedback {feedback}: {len(banks):,} banks; bad loans {ratio.iloc[0]:.1%}, "
            f"{ratio.iloc[-1]:.1%}, {actual:.1%}; failures {banks['failures'].sum()}, {did_fail.sum()}, "
            f"foreseen {order['failures'][did_fail].sum()}; AUC {auc:.3f}, today's ratio {rival:.3f}; "
            f"insurer's loss {banks['insurer_loss'].sum() / 1e6:.0f}, {cost / 1e6:.0f} billion"
        )
    print(marts.sql("SELECT route, term, estimate, standard_error, used, observations FROM satellites"))


def _beside_the_fed(marts: duckdb.DuckDBPyConnection) -> None:
    sql = f"""
        SELECT arg_max(ratio, quarter) AS last_ratio,
               sum(provision_expense) / avg(gross_loans) AS provisions, max(npl / gross_loans) AS bad_loans,
               sum(net_interest_income + fees_less_costs) / max(rwa) AS earnings, max(banks) AS banks
        FROM projection WHERE level = 'system' AND {_CASE}true
    """
    summary = """
        SELECT scenario, feedback, first_ratio, lowest_ratio, failures, insurer_loss, asset_share
        FROM projection_summary WHERE level = 'system'
    """
    print(marts.sql(sql).df().to_string(), marts.sql(summary).df().to_string(), sep="\n")


def main(data: Path) -> None:
    history = data / "fed" / "2022-table_1a_historic_domestic.csv"
    economy = pd.read_csv(history)
    failures = pd.read_csv(data / "failures" / "bankfind_failures_1934_2025.csv")
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder) / "us"
        _aguante("init", workspace, "--jurisdiction", "us")
        for path in (history, data / "forms" / "series.csv", *(data / "fdic").iterdir()):
            shutil.copy(path, workspace / "inbox")
        _aguante("run", "--workspace", workspace, "--only", "indicators", "--no-report")
        for year in _STARTS:
            followed = economy[economy["Date"].str[:4].astype(int).isin([year + 1, year + 2])]
            names = {"Date": "quarter", "Unemployment rate": "unemployment_rate"}
            names["House Price Index (Level)"] = "house_price_index"
            path = followed[list(names)].rename(columns=names)
            path["unemployment_rate"] /= 100
            path.to_csv(scenario := Path(folder) / f"after-{year}.csv", index=False)
            _beside_what_happened(_projected(workspace, scenario), year, failures)
        severe = data / "fed" / "2022-table_3a_supervisory_severely_adverse_domestic.csv"
        _beside_the_fed(_projected(workspace, severe, "--quarters", 9))


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "us-banks")
