-- name: cases_by_area_and_day
-- A person counts once, on their first day. as_of is as in window.sql.
SELECT placed.area_id, day, syndrome, symptoms, sum(cases)::bigint AS cases FROM (
    SELECT DISTINCT ON (person, syndrome) day, syndrome, then_known.cases, area_id, geom,
        array_to_string(symptoms, ';') AS symptoms
    FROM official_case, LATERAL (
        SELECT CASE WHEN settled_on > %(as_of)s THEN cases + negatives ELSE cases END AS cases
    ) then_known
    WHERE day BETWEEN %(first)s AND %(last)s AND then_known.cases > 0 AND (
        %(as_of)s::date IS NULL OR %(as_of)s >= coalesce(
            notified_on, CASE WHEN source IN (SELECT name FROM feed) THEN received_on ELSE day END
        )
    )
    ORDER BY person, syndrome, day
) c, LATERAL (
    SELECT nullif(coalesce((SELECT numbers FROM area_numbers)[c.area_id + 1], min(a.number + 0)), -1) AS area_id
    FROM area a WHERE ST_Intersects(a.geom, c.geom)
) placed
WHERE placed.area_id IS NOT NULL GROUP BY 1, 2, 3, 4;

-- name: add_layer
INSERT INTO layer (run_id, name, status, message, messages, document)
VALUES (%(run)s, %(name)s, %(status)s, %(message)s, %(messages)s, %(document)s);

-- name: layers
SELECT name, status, message, messages, document FROM layer WHERE run_id = %(run)s ORDER BY name;

-- name: failed_layers
SELECT run_id, name, message, messages FROM layer
WHERE status = 'failed' AND run_id = ANY (%(runs)s::integer[]);
