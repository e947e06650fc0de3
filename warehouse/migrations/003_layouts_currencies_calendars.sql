-- How a load was read. `layouts_checksum` covers all the pack's layouts, and `layout_checksum` the one used.
-- `chart` names the layout whose own mapping its accounts follow, and is null for the pack's chart.
-- `in_currency` is that of its amounts, where it is not the workspace's.
-- A load that `rereads` its file supersedes the file's earlier loads.
ALTER TABLE loads ADD COLUMN layouts_checksum VARCHAR;
ALTER TABLE loads ADD COLUMN rereads BOOLEAN DEFAULT false;
ALTER TABLE loads ADD COLUMN layout VARCHAR;
ALTER TABLE loads ADD COLUMN layout_checksum VARCHAR;
ALTER TABLE loads ADD COLUMN chart VARCHAR;
ALTER TABLE loads ADD COLUMN in_currency VARCHAR;

-- The kind of institution, where a layout gives it.
ALTER TABLE filings ADD COLUMN kind VARCHAR;

-- Until now only a bulletin gave incidental filings.
UPDATE loads SET layout = 'bulletin' WHERE file_id IN (SELECT file_id FROM filings WHERE incidental);

ALTER TABLE filed_banks ADD COLUMN frequency VARCHAR;

ALTER TABLE filed_accounts ADD COLUMN currency VARCHAR;
ALTER TABLE filed_balance ADD COLUMN currency VARCHAR;
ALTER TABLE filed_loans ADD COLUMN currency VARCHAR;
ALTER TABLE filed_securities ADD COLUMN currency VARCHAR;
ALTER TABLE filed_liquidity ADD COLUMN currency VARCHAR;
ALTER TABLE filed_positions ADD COLUMN currency VARCHAR;

-- Filings that a command has found to lack an exchange rate. Only that command counts them as rejections.
CREATE TABLE unconverted_filings (filing_id BIGINT NOT NULL);
