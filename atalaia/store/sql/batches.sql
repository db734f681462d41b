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
    adds_up boolean, tested boolean, syndrome text, symptoms text, area_id integer, lon float8, lat float8,
    placed_by smallint, notifying_unit text
) ON COMMIT DROP;
CREATE TEMPORARY TABLE given (
    id uuid, person uuid, day date, notified_on date, settled_on date, entered_on date,
    cases integer, negatives integer, severe integer, dead integer, tested boolean,
    shares_home boolean, syndrome text, symptoms text[], area_id integer, geom geometry, placed_by smallint,
    notifying_unit text, is_held boolean, is_same boolean, corrects boolean, version bigint
) ON COMMIT DROP;

-- name: drop_staged
-- One transaction may hold several loads.
DROP TABLE IF EXISTS pg_temp.incoming, pg_temp.given, pg_temp.changing, pg_temp.rebuilt, pg_temp.regiven;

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
-- Most new reports are the only one of their person and day. Those get a version at once and are
-- stored as they come, in the order of the table's key. Only the others need to be weighed.
WITH marked AS MATERIALIZED (
    SELECT i.*, CASE WHEN count(*) OVER (PARTITION BY participant, day) = 1
        AND NOT EXISTS (SELECT FROM report r WHERE r.participant = i.participant AND r.day = i.day)
        AND NOT EXISTS (SELECT FROM spare_report s WHERE s.participant = i.participant AND s.day = i.day)
        THEN nextval('record_version')
    END AS version
    FROM incoming i
), given AS (
    SELECT min(line) AS line, participant, day, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id,
        string_to_array(coalesce(symptoms, ''), ';') AS symptom_list,
        ST_SetSRID(ST_MakePoint(lon, lat), 4326) AS geom
    FROM marked WHERE version IS NULL
    GROUP BY participant, day, symptoms, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id, lon, lat
), weighed AS (
    SELECT g.*, earlier.* FROM given g, LATERAL (
        SELECT count(*) AS earlier, bool_or(is_same) AS has_it, min(version) FILTER (WHERE is_same) AS held
        FROM report r, LATERAL (
            SELECT (r.symptoms, r.onset, r.contact_with_case, r.sought_care,
                r.elderly_at_home, r.age_band, r.area_id, r.geom)
            IS NOT DISTINCT FROM
            (g.symptom_list, g.onset, g.contact_with_case, g.sought_care,
                g.elderly_at_home, g.age_band, g.area_id, g.geom) AS is_same
        ) compared
        WHERE r.participant = g.participant AND r.day = g.day
    ) earlier
), fresh AS (
    SELECT g.*, earlier + row_number() OVER same_day AS nth, s.version IS NOT NULL AS was_spare,
        coalesce(s.version, nextval('record_version')) AS version, coalesce(s.load_id, %(load)s) AS load_id
    FROM weighed g LEFT JOIN spare_report s ON s.participant = g.participant AND s.day = g.day AND
        (s.symptoms, s.onset, s.contact_with_case, s.sought_care,
            s.elderly_at_home, s.age_band, s.area_id, s.geom)
        IS NOT DISTINCT FROM
        (g.symptom_list, g.onset, g.contact_with_case, g.sought_care,
            g.elderly_at_home, g.age_band, g.area_id, g.geom)
    WHERE has_it IS NOT TRUE
    WINDOW same_day AS (PARTITION BY g.participant, g.day ORDER BY g.line)
), stored AS (
    INSERT INTO report (
        version, load_id, participant, day, symptoms, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id, geom
    )
    SELECT version, %(load)s, participant, day, string_to_array(coalesce(symptoms, ''), ';'), onset,
        contact_with_case, sought_care, elderly_at_home, age_band, area_id,
        ST_SetSRID(ST_MakePoint(lon, lat), 4326)
    FROM marked WHERE version IS NOT NULL
    UNION ALL
    SELECT version, load_id, participant, day, symptom_list, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id, geom
    FROM fresh WHERE nth <= 2
), spared AS (
    INSERT INTO spare_report
    SELECT version, load_id, participant, day, current_date, symptom_list, onset, contact_with_case,
        sought_care, elderly_at_home, age_band, area_id, geom
    FROM fresh WHERE nth > 2 AND NOT was_spare
), no_longer_spare AS (
    DELETE FROM spare_report WHERE version IN (SELECT version FROM fresh WHERE nth <= 2 AND was_spare)
), versions AS (
    -- One person's reports of a day stay in the file's order, which decides the two that count.
    SELECT version, line, min(version) OVER (PARTITION BY participant, day) AS first FROM (
        SELECT participant, day, line, version FROM fresh
        UNION ALL SELECT participant, day, line, held FROM weighed WHERE held IS NOT NULL
    ) every_report
)
SELECT alone.stored + others.stored AS stored, over_limit, alone.versions || (
    SELECT coalesce(string_agg(int8send(version), '' ORDER BY first, line), '') FROM versions
) AS versions
FROM (
    SELECT count(version) AS stored, coalesce(string_agg(int8send(version), ''), '') AS versions
    FROM marked
) alone, (
    SELECT count(*) FILTER (WHERE nth <= 2) AS stored, count(*) FILTER (WHERE nth > 2) AS over_limit
    FROM fresh
) others;

