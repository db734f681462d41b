-- Runs of past days, runs that had no data, runs whose records have changed, and days to be run.

ALTER TABLE run
    -- It read only what had been notified by its day.
    ADD COLUMN as_known boolean NOT NULL DEFAULT false,
    -- It looks back at an old day, so it sends no alert and shows the public nothing.
    ADD COLUMN historical boolean NOT NULL DEFAULT false,
    -- Its days had next to no records, so it says nothing of the city.
    ADD COLUMN empty boolean NOT NULL DEFAULT false,
    -- The share of its scans that is done.
    ADD COLUMN progress real NOT NULL DEFAULT 0;
CREATE INDEX ON run (day);

UPDATE run SET empty = true WHERE status = 'published' AND NOT EXISTS (
    SELECT FROM analysis WHERE run_id = run.id AND (
        outcome = 'scanned' OR (inputs ->> 'official_records')::bigint >= 5
        OR (inputs ->> 'cases')::bigint >= 5
    )
);

-- Why a run's records are no longer those that it read.
CREATE TABLE run_change (
    id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    run_id integer NOT NULL REFERENCES run ON DELETE CASCADE,
    reason text NOT NULL,
    messages jsonb,
    UNIQUE (run_id, reason)
);

-- The published runs, but for those whose records changed and whose day has been run again since.
CREATE VIEW standing_run AS
SELECT * FROM run r WHERE status = 'published' AND NOT (
    EXISTS (SELECT FROM run_change WHERE run_id = r.id)
    AND EXISTS (SELECT FROM run WHERE status = 'published' AND day = r.day AND id > r.id)
);

-- Neither an earlier day's run nor an empty one replaces the last run that had data.
CREATE OR REPLACE VIEW published_run AS
SELECT * FROM standing_run ORDER BY empty, day DESC, id DESC LIMIT 1;

CREATE OR REPLACE VIEW public_zones AS
SELECT id, day, syndrome, rank, kind, p_value, places, warnings, geom, analysis, evidence, alarm
FROM published_zones WHERE cases >= 5 AND alarm AND NOT (SELECT historical FROM published_run);

-- The days that staff last asked to have run. The service takes the earliest that waits.
CREATE TABLE asked_day (
    day date PRIMARY KEY,
    state text NOT NULL DEFAULT 'waiting'
        CHECK (state IN ('waiting', 'running', 'done', 'failed', 'stopped')),
    started_at timestamptz
);
