-- Windows of any shape, low rates, and the watch for reports that drop.

-- The code or the name of the health unit that notified a case, where its file says.
ALTER TABLE official_case ADD COLUMN notifying_unit text;
ALTER TABLE case_version ADD COLUMN notifying_unit text;

-- False for an analysis of low rates or of values. No plan is made from such an analysis.
ALTER TABLE analysis ADD COLUMN makes_zones boolean NOT NULL DEFAULT true;

-- A zone has no window of its own, so its window_shape is null.
ALTER TABLE finding
    ADD COLUMN rate text NOT NULL DEFAULT 'high' CHECK (rate IN ('high', 'low', 'different')),
    ADD COLUMN window_shape text,
    DROP CONSTRAINT finding_evidence_check,
    ADD CHECK (evidence IN ('rising', 'high', 'doubtful', 'unchecked', 'dropped'));
UPDATE finding SET window_shape = 'circle' WHERE layer = 'cluster';

ALTER TABLE signal DROP CONSTRAINT signal_evidence_check,
    ADD CHECK (evidence IN ('rising', 'high', 'doubtful', 'unchecked', 'dropped'));

CREATE OR REPLACE VIEW published_clusters AS
SELECT f.id, r.day, a.syndrome, f.rank, f.significant, f.cases, f.population, f.expected,
    f.relative_risk, f.llr, f.p_value, f.population_check, f.places, f.warnings, f.geom,
    a.name AS analysis, f.first_day, f.last_day, f.recurrence_days,
    f.evidence, f.alarm AND f.significant AND NOT d.dismissed AS alarm, f.reason, d.dismissed,
    f.rate, f.window_shape
FROM published_run r JOIN analysis a ON a.run_id = r.id JOIN finding f ON f.analysis_id = a.id,
    LATERAL (SELECT EXISTS (SELECT FROM dismissed_finding WHERE id = f.id) AS dismissed) d
WHERE f.layer = 'cluster';
