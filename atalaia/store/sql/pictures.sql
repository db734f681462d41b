-- name: lock_pictures
-- Two runs take turns, so that one change of level is noticed once. Others can still read.
LOCK TABLE picture IN EXCLUSIVE MODE;

-- name: add_picture
INSERT INTO picture AS p (syndrome, week, day, run_id, document)
VALUES (%(syndrome)s, %(week)s, %(day)s, %(run)s, %(document)s)
ON CONFLICT (syndrome, week) DO UPDATE
SET (day, run_id, document) = (excluded.day, excluded.run_id, excluded.document)
WHERE (excluded.day, excluded.run_id) >= (p.day, p.run_id);

-- name: run_of_latest_picture
SELECT run_id FROM picture WHERE syndrome = %(syndrome)s ORDER BY day DESC, run_id DESC LIMIT 1;

-- name: latest_picture
SELECT document FROM picture WHERE syndrome = %(syndrome)s AND day <= coalesce(%(day)s::date, day)
ORDER BY day DESC, run_id DESC LIMIT 1;

-- name: add_picture_outcome
INSERT INTO picture_outcome (run_id, syndrome, status, message, messages)
VALUES (%(run)s, %(syndrome)s, %(status)s, %(message)s, %(messages)s);

-- name: latest_picture_outcome
SELECT run_id, r.day, syndrome, o.status, message, o.messages
FROM picture_outcome o JOIN run r ON r.id = run_id
WHERE syndrome = %(syndrome)s AND r.day <= coalesce(%(day)s::date, r.day)
ORDER BY r.day DESC, run_id DESC LIMIT 1;

-- name: failed_pictures
SELECT run_id, r.day, syndrome, o.status, message, o.messages
FROM picture_outcome o JOIN run r ON r.id = run_id
WHERE o.status = 'failed' AND run_id = ANY (%(runs)s::integer[]) ORDER BY run_id, syndrome;

-- name: clear_area_weeks
DELETE FROM area_week WHERE syndrome = %(syndrome)s;

-- name: add_area_weeks
INSERT INTO area_week (syndrome, area_id, week_start, year, week, level, direction, cases, nowcast)
SELECT %(syndrome)s, area.id, %(first)s, %(year)s, %(week)s, level, direction, cases, nowcast
FROM unnest(%(levels)s::text[], %(directions)s::text[], %(cases)s::bigint[], %(nowcasts)s::float8[])
    WITH ORDINALITY AS given (level, direction, cases, nowcast, place)
    JOIN area ON area.number = place - 1;

-- name: told_levels
SELECT kind, key, level, week FROM told_level WHERE syndrome = %(syndrome)s;

-- name: set_told_levels
INSERT INTO told_level (syndrome, kind, key, level, week)
SELECT %(syndrome)s, kind, key, level, week
FROM unnest(%(kinds)s::text[], %(keys)s::text[], %(levels)s::text[], %(weeks)s::date[])
    AS given (kind, key, level, week)
ON CONFLICT (syndrome, kind, key) DO UPDATE SET (level, week) = (excluded.level, excluded.week);
