-- name: night
-- A published run: this one, or a day's, or the last that had data. Clusters are followed only by
-- the latest run of what was then the latest night with data.
SELECT r.id, r.day, r.finished_at AS published_at, r.as_known, r.historical, r.empty,
    (SELECT max(day) FROM standing_run WHERE NOT empty AND day < r.day) AS earlier,
    (SELECT min(day) FROM standing_run WHERE NOT empty AND day > r.day) AS later,
    NOT r.empty AND NOT EXISTS (
        SELECT FROM run o WHERE o.status = 'published' AND NOT o.empty
            AND (o.day = r.day AND o.id > r.id OR o.day > r.day AND o.id < r.id)
    ) AS followed
FROM run r WHERE status = 'published' AND day = coalesce(%(day)s::date, day)
    AND coalesce(id = %(run)s::bigint, id IN (SELECT id FROM standing_run))
ORDER BY empty, day DESC, id DESC LIMIT 1;

-- name: nights_around
SELECT max(day) FILTER (WHERE day < %(day)s) AS earlier, min(day) FILTER (WHERE day > %(day)s) AS later
FROM standing_run WHERE NOT empty;

-- name: last_day_run
SELECT max(day) FROM run WHERE status = 'published';

-- name: last_day_with_data
-- A few stray records, such as those with a mistyped year, do not make a day with data.
WITH daily AS (
    SELECT day, sum(cases + negatives) AS records FROM official_case
    WHERE cases + negatives > 0 GROUP BY day
), fortnights AS (
    SELECT day, sum(records) OVER (ORDER BY day RANGE INTERVAL '13 days' PRECEDING) AS records
    FROM daily
)
SELECT coalesce(max(day) FILTER (WHERE records >= 5), max(day), (SELECT max(day) FROM report))
FROM fortnights;

-- name: analyses_of_run
SELECT id, key, syndrome, name, title, outcome, message, messages, makes_zones,
    EXISTS (SELECT FROM finding WHERE analysis_id = a.id AND layer = 'zone') AS has_zones
FROM analysis a WHERE run_id = %(run)s ORDER BY id;

-- name: changes
-- A run's signals, and the clusters that gave one on the night before, or in an earlier run of this
-- night, but not in this run.
SELECT * FROM (
    SELECT DISTINCT ON (k.id) k.id, k.syndrome, k.analysis, k.status, s.places, s.cases,
        CASE WHEN s.run_id = %(run)s THEN s.state ELSE 'ended' END AS state,
        CASE WHEN s.run_id = %(run)s THEN s.ranks ELSE '{}' END AS ranks,
        previous.cases AS before, s.evidence, s.alarm AND k.status <> 'dismissed' AS alarm,
        k.status = 'dismissed' AS dismissed,
        k.status <> 'dismissed' AND CASE WHEN s.day < %(day)s THEN s.alarm
            ELSE coalesce(previous.alarm, false) END AS alarm_before
    FROM signal s JOIN cluster k ON k.id = s.cluster_id LEFT JOIN LATERAL (
        SELECT * FROM signal WHERE cluster_id = k.id AND day < s.day ORDER BY day DESC LIMIT 1
    ) previous ON true
    WHERE s.day IN (%(day)s, %(earlier)s) ORDER BY k.id, s.day DESC
) latest ORDER BY state = 'ended', NOT alarm, dismissed, ranks[1], id;

-- name: freshness
SELECT (SELECT max(day) FROM official_case) AS last_case, (SELECT max(day) FROM report) AS last_report;

-- name: cluster_finding
-- The cluster as its last signal found it. A signal that another comparison added has only a zone.
SELECT f.warnings, f.population_check, f.relative_risk, a.title, a.key, ST_AsBinary(f.geom) AS shape,
    a.messages || f.messages AS messages
FROM signal s JOIN cluster k ON k.id = s.cluster_id
    JOIN analysis a ON (a.run_id, a.syndrome, a.name) = (s.run_id, k.syndrome, k.analysis)
    JOIN finding f ON f.analysis_id = a.id AND f.signal_ranks = s.ranks[1:1]
WHERE k.id = %(cluster)s ORDER BY s.day DESC, f.layer LIMIT 1;
