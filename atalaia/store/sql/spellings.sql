-- name: share_spellings
-- No answer is given or taken back in the middle of a load. No source's name has a space.
SELECT pg_advisory_xact_lock_shared(1635017069, hashtext('the spellings'));

-- name: lock_spellings
SELECT pg_advisory_xact_lock(1635017069, hashtext('the spellings'));

-- name: spelling_answers
SELECT id, area_id FROM spelling WHERE answered_at IS NOT NULL;

-- name: note_spelling
INSERT INTO spelling (id, suggested)
SELECT %(id)s, %(suggested)s::integer[] WHERE NOT EXISTS (SELECT FROM spelling WHERE id = %(id)s)
ON CONFLICT DO NOTHING;

-- name: people_with_spelling
SELECT count(DISTINCT person) FROM spelt_row
WHERE spelling = %(id)s AND (SELECT text IS NULL FROM spelling WHERE id = %(id)s);

-- name: name_spelling
UPDATE spelling SET text = %(text)s WHERE id = %(id)s AND text IS NULL;

-- name: answer_spelling
UPDATE spelling SET area_id = %(area)s, answered_by = %(who)s,
    answered_at = CASE WHEN %(who)s::text IS NOT NULL THEN now() END
WHERE number = %(number)s;

-- name: number_of_spelling
SELECT number FROM spelling WHERE id = %(id)s;

-- name: list_spellings
-- A row that every day's export repeats counts once. One that a later load has discarded, or has
-- given a known area, no longer waits.
WITH standing AS (
    SELECT r.*, l.name FROM spelt_row r JOIN load l ON l.id = r.load_id
        JOIN spelling s ON s.id = r.spelling
    WHERE NOT EXISTS (SELECT FROM load WHERE id = ANY (r.discarded_by) AND undone_at IS NULL)
        AND (s.area_id IS NOT NULL OR NOT EXISTS (
            SELECT FROM official_case c WHERE c.id = r.key AND c.load_id >= r.load_id
        ))
), counted AS (
    SELECT spelling, count(DISTINCT key) AS rows FROM standing GROUP BY spelling
), example AS (
    SELECT DISTINCT ON (spelling) spelling, row_number, name FROM standing WHERE name <> ''
    ORDER BY spelling, load_id DESC, id
)
SELECT s.number, s.text, s.area_id, s.suggested, s.answered_at, s.answered_by,
    coalesce(nullif(a.name, ''), a.key) AS area, coalesce(c.rows, 0) AS rows,
    e.row_number AS example_row, e.name AS example_file
FROM spelling s LEFT JOIN counted c ON c.spelling = s.id LEFT JOIN example e ON e.spelling = s.id
    LEFT JOIN area a ON a.id = s.area_id
WHERE s.number = coalesce(%(number)s::bigint, s.number)
ORDER BY s.answered_at DESC NULLS FIRST, rows DESC, s.number;

-- name: replace_spelt_rows
-- A feed may send a row again on the same day, and so in the same load.
DELETE FROM spelt_row WHERE load_id = %(load)s AND key = ANY (%(keys)s::uuid[]);

-- name: add_spelt_rows
INSERT INTO spelt_row (load_id, spelling, row_number, key, person, day, record, content, changes)
SELECT %(load)s, spelling, row_number, key, person, day, record, content, changes
FROM json_to_recordset(%(rows)s::json) AS given (
    spelling uuid, row_number text, key uuid, person uuid, day date, record jsonb, content text[],
    changes text
);

-- name: sources_of_spelling
SELECT DISTINCT source FROM load WHERE id IN (
    SELECT load_id FROM spelt_row r JOIN spelling s ON s.id = r.spelling WHERE number = %(number)s
) ORDER BY source;

-- name: rows_of_spelling
SELECT l.id AS load, l.kind, l.source, replace(r.spelling::text, '-', '') AS spelling, row_number,
    replace(key::text, '-', '') AS key, replace(person::text, '-', '') AS person, day, record,
    content, changes,
    array(SELECT id FROM load WHERE id = ANY (discarded_by) AND undone_at IS NULL) AS discarded_by
FROM spelt_row r JOIN spelling s ON s.id = r.spelling JOIN load l ON l.id = r.load_id
WHERE s.number = %(number)s ORDER BY l.id, r.id;

-- name: withdraw_spelt_cases
DELETE FROM spelt_row WHERE key = ANY (%(ids)s::uuid[]) RETURNING key AS id;

-- name: withdraw_spelt_reports
DELETE FROM spelt_row r USING load l
WHERE l.id = r.load_id AND l.kind = 'reports' AND person = ANY (%(ids)s::uuid[]) RETURNING person AS id;

-- name: discard_spelt_rows
UPDATE spelt_row SET discarded_by = discarded_by || %(load)s::integer
WHERE key = ANY (%(ids)s::uuid[]) AND load_id < %(load)s AND %(load)s <> ALL (discarded_by);

-- name: forget_spelt_load
DELETE FROM spelt_row WHERE load_id = %(load)s;

-- name: expire_spelt_reports
DELETE FROM spelt_row r USING load l
WHERE l.id = r.load_id AND l.kind = 'reports' AND l.at::date < current_date - %(keep_days)s::integer;

-- name: forget_unused_spellings
-- It is left for another time while a load is running, which may be about to use one.
DELETE FROM spelling s
WHERE answered_at IS NULL AND NOT EXISTS (SELECT FROM spelt_row WHERE spelling = s.id)
    AND pg_try_advisory_xact_lock(1635017069, hashtext('the spellings'));

-- name: versions_of_ids
SELECT replace(id::text, '-', '') AS id, version, load_id, area_id, tested, cases, negatives, severe,
    dead, entered_on::text, settled_on::text
FROM (
    SELECT id, version, load_id, area_id, tested, cases, negatives, severe, dead, entered_on, settled_on
    FROM case_version WHERE id = ANY (%(ids)s::uuid[]) AND NOT discarded
    UNION ALL
    SELECT id, version, load_id, area_id, tested, cases, negatives, severe, dead, entered_on, settled_on
    FROM official_case c WHERE id = ANY (%(ids)s::uuid[])
        AND NOT EXISTS (SELECT FROM case_version WHERE version = c.version)
) own ORDER BY version;

-- name: versions_of_spelt_reports
SELECT array_agg(r.version) FROM (
    SELECT version, participant, day, symptoms, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id FROM report
    UNION ALL
    SELECT version, participant, day, symptoms, onset, contact_with_case, sought_care,
        elderly_at_home, age_band, area_id FROM spare_report
) r JOIN json_to_recordset(%(records)s::json) AS g (
    participant uuid, day date, symptoms text, onset date, contact_with_case boolean,
    sought_care boolean, elderly_at_home boolean, age_band text
) USING (participant, day)
WHERE r.area_id = %(area)s AND r.version IS NOT NULL AND
    (r.symptoms, r.onset, r.contact_with_case, r.sought_care, r.elderly_at_home, r.age_band)
    IS NOT DISTINCT FROM (
        string_to_array(coalesce(g.symptoms, ''), ';'), g.onset, g.contact_with_case, g.sought_care,
        g.elderly_at_home, g.age_band
    );
