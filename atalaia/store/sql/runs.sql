-- name: try_run_lock
-- Held by the run's connection, so it is freed however the run ends.
SELECT pg_try_advisory_lock(1635017068, 2);

-- name: run_in_progress
SELECT EXISTS (
    SELECT FROM pg_locks
    WHERE locktype = 'advisory' AND classid = 1635017068 AND objid = 2 AND granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
);

-- name: fail_unfinished_runs
UPDATE run SET status = 'failed', finished_at = now(), error = %(error)s, messages = %(messages)s
WHERE status = 'running';

-- name: start_run
INSERT INTO run (day, version, seed, settings, as_known, historical)
VALUES (%(day)s, %(version)s, %(seed)s, %(settings)s, %(as_known)s, %(historical)s) RETURNING id;

-- name: note_run_progress
UPDATE run SET progress = %(share)s WHERE id = %(run)s;

-- name: add_analysis
INSERT INTO analysis (
    run_id, syndrome, name, key, title, outcome, message, messages, inputs, makes_zones
) VALUES (
    %(run)s, %(syndrome)s, %(name)s, %(key)s, %(title)s, %(outcome)s, %(message)s, %(messages)s,
    %(inputs)s, %(makes_zones)s
)
RETURNING id;

-- name: add_file
INSERT INTO analysis_file (analysis_id, name, content) VALUES (%(analysis)s, %(name)s, %(content)s);

-- name: add_finding
INSERT INTO finding (
    analysis_id, layer, rank, kind, llr, significant, cases, population, expected,
    relative_risk, p_value, population_check, places, warnings, geom,
    first_day, last_day, recurrence_days, messages, evidence, alarm, reason, checks, signal_ranks,
    rate, window_shape
) VALUES (
    %(analysis)s, %(layer)s, %(rank)s, %(kind)s, %(llr)s, %(significant)s, %(cases)s,
    %(population)s, %(expected)s, nullif(%(relative_risk)s::float8, 'infinity'), %(p_value)s,
    %(population_check)s, %(places)s, %(warnings)s, ST_Multi(ST_GeomFromWKB(%(shape)s, 4326)),
    %(start)s, %(end)s, %(recurrence_days)s, %(messages)s, %(evidence)s, %(alarm)s, %(reason)s,
    %(checks)s, %(signal_ranks)s, %(rate)s, %(window_shape)s
);

-- name: publish_run
UPDATE run SET status = 'published', finished_at = clock_timestamp(), empty = %(empty)s, progress = 1
WHERE id = %(run)s;

-- name: list_runs
SELECT r.*, coalesce((
    SELECT json_agg(json_build_object(
        'syndrome', syndrome, 'title', title, 'outcome', outcome, 'message', message,
        'name', name, 'key', key, 'inputs', inputs, 'messages', a.messages,
        'files', ARRAY(SELECT f.name FROM analysis_file f WHERE analysis_id = a.id ORDER BY 1)
    ) ORDER BY a.id)
    FROM analysis a WHERE run_id = r.id
), '[]') AS analyses
FROM run r WHERE id <= coalesce(%(newest)s, id) ORDER BY id DESC LIMIT %(limit)s;

-- name: published
-- One statement, so that the run and its zones cannot be of different nights.
SELECT id, day, finished_at AS published_at, historical,
    extract(epoch FROM now() - finished_at)::float8 AS age_seconds,
    ARRAY(
        SELECT CASE WHEN empty THEN 'empty' ELSE status END FROM run
        WHERE id > p.id AND day >= p.day AND NOT historical ORDER BY id
    ) AS later,
    (SELECT json_object_agg(key, outcome) FROM analysis WHERE run_id = p.id) AS outcomes,
    ARRAY(
        SELECT ST_AsGeoJSON(z.*, 'geom', 6)::json FROM (
            SELECT syndrome, analysis, rank, kind, p_value, places, warnings, evidence, alarm,
                (SELECT messages FROM finding WHERE id = shown.id) AS messages,
                ST_ForcePolygonCCW(geom) AS geom
            FROM public_zones shown WHERE %(with_zones)s ORDER BY id
        ) z
    ) AS zones
FROM published_run p;

-- name: published_since
SELECT day, max(started_at) AS started_at FROM run
WHERE status = 'published' AND day >= %(day)s GROUP BY day;

-- name: file
SELECT content FROM analysis_file f JOIN analysis a ON a.id = f.analysis_id
WHERE run_id = %(run)s AND key = %(key)s AND f.name = %(name)s;

-- name: mark_runs_stale
-- A run reads its longest window, and the year before that. One under way has read its records.
INSERT INTO run_change (run_id, reason, messages)
SELECT id, %(reason)s, %(messages)s FROM run r
WHERE status <> 'failed' AND day >= coalesce(%(first)s::date, day)
    AND coalesce(%(last)s::date, day) > day - 364 - coalesce((
        SELECT max((method ->> 'window_days')::integer + coalesce((method ->> 'lag_days')::integer, 0))
        FROM jsonb_each(r.settings -> 'methods') own (name, method)
    ), (settings ->> 'window_days')::integer, 0)
ON CONFLICT DO NOTHING;

-- name: stale_runs
SELECT r.id, r.day, c.reason, c.messages FROM standing_run r JOIN run_change c ON c.run_id = r.id
ORDER BY r.day, c.id;

-- name: changes_of_run
SELECT reason, messages FROM run_change WHERE run_id = %(run)s ORDER BY id;
