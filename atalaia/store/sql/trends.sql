-- name: first_record_days
SELECT (SELECT min(day) FROM report) AS report, (SELECT min(day) FROM official_case) AS official;

-- name: reports_by_day
-- How many people gave each combination of symptom lists on each day.
SELECT day, lists, count(*) AS people, sum(reports)::bigint AS reports FROM (
    SELECT day, count(*) AS reports,
        coalesce(string_agg(array_to_string(symptoms, ';'), '|') FILTER (WHERE symptoms <> '{}'), '') AS lists
    FROM report WHERE day BETWEEN %(first)s AND %(last)s GROUP BY day, participant
) own GROUP BY day, lists;

-- name: cases_by_day
-- A person counts once, on their first day.
SELECT day, syndrome, symptoms, sum(cases)::bigint AS cases FROM (
    SELECT DISTINCT ON (person, syndrome) day, syndrome, array_to_string(symptoms, ';') AS symptoms, cases
    FROM official_case WHERE day BETWEEN %(first)s AND %(last)s AND cases > 0
    ORDER BY person, syndrome, day
) own GROUP BY day, syndrome, symptoms;

-- name: participants_by_area_and_age
-- Each at their last report, with the greatest age that they gave.
WITH own AS (
    SELECT participant, min(day) AS first_day, max(ARRAY[day - DATE '0001-01-01', id]) AS last,
        max(age_band) AS age_band
    FROM report WHERE day BETWEEN %(first)s AND %(last)s GROUP BY participant
)
SELECT placed.area_id, own.age_band, count(*) AS people,
    sum(greatest(%(last)s - first_day + 1, 7))::bigint AS days
FROM own JOIN report r
    ON (r.participant, r.day, r.id) = (own.participant, DATE '0001-01-01' + last[1]::integer, last[2]),
LATERAL (
    SELECT nullif(coalesce((SELECT numbers FROM area_numbers)[r.area_id + 1], min(a.number + 0)), -1) AS area_id
    FROM area a WHERE ST_Intersects(a.geom, r.geom)
) placed
GROUP BY 1, 2;