-- name: tally_reports
SELECT NULL AS syndrome, count(*) FILTER (WHERE symptoms <> '') AS cases,
    count(*) FILTER (WHERE coalesce(symptoms, '') = '') AS controls,
    min(day) AS first_day, max(day) AS last_day
FROM incoming HAVING count(*) > 0;

-- name: drop_withdrawn_cases
DELETE FROM incoming WHERE id = ANY (%(ids)s::uuid[]) RETURNING id;

-- name: weigh_cases
-- Each case as the load gives it, beside what is stored. `is_same` compares it with the latest
-- version, and `corrects` with the record. A change in shares_home alone is no correction.
WITH totals AS (
    SELECT id, max(entered_on) AS entered_on, sum(cases) AS cases, sum(negatives) AS negatives,
        sum(severe) AS severe, sum(dead) AS dead
    FROM incoming WHERE adds_up GROUP BY id
), latest AS (
    SELECT id, person, day, notified_on, settled_on,
        coalesce(t.entered_on, i.entered_on) AS entered_on, coalesce(t.cases, i.cases) AS cases,
        coalesce(t.negatives, i.negatives) AS negatives, coalesce(t.severe, i.severe) AS severe,
        coalesce(t.dead, i.dead) AS dead,
        tested, sharing.line IS NOT NULL AS shares_home, syndrome,
        string_to_array(coalesce(symptoms, ''), ';') AS symptoms, area_id,
        ST_SetSRID(ST_MakePoint(lon, lat), 4326) AS geom, placed_by,
        notifying_unit
    FROM (SELECT DISTINCT ON (id) * FROM incoming ORDER BY id, line DESC) i
        LEFT JOIN totals t USING (id)
        LEFT JOIN unnest(%(sharing)b::integer[]) AS sharing (line) USING (line)
    OFFSET 0  -- so that each position is made once
)
INSERT INTO given
SELECT g.*, c.id IS NOT NULL, is_same,
    NOT same_case OR (c.notified_on, c.settled_on, c.entered_on, c.severe, c.dead) IS DISTINCT FROM (
        coalesce(g.notified_on, c.notified_on), coalesce(g.settled_on, c.settled_on),
        coalesce(g.entered_on, c.entered_on), coalesce(g.severe, c.severe), coalesce(g.dead, c.dead)
    ),
    CASE WHEN is_same THEN c.version ELSE nextval('record_version') END
