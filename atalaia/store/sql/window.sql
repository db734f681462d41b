-- "a.id + 0" below keeps the planner on the spatial index, and off the primary key.

-- name: one_snapshot
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY;

-- name: participants_in_window
-- One row a person, at the place of their last report.
WITH recent AS (
    SELECT participant, day, id, symptoms, area_id, geom
    FROM report WHERE day BETWEEN %(first)s AND %(last)s
), felt AS (
    SELECT participant, array_agg(DISTINCT array_to_string(symptoms, ';')) AS symptom_sets
    FROM recent WHERE symptoms <> '{}' GROUP BY participant
), latest AS (
    SELECT DISTINCT ON (participant) participant, area_id, geom, count(*) OVER own AS reports
    FROM recent WINDOW own AS (PARTITION BY participant)
    ORDER BY participant, day DESC, id DESC
)
SELECT participant::text AS person, reports, coalesce(symptom_sets, '{}') AS symptom_sets,
    ST_X(l.geom) AS lon, ST_Y(l.geom) AS lat, placed.area_id,
    placed.area_id IS NOT NULL OR ST_Intersects((SELECT geom FROM city), l.geom) AS inside
FROM latest l LEFT JOIN felt USING (participant), LATERAL (
    SELECT coalesce(l.area_id, min(a.id + 0)) AS area_id FROM area a WHERE ST_Intersects(a.geom, l.geom)
) placed
ORDER BY participant;

-- name: cases_in_window
-- Each person's latest record comes first.
SELECT person::text, cases, negatives, tested, syndrome, array_to_string(symptoms, ';') AS symptoms,
    ST_X(c.geom) AS lon, ST_Y(c.geom) AS lat, placed.area_id,
    placed.area_id IS NOT NULL OR ST_Intersects((SELECT geom FROM city), c.geom) AS inside
FROM official_case c, LATERAL (
    SELECT coalesce(c.area_id, min(a.id + 0)) AS area_id FROM area a WHERE ST_Intersects(a.geom, c.geom)
) placed
WHERE day BETWEEN %(first)s AND %(last)s AND cases + negatives > 0
ORDER BY c.person, day DESC, id;
