-- Residents by tract, the mask by people, and cases that share a home.

ALTER TABLE official_case ADD COLUMN shares_home boolean NOT NULL DEFAULT false;