FROM latest g LEFT JOIN official_case c USING (id) LEFT JOIN case_version v ON v.version = c.version,
LATERAL (
    SELECT (c.person, c.day, c.cases, c.negatives, c.tested, c.syndrome, c.symptoms, c.area_id, c.geom)
    IS NOT DISTINCT FROM
    (g.person, g.day, g.cases, g.negatives, g.tested, g.syndrome, g.symptoms, g.area_id, g.geom) AS same_case
    OFFSET 0  -- so that it is worked out once
) main, LATERAL (
    SELECT same_case AND c.shares_home = g.shares_home
    AND c.notifying_unit IS NOT DISTINCT FROM g.notifying_unit
    AND c.placed_by IS NOT DISTINCT FROM g.placed_by AND CASE WHEN v.version IS NULL
        THEN (c.notified_on, c.settled_on, c.entered_on, c.severe, c.dead)
            IS NOT DISTINCT FROM (g.notified_on, g.settled_on, g.entered_on, g.severe, g.dead)
        ELSE (v.notified_on, v.settled_on, v.entered_on, v.severe, v.dead)
            IS NOT DISTINCT FROM (g.notified_on, g.settled_on, g.entered_on, g.severe, g.dead)
    END AS is_same
) whole;

-- name: analyse_given
ANALYZE given (id, is_held, is_same, syndrome);

-- name: merge_cases
-- A later load that does not give a date, the severe or the dead leaves what an earlier one gave.
-- rebuild_cases must follow the same rules.
-- New cases go in apart from the others, because ON CONFLICT makes every insert slower.
WITH added AS (
    INSERT INTO official_case (
        id, version, load_id, person, source, day, notified_on, settled_on, cases, negatives, tested,
        syndrome, symptoms, area_id, geom, shares_home, entered_on, severe, dead, placed_by,
        notifying_unit
    )
    SELECT id, version, %(load)s, person, %(source)s, day, notified_on, settled_on, cases, negatives,
        tested, syndrome, symptoms, area_id, geom, shares_home, entered_on, severe, dead, placed_by,
        notifying_unit
    FROM given WHERE NOT is_held
), written AS (
    INSERT INTO official_case AS c (
        id, version, load_id, person, source, day, notified_on, settled_on, cases, negatives, tested,
        syndrome, symptoms, area_id, geom, shares_home, entered_on, severe, dead, placed_by,
        notifying_unit
    )
    SELECT id, version, %(load)s, person, %(source)s, day, notified_on, settled_on, cases, negatives,
        tested, syndrome, symptoms, area_id, geom, shares_home, entered_on, severe, dead, placed_by,
        notifying_unit
    FROM given WHERE is_held AND NOT is_same
    ON CONFLICT (id) DO UPDATE
    SET notified_on = coalesce(excluded.notified_on, c.notified_on),
    entered_on = coalesce(excluded.entered_on, c.entered_on),
    severe = coalesce(excluded.severe, c.severe), dead = coalesce(excluded.dead, c.dead),
    settled_on = coalesce(
        excluded.settled_on, CASE WHEN excluded.tested > c.tested THEN current_date END, c.settled_on
    ),
    placed_by = excluded.placed_by, notifying_unit = excluded.notifying_unit,
    (version, load_id, person, day, cases, negatives, tested, syndrome, symptoms, area_id, geom, shares_home) = (
        excluded.version, excluded.load_id, excluded.person, excluded.day, excluded.cases,
        excluded.negatives, excluded.tested, excluded.syndrome, excluded.symptoms, excluded.area_id,
        excluded.geom, excluded.shares_home
    )
)
SELECT count(*) FILTER (WHERE NOT is_held) AS stored,
    count(*) FILTER (WHERE is_held AND corrects) AS corrected,
    (SELECT count(*) FROM incoming) - count(*) AS merged
FROM given;

-- name: tally_cases
SELECT coalesce(syndrome, CASE WHEN symptoms = '{}' THEN '' END) AS syndrome, sum(cases) AS cases,
    sum(negatives) AS controls, min(day) AS first_day, max(day) AS last_day
FROM given GROUP BY 1 ORDER BY 2 DESC, 1;
