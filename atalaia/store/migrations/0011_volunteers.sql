-- Enrolments that came in a burst from one source. Which source it was is never stored.

ALTER TABLE participant ADD COLUMN in_burst boolean NOT NULL DEFAULT false;
CREATE INDEX ON participant (enrolled_on) WHERE source IS NULL;
