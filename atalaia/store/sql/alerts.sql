-- name: hear_source
INSERT INTO source (name) VALUES (%(source)s) ON CONFLICT (name) DO UPDATE SET heard_at = now();

-- name: quiet_sources
SELECT name, heard_at FROM source
WHERE heard_at < now() - make_interval(secs => %(seconds)s)
    AND (name = ANY (%(named)s::text[]) OR name IN (SELECT name FROM feed WHERE token_hash IS NOT NULL))
ORDER BY name;

-- name: runs_since_the_good_one
-- A run that found no data did not fail. Nobody is alerted of a look back at an old day.
SELECT id, day, status, good.id_or_none AS good FROM run, (
    SELECT coalesce((
        SELECT id FROM run WHERE status = 'published' ORDER BY day DESC, id DESC LIMIT 1
    ), 0) AS id_or_none
) good
WHERE id > good.id_or_none AND status <> 'published' AND NOT historical ORDER BY id;

-- name: add_alert
WITH added AS (
    INSERT INTO alert (cause, content) SELECT %(cause)s, %(content)s
    WHERE NOT EXISTS (SELECT FROM alert WHERE cause = %(cause)s)
    ON CONFLICT DO NOTHING RETURNING id
)
INSERT INTO delivery (alert_id, target) SELECT id, unnest(%(targets)s::text[]) FROM added;

-- name: next_delivery
-- Its lock keeps two processes from sending it at once.
SELECT alert_id AS id, target, at, content FROM delivery JOIN alert ON id = alert_id
WHERE sent_at IS NULL AND (due_at <= now() OR %(at_once)s) AND target = ANY (%(targets)s::text[])
ORDER BY alert_id LIMIT 1 FOR UPDATE OF delivery SKIP LOCKED;

-- name: mark_sent
UPDATE delivery SET sent_at = clock_timestamp(), attempts = attempts + 1, error = NULL, messages = NULL
WHERE (alert_id, target) = (%(id)s, %(target)s);

-- name: mark_unsent
-- The pause doubles from a minute to an hour.
UPDATE delivery SET attempts = attempts + 1, error = %(error)s, messages = %(messages)s,
    due_at = clock_timestamp() + least(2 ^ least(attempts, 6), 60) * interval '1 minute'
WHERE (alert_id, target) = (%(id)s, %(target)s);

-- name: list_alerts
SELECT id, at, content ->> 'kind' AS kind, content ->> 'subject' AS subject,
    count(sent_at) AS sent, count(target) - count(sent_at) AS waiting,
    coalesce(array_agg(DISTINCT error) FILTER (WHERE error IS NOT NULL), '{}') AS errors,
    jsonb_object_agg(error, messages) FILTER (WHERE error IS NOT NULL) AS messages_by_error
FROM alert LEFT JOIN delivery ON alert_id = id GROUP BY id ORDER BY id DESC LIMIT %(limit)s;
