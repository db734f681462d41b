-- "a.number + 0" below keeps the planner on the spatial index, and off that of the numbers.
-- The area_id that is returned is a present area's number. A record that names only a retired area
-- may have none, and is still inside the city.
-- With as_of, only what had been reported by that day is seen. A file may be loaded long after
-- its records were made, so only a feed's are dated by their arrival.

-- name: one_snapshot
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY;

-- name: participants_in_window
-- One row a person, at the place of their last report. A partner answers for its own participants.
-- The others are established after the Probation of store/participants.py.
WITH recent AS (
    SELECT participant, day, id, symptoms, area_id, geom
    FROM report WHERE day BETWEEN %(first)s AND %(last)s AND %(with_reports)s AND (
        %(as_of)s::date IS NULL OR received_on <= %(as_of)s OR NOT EXISTS (
            SELECT FROM participant p JOIN feed ON feed.name = p.source WHERE p.id = participant
        )
    )
), felt AS (
    SELECT participant, jsonb_object_agg(symptoms, day - DATE '0001-01-01' + 1) AS symptom_days
    FROM (
        SELECT participant, array_to_string(symptoms, ';') AS symptoms, max(day) AS day
        FROM recent WHERE symptoms <> '{}' GROUP BY 1, 2
    ) sets GROUP BY participant
), latest AS (
    SELECT DISTINCT ON (participant) participant, area_id, geom, count(*) OVER own AS reports
    FROM recent WINDOW own AS (PARTITION BY participant)
    ORDER BY participant, day DESC, id DESC
)
SELECT participant::text AS person, reports, coalesce(symptom_days, '{}') AS symptom_days,
    p.source IS NOT NULL AS from_partner,
    p.source IS NOT NULL OR (
        %(night)s - p.enrolled_on >= least_days + mod(lot, most_days - least_days + 1)
        AND (reporting_days = 0 OR reporting_days <= (
            SELECT count(DISTINCT r.day) FROM report r
            WHERE r.participant = p.id AND r.day <= %(night)s
        ))
    ) AS established,
    ST_X(l.geom) AS lon, ST_Y(l.geom) AS lat, placed.area_id,
    coalesce(placed.area_id, l.area_id) IS NOT NULL OR ST_Intersects((SELECT geom FROM city), l.geom) AS inside
FROM latest l LEFT JOIN felt USING (participant)
JOIN participant p ON p.id = l.participant
JOIN (VALUES
    (false, %(usual_least_days)s, %(usual_most_days)s, %(usual_reporting_days)s),
    (true, %(burst_least_days)s, %(burst_most_days)s, %(burst_reporting_days)s)
) probation (in_burst, least_days, most_days, reporting_days) USING (in_burst),
LATERAL (SELECT ('x' || right(p.id::text, 4))::bit(16)::integer AS lot) drawn, LATERAL (
    SELECT nullif(coalesce((SELECT numbers FROM area_numbers)[l.area_id + 1], min(a.number + 0)), -1) AS area_id
    FROM area a WHERE ST_Intersects(a.geom, l.geom)
) placed
ORDER BY participant;

-- name: cases_in_window
-- Each person's latest record comes first. Until it was settled, a notification was a case.
SELECT id::text AS record, person::text, day - DATE '0001-01-01' + 1 AS day,
    CASE WHEN open THEN cases + negatives ELSE cases END AS cases,
    CASE WHEN open THEN 0 ELSE negatives END AS negatives, tested AND NOT open AS tested,
    syndrome, array_to_string(symptoms, ';') AS symptoms,
    coalesce(notified_on - DATE '0001-01-01' + 1, 0) AS notified, shares_home,
    severe * (NOT open)::integer AS severe, dead * (NOT open)::integer AS dead,
    ST_X(c.geom) AS lon, ST_Y(c.geom) AS lat, placed.area_id,
    coalesce(placed.area_id, c.area_id) IS NOT NULL OR ST_Intersects((SELECT geom FROM city), c.geom) AS inside
FROM official_case c, LATERAL (
    SELECT nullif(coalesce((SELECT numbers FROM area_numbers)[c.area_id + 1], min(a.number + 0)), -1) AS area_id
    FROM area a WHERE ST_Intersects(a.geom, c.geom)
) placed, LATERAL (SELECT coalesce(settled_on > %(as_of)s, false) AS open) then_known
WHERE c.day BETWEEN %(first)s AND %(last)s AND cases + negatives > 0 AND (
    %(as_of)s::date IS NULL OR %(as_of)s >= coalesce(
        notified_on, CASE WHEN source IN (SELECT name FROM feed) THEN received_on ELSE c.day END
    )
)
ORDER BY c.person, c.day DESC, id;

-- name: notifications
-- Every notification, dated by the day that it was made. `arrived` is when the city first had it.
-- The first load of a source is its backlog, whose arrival says nothing of delays.
WITH first_load AS (SELECT source, min(received_on) AS began FROM official_case GROUP BY source)
SELECT made - DATE '0001-01-01' + 1 AS day, arrived - DATE '0001-01-01' + 1 AS arrived,
    cases + negatives AS cases, syndrome, array_to_string(symptoms, ';') AS symptoms,
    notifying_unit AS unit, placed.area_id
FROM official_case c JOIN first_load USING (source),
    LATERAL (SELECT coalesce(notified_on, day) AS made) own,
    LATERAL (
        SELECT greatest(made, entered_on, CASE WHEN made >= began THEN received_on END) AS arrived
    ) known, LATERAL (
        SELECT nullif(coalesce((SELECT numbers FROM area_numbers)[c.area_id + 1], min(a.number + 0)), -1) AS area_id
        FROM area a WHERE ST_Intersects(a.geom, c.geom)
    ) placed
WHERE made BETWEEN %(first)s AND %(last)s AND cases + negatives > 0
    AND arrived <= coalesce(%(as_of)s::date, arrived)
ORDER BY id;

-- name: hindsight
SELECT count(*) FILTER (WHERE notified_on IS NULL) AS not_notified,
    count(*) FILTER (WHERE notified_on IS NOT NULL AND tested AND settled_on IS NULL) AS not_settled
FROM official_case
WHERE day BETWEEN %(first)s AND %(last)s AND source NOT IN (SELECT name FROM feed);
