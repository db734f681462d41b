-- The code and the values behind each English text in a row, so that it can be shown in any language.
-- It is null in the rows that earlier releases stored. atalaia/core/stored_messages.py has the format.

ALTER TABLE run ADD COLUMN messages jsonb;
ALTER TABLE analysis ADD COLUMN messages jsonb;
ALTER TABLE finding ADD COLUMN messages jsonb;
ALTER TABLE layer ADD COLUMN messages jsonb;
ALTER TABLE scenario ADD COLUMN messages jsonb;
ALTER TABLE upload ADD COLUMN messages jsonb;
ALTER TABLE delivery ADD COLUMN messages jsonb;
