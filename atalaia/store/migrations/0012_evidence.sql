-- The evidence behind zones and signals, and clusters that were dismissed.

-- `alarm` is what the evidence said. The views take dismissals into account, so that one takes
-- effect, and can be taken back, with no new run.
ALTER TABLE finding
    ADD COLUMN evidence text NOT NULL DEFAULT 'unchecked'
        CHECK (evidence IN ('rising', 'high', 'doubtful', 'unchecked')),
    ADD COLUMN alarm boolean NOT NULL DEFAULT true,
    ADD COLUMN reason text NOT NULL DEFAULT '',
    ADD COLUMN checks jsonb NOT NULL DEFAULT '[]',
    ADD COLUMN signal_ranks integer[] NOT NULL DEFAULT '{}';

UPDATE finding SET signal_ranks = ARRAY[rank] WHERE layer = 'cluster' AND significant;
UPDATE finding f
SET signal_ranks = ARRAY(SELECT json_array_elements_text(zone -> 'clusters')::integer)
FROM analysis_file file, json_array_elements(
    CASE WHEN file.name = 'result.json' THEN file.content::json -> 'zones' END
) zone
WHERE (f.analysis_id, f.layer, f.rank) = (file.analysis_id, 'zone', (zone ->> 'rank')::integer);

-- Each signal keeps what the next night must remember, so that a night can be run again.
ALTER TABLE signal
    ADD COLUMN evidence text NOT NULL DEFAULT 'unchecked'
        CHECK (evidence IN ('rising', 'high', 'doubtful', 'unchecked')),
    ADD COLUMN alarm boolean NOT NULL DEFAULT true,
    ADD COLUMN reason text NOT NULL DEFAULT '',
    ADD COLUMN checks jsonb NOT NULL DEFAULT '[]',
    ADD COLUMN messages jsonb,
    -- The last night on which an alarm stood that staff had been told of.
    ADD COLUMN told_on date,
    -- The cases that further growth is measured from. It replaces cluster.alerted_cases.
    ADD COLUMN alerted_cases bigint,
    -- The night on which the cluster was found to have ended after this signal.
    ADD COLUMN ended_on date;
CREATE INDEX ON signal (run_id);

UPDATE signal s SET told_on = s.day, alerted_cases = k.alerted_cases,
    ended_on = CASE
        WHEN k.state = 'ended' AND s.day = (SELECT max(day) FROM signal WHERE cluster_id = k.id)
        THEN coalesce((SELECT min(day) FROM run WHERE status = 'published' AND day > s.day), s.day)
    END
FROM cluster k WHERE k.id = s.cluster_id;

-- What the analyst saw when they dismissed it, and how often it has grown anew since.
ALTER TABLE cluster ADD COLUMN dismissed_cases bigint, ADD COLUMN reopened_on date,
    ADD COLUMN reopenings integer NOT NULL DEFAULT 0;
ALTER TABLE cluster_case ADD COLUMN at_dismissal boolean NOT NULL DEFAULT false;
-- Null for a note that a person wrote.
ALTER TABLE cluster_note ADD COLUMN messages jsonb;

-- A dismissal used to silence nothing, so a cluster may have grown since. The audit trail says when
-- it was dismissed, and so which signal the analyst saw.
WITH dismissal AS (
    SELECT k.id, coalesce(max(a.at), now()) AS at
    FROM cluster k LEFT JOIN audit a
        ON a.action = 'review' AND a.detail = 'cluster ' || k.id || ' dismissed'
    WHERE k.status = 'dismissed' GROUP BY k.id
), seen AS (
    SELECT DISTINCT ON (d.id) d.id, s.day, s.cases
    FROM dismissal d JOIN signal s ON s.cluster_id = d.id
    ORDER BY d.id, CASE WHEN EXISTS (
        SELECT FROM run WHERE day = s.day AND status = 'published' AND finished_at <= d.at
    ) THEN s.day END DESC NULLS LAST, s.day
), people AS (
    UPDATE cluster_case m SET at_dismissal = true
    FROM seen WHERE m.cluster_id = seen.id AND m.joined_on <= seen.day
)
UPDATE cluster k SET dismissed_cases = seen.cases FROM seen WHERE k.id = seen.id;

-- The findings that are dismissed now: those with a signal of a cluster that is.
CREATE VIEW dismissed_finding AS
SELECT f.id FROM finding f JOIN analysis a ON a.id = f.analysis_id
    JOIN signal s ON s.run_id = a.run_id AND s.ranks && f.signal_ranks
    JOIN cluster k ON (k.id, k.syndrome, k.analysis) = (s.cluster_id, a.syndrome, a.name)
WHERE k.status = 'dismissed';

CREATE OR REPLACE VIEW published_clusters AS
SELECT f.id, r.day, a.syndrome, f.rank, f.significant, f.cases, f.population, f.expected,
    f.relative_risk, f.llr, f.p_value, f.population_check, f.places, f.warnings, f.geom,
    a.name AS analysis, f.first_day, f.last_day, f.recurrence_days,
    f.evidence, f.alarm AND f.significant AND NOT d.dismissed AS alarm, f.reason, d.dismissed
FROM published_run r JOIN analysis a ON a.run_id = r.id JOIN finding f ON f.analysis_id = a.id,
    LATERAL (SELECT EXISTS (SELECT FROM dismissed_finding WHERE id = f.id) AS dismissed) d
WHERE f.layer = 'cluster';

CREATE OR REPLACE VIEW published_zones AS
SELECT f.id, r.day, a.syndrome, f.rank, f.kind, f.cases, f.population, f.expected,
    f.relative_risk, f.p_value, f.population_check, f.places, f.warnings, f.geom,
    a.name AS analysis, f.first_day, f.last_day,
    f.evidence, f.alarm AND NOT d.dismissed AS alarm, f.reason, d.dismissed, f.signal_ranks
FROM published_run r JOIN analysis a ON a.run_id = r.id JOIN finding f ON f.analysis_id = a.id,
    LATERAL (SELECT EXISTS (SELECT FROM dismissed_finding WHERE id = f.id) AS dismissed) d
WHERE f.layer = 'zone';

-- The reason holds counts, so the public never sees it.
CREATE OR REPLACE VIEW public_zones AS
SELECT id, day, syndrome, rank, kind, p_value, places, warnings, geom, analysis, evidence, alarm
FROM published_zones WHERE cases >= 5 AND alarm;
