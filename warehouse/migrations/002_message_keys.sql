-- A finding's key and values word it in any language. Those stored before keep their text, and have neither.
ALTER TABLE findings ADD COLUMN message_key VARCHAR;
ALTER TABLE findings ADD COLUMN message_values VARCHAR;
