"""`python -m benchmarks.hindsight DATA`: the ranking and the projection beside what happened to the US banks,
and beside the Federal Reserve's own test. It prints the figures of validation.md. DATA has us-banks.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import duckdb

from aguante.ranking import auc, auc_gain
from benchmarks.commands import AGUANTE, usage
from tasks.setup.scaffold import create_workspace

_STARTS = ("2006-12", "2007-12", "2008-12", "2009-12")
_CASE = "scenario <> 'baseline' AND feedback = "
_FAILURES = """
    SELECT entity, score, capital.points AS capital, texas.points AS texas, entity IN (
        SELECT bank FROM form_events
        WHERE kind = 'failure' AND date > ranking.date AND date <= ranking.date + INTERVAL 24 MONTH
    ) AS failed
    FROM ranking
    JOIN (FROM ranking_measures WHERE measure = 'bad_loans') AS texas USING (period, entity)
    LEFT JOIN (FROM ranking_measures WHERE measure = 'capital') AS capital USING (period, entity)
    WHERE period = ? AND rank IS NOT NULL
"""
_RECORDS = (
    f"""
    SELECT period, signal, banks, events, auc, auc_low, auc_high, caught, false_alarms, verdict
    FROM track_record WHERE period IN {_STARTS} ORDER BY period, auc DESC
    """,
    "SELECT period, events, auc, rival_auc, verdict FROM track_record WHERE signal = 'score'",
    f"SELECT * EXCLUDE (date, run_id) FROM projection_record WHERE period IN {_STARTS} AND quarter = 8",
    """
    SELECT measure, count(*), avg(abs(projected - actual)), avg(abs(start - actual)),
           count_if(abs(projected - actual) < abs(start - actual)) AS nearer
    FROM projection_record WHERE quarter = 8 GROUP BY 1
    """,
    f"SELECT period, tier, count(*) FROM ranking WHERE period IN {_STARTS} GROUP BY ALL ORDER BY ALL",
    """
    SELECT entity, exposure.value, count(*) OVER () AS among, tier, rank, reasons
    FROM ranking JOIN ranking_measures AS exposure USING (period, entity)
    JOIN indicators AS assets USING (period, entity)
    WHERE period = '2022-12' AND measure = 'run_exposure' AND indicator = 'total_assets'
    AND assets.value > 1e7
    ORDER BY exposure.value DESC LIMIT 5
    """,
)


def _beside_what_happened(marts: duckdb.DuckDBPyConnection) -> None:
    """The track record counts rescues too, so the figures for failures alone are worked out here."""
    for period in _STARTS:
        banks = marts.execute(_FAILURES, [period]).df()
        print(f"{period}: {len(banks):,} banks, {banks['failed'].sum()} failures")
        for name in ("score", "texas", "capital"):
            known = banks.dropna(subset=name)
            print(f"  {name}: {auc(known[name], known['failed'])}")
        print(f"  score less texas: {auc_gain(banks['score'], banks['texas'], banks['failed'])}")
    for sql in _RECORDS:
        print(marts.sql(sql).df().round(4).to_string())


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
    with tempfile.TemporaryDirectory() as folder:
        workspace = create_workspace(Path(folder) / "us", "us")
        history = [data / "fed" / "2022-table_1a_historic_domestic.csv", data / "forms" / "series.csv"]
        for path in (*history, *(data / "fdic").iterdir(), *(data / "failures").iterdir()):
            shutil.copy(path, workspace.inbox)
        here = ("-w", workspace.root)
        used = usage(AGUANTE, "backtest", "--from", "2006-03", "--to", "2010-12", *here)
        print(f"Loading, and a backtest of 20 quarters: {used.seconds:.0f} s, {used.gigabytes:.2f} GB")
        usage(AGUANTE, "run", "--only", "ranking", "--no-report", *here, with_memory=False)
        with duckdb.connect(workspace.marts_file, read_only=True) as marts:
            _beside_what_happened(marts)
        severe = data / "fed" / "2022-table_3a_supervisory_severely_adverse_domestic.csv"
        output = Path(folder) / "fed"
        usage(AGUANTE, "project", severe, "--output", output, "--quarters", "9", *here, with_memory=False)
        with duckdb.connect(output / "marts.duckdb", read_only=True) as marts:
            _beside_the_fed(marts)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "us-banks")
