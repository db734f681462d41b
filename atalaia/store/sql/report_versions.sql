-- name: stage_regiven
CREATE TEMPORARY TABLE regiven (LIKE spare_report, id bigint, nth bigint) ON COMMIT DROP;
ALTER TABLE regiven ALTER version DROP NOT NULL, ALTER load_id DROP NOT NULL;

-- name: lift_reports
-- All that a person reported on a day for which the load gave a report. A spare report has no id.
WITH touched AS (
    SELECT participant, day FROM report WHERE load_id = %(load)s
    UNION SELECT participant, day FROM spare_report WHERE load_id = %(load)s
), counted AS (
    DELETE FROM report r USING touched t WHERE (r.participant, r.day) = (t.participant, t.day)
    RETURNING r.*
), spare AS (
    DELETE FROM spare_report r USING touched t WHERE (r.participant, r.day) = (t.participant, t.day)
    RETURNING r.*
)
INSERT INTO regiven
SELECT version, load_id, participant, day, received_on, symptoms, onset, contact_with_case,
    sought_care, elderly_at_home, age_band, area_id, geom, id FROM counted
UNION ALL SELECT *, NULL FROM spare;

-- name: analyse_regiven
ANALYZE regiven (version, participant, day);

-- name: regiven_versions
SELECT array_agg(version ORDER BY version) FROM regiven WHERE version IS NOT NULL;

-- name: rank_regiven
-- Reports from before loads were recorded come first. One that no load gave is left with no rank.
WITH ranked AS (
    SELECT r.ctid AS place, l.id AS load_id, l.at::date AS given_on,
        row_number() OVER (PARTITION BY participant, day ORDER BY turn NULLS FIRST, r.id) AS nth
    FROM regiven r
        LEFT JOIN unnest(%(versions)b::bigint[], %(loads)b::integer[])
            WITH ORDINALITY AS given (version, load_id, turn) USING (version)
        LEFT JOIN load l ON l.id = given.load_id
    WHERE r.version IS NULL OR turn IS NOT NULL
)
UPDATE regiven r SET nth = ranked.nth, load_id = ranked.load_id,
    received_on = CASE WHEN r.load_id <> ranked.load_id THEN given_on ELSE received_on END
FROM ranked WHERE r.ctid = place;

-- name: write_regiven
INSERT INTO report (
    version, load_id, participant, day, received_on, symptoms, onset, contact_with_case,
    sought_care, elderly_at_home, age_band, area_id, geom
)
SELECT version, load_id, participant, day, received_on, symptoms, onset, contact_with_case,
    sought_care, elderly_at_home, age_band, area_id, geom
FROM regiven WHERE nth <= 2 ORDER BY participant, day, nth;
INSERT INTO spare_report
SELECT version, load_id, participant, day, received_on, symptoms, onset, contact_with_case,
    sought_care, elderly_at_home, age_band, area_id, geom
FROM regiven WHERE nth > 2;
-- As an anti-join, this would be planned for one row, and take hours for a large load.
DELETE FROM participant
WHERE id = ANY (ARRAY(SELECT participant FROM regiven EXCEPT SELECT participant FROM report));

-- name: compare_regiven
SELECT count(id) AS removed, 0 AS restored, count(*) - count(id) AS returned,
    min(day) AS first_day, max(day) AS last_day
FROM regiven WHERE (id IS NOT NULL) <> coalesce(nth <= 2, false);
