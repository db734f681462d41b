-- Several analyses for a syndrome, clusters followed from night to night, and alerts.

-- The day a notification was confirmed or discarded, where that is known.
ALTER TABLE official_case ADD COLUMN settled_on date;

-- A syndrome's first analysis has the syndrome's name for its key; the others, syndrome.name.
ALTER TABLE analysis ADD COLUMN name text NOT NULL DEFAULT 'study', ADD COLUMN key text;
UPDATE analysis SET key = syndrome;
ALTER TABLE analysis ALTER key SET NOT NULL, DROP CONSTRAINT analysis_run_id_syndrome_key,
    ADD UNIQUE (run_id, key);

ALTER TABLE finding ADD COLUMN first_day date, ADD COLUMN last_day date,
    ADD COLUMN recurrence_days double precision;

CREATE OR REPLACE VIEW published_clusters AS
SELECT f.id, r.day, a.syndrome, f.rank, f.significant, f.cases, f.population, f.expected,
    f.relative_risk, f.llr, f.p_value, f.population_check, f.places, f.warnings, f.geom,
    a.name AS analysis, f.first_day, f.last_day, f.recurrence_days
FROM published_run r JOIN analysis a ON a.run_id = r.id JOIN finding f ON f.analysis_id = a.id
WHERE f.layer = 'cluster';

CREATE OR REPLACE VIEW published_zones AS
SELECT f.id, r.day, a.syndrome, f.rank, f.kind, f.cases, f.population, f.expected,
    f.relative_risk, f.p_value, f.population_check, f.places, f.warnings, f.geom,
    a.name AS analysis, f.first_day, f.last_day
FROM published_run r JOIN analysis a ON a.run_id = r.id JOIN finding f ON f.analysis_id = a.id
WHERE f.layer = 'zone';

CREATE OR REPLACE VIEW public_zones AS
SELECT id, day, syndrome, rank, kind, p_value, places, warnings, geom, analysis
FROM published_zones WHERE cases >= 5;

CREATE TABLE cluster (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    syndrome text NOT NULL,
    analysis text NOT NULL,
    state text NOT NULL CHECK (state IN ('new', 'ongoing', 'growing', 'ended')),
    status text NOT NULL DEFAULT 'unreviewed'
        CHECK (status IN ('unreviewed', 'investigating', 'confirmed', 'dismissed', 'closed')),
    -- Its cases at the last alert for growth.
    alerted_cases bigint
);

-- A cluster on one night. The figures are those of the first of its ranks in that run.
CREATE TABLE signal (
    cluster_id integer NOT NULL REFERENCES cluster ON DELETE CASCADE,
    day date NOT NULL,
    run_id integer NOT NULL REFERENCES run ON DELETE CASCADE,
    ranks integer[] NOT NULL,
    state text NOT NULL,
    first_day date NOT NULL,
    last_day date NOT NULL,
    cases bigint NOT NULL,
    expected double precision NOT NULL,
    p_value double precision NOT NULL,
    recurrence_days double precision,
    places text[] NOT NULL,
    curve jsonb NOT NULL,
    PRIMARY KEY (cluster_id, day)
);

-- Erasing a case or a participant takes them out of every cluster.
CREATE TABLE cluster_case (
    cluster_id integer NOT NULL REFERENCES cluster ON DELETE CASCADE,
    case_id uuid REFERENCES official_case ON DELETE CASCADE,
    participant uuid REFERENCES participant ON DELETE CASCADE,
    joined_on date NOT NULL,
    seen_on date NOT NULL,
    CHECK ((case_id IS NULL) <> (participant IS NULL))
);
CREATE UNIQUE INDEX ON cluster_case (cluster_id, coalesce(case_id, participant));
CREATE INDEX ON cluster_case (case_id);
CREATE INDEX ON cluster_case (participant);

CREATE TABLE cluster_note (
    id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    cluster_id integer NOT NULL REFERENCES cluster ON DELETE CASCADE,
    at timestamptz NOT NULL DEFAULT now(),
    who text NOT NULL,
    text text NOT NULL
);

-- When each feed, or source of files, last sent records.
CREATE TABLE source (
    name text PRIMARY KEY,
    heard_at timestamptz NOT NULL DEFAULT now()
);
INSERT INTO source (name) SELECT name FROM feed;

-- One cause gives one alert, however often it is noticed.
CREATE TABLE alert (
    id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    cause text NOT NULL UNIQUE,
    at timestamptz NOT NULL DEFAULT now(),
    content jsonb NOT NULL
);

CREATE TABLE delivery (
    alert_id bigint NOT NULL REFERENCES alert ON DELETE CASCADE,
    target text NOT NULL,
    attempts integer NOT NULL DEFAULT 0,
    due_at timestamptz NOT NULL DEFAULT now(),
    sent_at timestamptz,
    error text,
    PRIMARY KEY (alert_id, target)
);
CREATE INDEX ON delivery (due_at) WHERE sent_at IS NULL;
