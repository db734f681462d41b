-- name: lock_asked_days
LOCK TABLE asked_day IN EXCLUSIVE MODE;

-- name: clear_asked_days
-- Days that are asked for while others wait join them. Otherwise they begin a new list.
DELETE FROM asked_day WHERE NOT EXISTS (SELECT FROM asked_day WHERE state IN ('waiting', 'running'));

-- name: ask_days
INSERT INTO asked_day (day) SELECT DISTINCT unnest(%(days)s::date[])
ON CONFLICT (day) DO UPDATE SET state = 'waiting', started_at = NULL;

-- name: take_asked_day
-- A day that is still marked as running was cut short when the service stopped.
UPDATE asked_day SET state = 'running', started_at = now()
WHERE state IN ('waiting', 'running')
    AND day = (SELECT min(day) FROM asked_day WHERE state IN ('waiting', 'running'))
RETURNING day;

-- name: asked_day_is_wanted
SELECT EXISTS (SELECT FROM asked_day WHERE day = %(day)s AND state = 'running');

-- name: finish_asked_day
UPDATE asked_day SET state = %(state)s WHERE day = %(day)s AND state = 'running';

-- name: stop_asked_days
UPDATE asked_day SET state = 'stopped' WHERE state IN ('waiting', 'running');

-- name: drop_unfinished_run
DELETE FROM run WHERE status = 'running' AND day = %(day)s;

-- name: asked_days
SELECT d.day, d.state, CASE WHEN r.status = 'published' THEN r.id END AS run,
    coalesce(r.progress, 0) AS progress, coalesce(r.empty, false) AS empty, r.error, r.messages,
    (
        SELECT count(*) FROM finding f JOIN analysis a ON a.id = f.analysis_id
        WHERE a.run_id = r.id AND f.layer = 'zone'
    ) AS zones
FROM asked_day d LEFT JOIN LATERAL (
    SELECT * FROM run WHERE day = d.day AND started_at >= d.started_at ORDER BY id DESC LIMIT 1
) r ON true
ORDER BY d.day;
