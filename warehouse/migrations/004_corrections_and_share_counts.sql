ALTER TABLE filed_prices ADD COLUMN traded_price DOUBLE;

CREATE TABLE filed_shares (
    filing_id BIGINT NOT NULL, sheet VARCHAR, "row" BIGINT,
    date DATE, bank VARCHAR, shares DOUBLE
);

-- `path` is where the file was: its name if in the inbox, else its whole path.
ALTER TABLE files ADD COLUMN path VARCHAR;
ALTER TABLE files ADD COLUMN modified_at TIMESTAMP;
ALTER TABLE files ADD COLUMN is_patch BOOLEAN DEFAULT false;

-- The filings of a file's earlier versions that a load of its mend has withdrawn.
CREATE TABLE withdrawals (load_id BIGINT NOT NULL, filing_id BIGINT NOT NULL);

-- The banks of a closed period. The other columns, and its forms' tables, come from the marts' declarations.
CREATE TABLE results.closed_banks (period VARCHAR NOT NULL, closed_at TIMESTAMP NOT NULL, bank VARCHAR);
