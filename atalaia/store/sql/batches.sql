-- name: lock_source
-- One source's batches take turns, so that each sees what the one before stored.
SELECT pg_advisory_xact_lock(1635017069, hashtext(%(source)s));

-- name: stage_reports
CREATE TEMPORARY TABLE incoming (
    line integer, participant uuid, day date, symptoms text, onset date,
    contact_with_case boolean, sought_care boolean, elderly_at_home boolean, age_band text,
    area_id integer, lon float8, lat float8
) ON COMMIT DROP;

-- name: stage_cases
CREATE TEMPORARY TABLE incoming (
    line integer, id uuid, person uuid, day date, notified_on date, settled_on date, entered_on date,
    cases integer, negatives integer, severe integer, dead integer,
    adds_up boolean, tested boolean, syndrome text, symptoms text, area_id integer, lon float8, lat float8
) ON COMMIT DROP;
CREATE TEMPORARY TABLE sharing (id uuid PRIMARY KEY) ON COMMIT DROP;

-- name: copy_incoming
COPY incoming ({}) FROM STDIN;

-- name: analyse_incoming
ANALYZE incoming;

-- name: drop_withdrawn_reports
DELETE FROM incoming WHERE participant = ANY (%(ids)s::uuid[]) RETURNING participant AS id;

-- name: add_participants
INSERT INTO participant (id, source)
SELECT DISTINCT participant, %(source)s::text FROM incoming
ON CONFLICT DO NOTHING;

-- name: merge_reports
WITH given AS (
    SELECT min(line) AS line, participant, day, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id,
        string_to_array(coalesce(symptoms, ''), ';') AS symptom_list,
        ST_SetSRID(ST_MakePoint(lon, lat), 4326) AS geom
    FROM incoming
    GROUP BY participant, day, symptoms, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id, lon, lat
), fresh AS (
    SELECT g.*, earlier.count + row_number() OVER same_day AS nth
    FROM given g, LATERAL (
        SELECT count(*), bool_or(
            (r.symptoms, r.onset, r.contact_with_case, r.sought_care,
                r.elderly_at_home, r.age_band, r.area_id, r.geom)
            IS NOT DISTINCT FROM
            (g.symptom_list, g.onset, g.contact_with_case, g.sought_care,
                g.elderly_at_home, g.age_band, g.area_id, g.geom)
        ) AS has_it
        FROM report r WHERE r.participant = g.participant AND r.day = g.day
    ) earlier
    WHERE earlier.has_it IS NOT TRUE
    WINDOW same_day AS (PARTITION BY g.participant, g.day ORDER BY g.line)
), stored AS (
    INSERT INTO report (
        participant, day, symptoms, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id, geom
    )
    SELECT participant, day, symptom_list, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id, geom
    FROM fresh WHERE nth <= 2
)
SELECT count(*) FILTER (WHERE nth <= 2) AS stored, count(*) FILTER (WHERE nth > 2) AS over_limit
FROM fresh;

-- name: drop_withdrawn_cases
DELETE FROM incoming WHERE id = ANY (%(ids)s::uuid[]) RETURNING id;

-- name: withdraw_cases
DELETE FROM official_case WHERE id = ANY (%(ids)s::uuid[]) RETURNING id;

-- name: note_shared_homes
INSERT INTO sharing SELECT id FROM incoming JOIN unnest(%(lines)b::integer[]) AS given (line) USING (line);

-- name: update_shared_homes
-- The flag follows a case's latest load. A change in it alone is not counted as a correction.
UPDATE official_case c SET shares_home = NOT shares_home
WHERE id IN (SELECT id FROM incoming) AND shares_home <> EXISTS (SELECT FROM sharing s WHERE s.id = c.id);

-- name: merge_cases
-- A later load that does not give a date, the severe or the dead leaves what an earlier one gave.
WITH latest AS (
    SELECT DISTINCT ON (id) id, person, day, notified_on, settled_on, tested, syndrome, symptoms,
        area_id, lon, lat,
        CASE WHEN adds_up THEN sum(cases) OVER same ELSE cases END AS cases,
        CASE WHEN adds_up THEN sum(negatives) OVER same ELSE negatives END AS negatives,
        CASE WHEN adds_up THEN sum(severe) OVER same ELSE severe END AS severe,
        CASE WHEN adds_up THEN sum(dead) OVER same ELSE dead END AS dead,
        CASE WHEN adds_up THEN max(entered_on) OVER same ELSE entered_on END AS entered_on
    FROM incoming WINDOW same AS (PARTITION BY id) ORDER BY id, line DESC
), written AS (
    INSERT INTO official_case AS c (
        id, person, source, day, notified_on, settled_on, cases, negatives, tested, syndrome,
        symptoms, area_id, geom, shares_home, entered_on, severe, dead
    )
    SELECT id, person, %(source)s, day, notified_on, settled_on, cases, negatives, tested, syndrome,
        string_to_array(coalesce(symptoms, ''), ';'), area_id,
        ST_SetSRID(ST_MakePoint(lon, lat), 4326), sharing.id IS NOT NULL, entered_on, severe, dead
    FROM latest LEFT JOIN sharing USING (id)
    ON CONFLICT (id) DO UPDATE
    SET notified_on = coalesce(excluded.notified_on, c.notified_on),
    entered_on = coalesce(excluded.entered_on, c.entered_on),
    severe = coalesce(excluded.severe, c.severe), dead = coalesce(excluded.dead, c.dead),
    settled_on = coalesce(
        excluded.settled_on, CASE WHEN excluded.tested > c.tested THEN current_date END, c.settled_on
    ),
    (person, day, cases, negatives, tested, syndrome, symptoms, area_id, geom) = (
        excluded.person, excluded.day, excluded.cases, excluded.negatives, excluded.tested,
        excluded.syndrome, excluded.symptoms, excluded.area_id, excluded.geom
    )
    WHERE (c.person, c.day, c.cases, c.negatives, c.tested, c.syndrome, c.symptoms, c.area_id, c.geom)
    IS DISTINCT FROM (
        excluded.person, excluded.day, excluded.cases, excluded.negatives, excluded.tested,
        excluded.syndrome, excluded.symptoms, excluded.area_id, excluded.geom
    ) OR (c.notified_on, c.settled_on, c.entered_on, c.severe, c.dead) IS DISTINCT FROM (
        coalesce(excluded.notified_on, c.notified_on), coalesce(excluded.settled_on, c.settled_on),
        coalesce(excluded.entered_on, c.entered_on),
        coalesce(excluded.severe, c.severe), coalesce(excluded.dead, c.dead)
    )
    RETURNING xmax = 0 AS is_new
)
SELECT count(*) FILTER (WHERE is_new) AS stored, count(*) FILTER (WHERE NOT is_new) AS corrected,
    (SELECT count(*) FROM incoming) - (SELECT count(*) FROM latest) AS merged
FROM written;
