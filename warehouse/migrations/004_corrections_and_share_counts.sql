ALTER TABLE filed_prices ADD COLUMN traded_price DOUBLE;

CREATE TABLE filed_shares (
    filing_id BIGINT NOT NULL, sheet VARCHAR, "row" BIGINT,
    date DATE, bank VARCHAR, shares DOUBLE
);
