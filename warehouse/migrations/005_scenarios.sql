CREATE TABLE filed_scenarios (
    filing_id BIGINT NOT NULL, sheet VARCHAR, "row" BIGINT,
    scenario VARCHAR, quarter DOUBLE, variable VARCHAR, value DOUBLE, period VARCHAR
);
