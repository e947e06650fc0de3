CREATE TABLE filed_events (
    filing_id BIGINT NOT NULL, sheet VARCHAR, "row" BIGINT, bank VARCHAR, date DATE, kind VARCHAR, cost DOUBLE
);

-- A starting period that a backtest has been over. The records in force are those of its highest `position`.
CREATE TABLE backtests (
    position BIGINT NOT NULL, run_id VARCHAR NOT NULL, period VARCHAR NOT NULL, horizon_months BIGINT NOT NULL
);
