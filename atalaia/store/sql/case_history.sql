-- With as_of, only what was known on that day is seen. A record is known from its day of entry.
-- Without one, a feed's record is known from its arrival, and a file's from its notification.

-- name: kinds_of_case
-- `last_known` is the latest day on which a record of this kind became known.
SELECT syndrome, array_to_string(symptoms, ';') AS symptoms, max(known_on) AS last_known
FROM official_case c, LATERAL (
    SELECT greatest(day, notified_on, coalesce(
        entered_on, CASE WHEN source IN (SELECT name FROM feed) THEN received_on END
    )) AS known_on
) known
WHERE day BETWEEN %(first)s AND %(last)s AND known_on <= coalesce(%(as_of)s::date, known_on)
GROUP BY syndrome, c.symptoms;

-- name: last_load_of_cases
SELECT max(heard_at) FROM source
WHERE name IN (SELECT source FROM official_case WHERE day BETWEEN %(first)s AND %(last)s);

-- name: case_sums
WITH feed_start AS (
    SELECT source, min(received_on) AS began FROM official_case
    WHERE source IN (SELECT name FROM feed) GROUP BY source
), seen AS NOT MATERIALIZED (
    -- Until it was closed, a notification was a case with no result and no outcome.
    SELECT id, person, day, area_id, geom,
        -- What a feed sends on its first day is its backlog, whose arrival says nothing of delays.
        CASE WHEN coalesce(entered_on, notified_on) IS NOT NULL OR received_on > began THEN greatest(
            day, notified_on, coalesce(entered_on, CASE WHEN received_on > began THEN received_on END)
        ) END AS known_on,
        cases + negatives AS notified,
        CASE WHEN open THEN cases + negatives ELSE cases END AS probable,
        CASE WHEN tested AND NOT open THEN cases ELSE 0 END AS confirmed,
        tested AND NOT open AS is_closed,
        severe * (NOT open)::integer AS severe, dead * (NOT open)::integer AS dead
    FROM official_case LEFT JOIN feed_start USING (source),
        LATERAL (SELECT coalesce(settled_on > %(as_of)s, false) AS open) then_known
    WHERE day BETWEEN %(first)s AND %(last)s
        AND coalesce(syndrome = %(syndrome)s, array_to_string(symptoms, ';') = ANY (%(lists)s::text[]))
        AND (%(as_of)s::date IS NULL OR %(as_of)s >= greatest(
            day, notified_on, coalesce(entered_on, CASE WHEN began IS NOT NULL THEN received_on END)
        ))
), marked AS (
    -- A record that names no person stands for its own, so only the others can repeat someone.
    SELECT *, day - lag(day) OVER (PARTITION BY person ORDER BY day) > %(episode_days)s AS is_new
    FROM seen WHERE person <> id
), episodes AS (
    SELECT *, count(*) FILTER (WHERE is_new) OVER (PARTITION BY person ORDER BY day) AS episode
    FROM marked
), once AS (
    SELECT day, known_on, area_id, geom, notified, probable, confirmed, is_closed, severe, dead
    FROM seen WHERE person = id
    UNION ALL (
        -- An episode has the day and the place of its first record as a case, or else of its first.
        SELECT DISTINCT ON (person, episode) day, known_on, area_id, geom, notified, probable,
            least(max(confirmed) OVER own, probable), bool_or(is_closed) OVER own,
            max(severe) OVER own, max(dead) OVER own
        FROM episodes WINDOW own AS (PARTITION BY person, episode)
        ORDER BY person, episode, probable DESC, day, known_on, id
    )
), sums AS (
    -- "a.number + 0" keeps the planner on the spatial index, and off that of the numbers.
    SELECT coalesce(placed.area_id, -1) AS area, day - DATE '0001-01-01' + 1 AS day,
        coalesce(known_on - DATE '0001-01-01' + 1, 0) AS known,
        sum(notified) AS notified, sum(probable) AS probable, sum(confirmed) AS confirmed,
        coalesce(sum(severe), 0) AS severe, coalesce(sum(dead), 0) AS dead, count(*) AS records,
        count(*) FILTER (WHERE is_closed) AS closed,
        count(severe) AS telling_severe, count(dead) AS telling_dead
    FROM once c, LATERAL (
        SELECT nullif(coalesce((SELECT numbers FROM area_numbers)[c.area_id + 1], min(a.number + 0)), -1) AS area_id
        FROM area a WHERE c.geom IS NOT NULL AND ST_Intersects(a.geom, c.geom)
    ) placed
    WHERE coalesce(placed.area_id, c.area_id) IS NOT NULL OR ST_Intersects((SELECT geom FROM city), c.geom)
    GROUP BY 1, 2, 3 ORDER BY 2, 1, 3
)
-- One array for each column is read much faster than many rows.
SELECT array_agg(area) AS area, array_agg(day) AS day, array_agg(known) AS known,
    array_agg(notified) AS notified, array_agg(probable) AS probable,
    array_agg(confirmed) AS confirmed, array_agg(severe) AS severe, array_agg(dead) AS dead,
    array_agg(records) AS records, array_agg(closed) AS closed,
    array_agg(telling_severe) AS telling_severe, array_agg(telling_dead) AS telling_dead
FROM sums;
