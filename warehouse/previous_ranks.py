"""Each bank's previous rank. It is joined on publishing, since a backfill runs its periods in any order."""

from schemas.marts.ranking import Ranking
from schemas.tables import table_of
from warehouse.closures import CLOSED
from warehouse.results import results_sql

PERIODS_BACK = 3  # far enough for a quarterly filer among monthly ones


def ranking_sql(where: str) -> str:
    """A closed period sees only the ranks that there were when it was closed."""
    return f"""
        WITH ranked AS (
            SELECT period, run_id, position, finished_at
            FROM model_runs JOIN runs USING (run_id, period) WHERE model = 'ranking'
        ),
        seen AS (
            SELECT own.period AS later, earlier.period, arg_max(earlier.run_id, earlier.position) AS run_id
            FROM (SELECT DISTINCT period FROM ranked WHERE {where}) AS own LEFT JOIN ({CLOSED}) USING (period)
            JOIN ranked AS earlier ON earlier.period < own.period
            WHERE closed_at IS NULL OR earlier.finished_at <= closed_at
            GROUP BY own.period, earlier.period
            QUALIFY row_number() OVER (PARTITION BY own.period ORDER BY earlier.period DESC) <= {PERIODS_BACK}
        ),
        previous AS (
            SELECT later AS period, entity, arg_max(rank, seen.period) AS rank, max(seen.period) AS of_period
            FROM seen JOIN results.ranking USING (run_id, period)
            WHERE rank IS NOT NULL GROUP BY later, entity
        )
        SELECT now.* REPLACE (previous.rank AS previous_rank, of_period AS previous_period)
        FROM ({results_sql(table_of(Ranking), "ranking", where)}) AS now
        LEFT JOIN previous USING (period, entity) ORDER BY now.period, now.rank, now.entity
    """
