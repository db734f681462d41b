-- name: later_night_exists
SELECT EXISTS (SELECT FROM run WHERE status = 'published' AND NOT empty AND day > %(day)s);

-- name: end_clusters
WITH ended AS (
    UPDATE cluster SET state = 'ended' WHERE state <> 'ended' AND id <> ALL (%(live)s::integer[])
    RETURNING id
), marked AS (
    UPDATE signal s SET ended_on = %(day)s FROM ended
    WHERE s.cluster_id = ended.id AND s.day = (SELECT max(day) FROM signal WHERE cluster_id = ended.id)
)
SELECT id FROM ended ORDER BY id;

-- name: tracks
-- The recent clusters that hold any of these people. What an earlier run of this night added is
-- kept apart, so that running a night again gives the same answer.
WITH held AS (
    SELECT k.id, coalesce(
            array_agg(one.person::text) FILTER (WHERE m.joined_on < %(day)s), '{}'
        ) AS people,
        coalesce(array_agg(one.person::text) FILTER (WHERE m.seen_on = %(day)s), '{}') AS people_tonight,
        coalesce(array_agg(one.person::text) FILTER (WHERE m.at_dismissal), '{}') AS dismissed_people
    FROM cluster k JOIN cluster_case m ON m.cluster_id = k.id
        LEFT JOIN official_case c ON c.id = m.case_id,
        LATERAL (SELECT coalesce(c.person, m.participant) AS person) one
    WHERE (k.syndrome, k.analysis) = (%(syndrome)s, %(analysis)s)
        AND k.id IN (SELECT cluster_id FROM signal WHERE day >= %(since)s)
        AND one.person IN (SELECT unnest(%(people)s::uuid[]))
    GROUP BY k.id
)
SELECT held.*, s.day, s.cases, s.told_on, s.alerted_cases,
    coalesce(s.ended_on < %(day)s, false) AS ended,
    coalesce(k.reopened_on = %(day)s, false) AS reopened,
    CASE WHEN k.status = 'dismissed' THEN k.dismissed_cases END AS dismissed_cases
FROM held JOIN cluster k USING (id) LEFT JOIN LATERAL (
    SELECT * FROM signal WHERE cluster_id = k.id AND day < %(day)s ORDER BY day DESC LIMIT 1
) s ON true
ORDER BY id;

-- name: drop_tracks
-- The recent drops in reports. Their places stand where another cluster has its people.
WITH held AS (
    SELECT k.id, coalesce(array_agg(place) FILTER (WHERE s.day < %(day)s), '{}') AS people,
        coalesce(array_agg(place) FILTER (WHERE s.day = %(day)s), '{}') AS people_tonight,
        '{}'::text[] AS dismissed_people
    FROM cluster k JOIN signal s ON s.cluster_id = k.id, unnest(s.places) place
    WHERE (k.syndrome, k.analysis, s.evidence) = (%(syndrome)s, %(analysis)s, 'dropped')
        AND s.day >= %(since)s
    GROUP BY k.id
)
SELECT held.*, s.day, s.cases, s.told_on, s.alerted_cases,
    coalesce(s.ended_on < %(day)s, false) AS ended, false AS reopened,
    CASE WHEN k.status = 'dismissed' THEN k.dismissed_cases END AS dismissed_cases
FROM held JOIN cluster k USING (id) LEFT JOIN LATERAL (
    SELECT * FROM signal WHERE cluster_id = k.id AND day < %(day)s ORDER BY day DESC LIMIT 1
) s ON true
ORDER BY id;

-- name: add_cluster
INSERT INTO cluster (syndrome, analysis, state) VALUES (%(syndrome)s, %(analysis)s, 'new') RETURNING id;

-- name: move_cluster
UPDATE cluster SET state = %(state)s WHERE id = %(cluster)s;

-- name: reopen_cluster
UPDATE cluster SET status = 'unreviewed', reopened_on = %(day)s, reopenings = reopenings + 1
WHERE id = %(cluster)s AND status = 'dismissed' RETURNING id;

-- name: cluster_reopenings
SELECT reopenings FROM cluster WHERE id = %(cluster)s;

-- name: drop_signal
DELETE FROM signal WHERE cluster_id = %(cluster)s AND day = %(day)s;

-- name: add_signal
INSERT INTO signal (
    cluster_id, day, run_id, ranks, state, first_day, last_day, cases, expected, p_value,
    recurrence_days, places, curve, evidence, alarm, reason, checks, messages, told_on, alerted_cases
) VALUES (
    %(cluster)s, %(day)s, %(run)s, %(ranks)s, %(state)s, %(start)s, %(end)s, %(cases)s,
    %(expected)s, %(p_value)s, %(recurrence_days)s, %(places)s, %(curve)s, %(evidence)s, %(alarm)s,
    %(reason)s, %(checks)s, %(messages)s, %(told_on)s, %(alerted_cases)s
);

-- name: add_cluster_cases
-- The locks pass over anyone who has been erased since the window was read.
WITH cases AS (
    SELECT id FROM official_case WHERE id = ANY (%(records)s::uuid[]) FOR KEY SHARE
), citizens AS (
    SELECT id FROM participant WHERE id = ANY (%(records)s::uuid[]) FOR KEY SHARE
)
INSERT INTO cluster_case (cluster_id, case_id, participant, joined_on, seen_on)
SELECT %(cluster)s, id, NULL::uuid, %(day)s, %(day)s FROM cases
UNION ALL SELECT %(cluster)s, NULL, id, %(day)s, %(day)s FROM citizens
ON CONFLICT (cluster_id, coalesce(case_id, participant)) DO UPDATE SET seen_on = excluded.seen_on;

-- name: list_clusters
SELECT k.id, k.syndrome, k.analysis, k.state, k.status, nights.first_signal, s.day AS last_signal,
    s.first_day AS start, s.last_day AS end, s.cases, s.expected, s.p_value, s.recurrence_days, s.places,
    s.evidence, s.alarm AND k.status <> 'dismissed' AS alarm, s.reason, s.messages, nights.last_alarm
FROM cluster k,
    LATERAL (SELECT * FROM signal WHERE cluster_id = k.id ORDER BY day DESC LIMIT 1) s,
    LATERAL (
        SELECT min(day) AS first_signal, max(day) FILTER (WHERE told_on = day) AS last_alarm
        FROM signal WHERE cluster_id = k.id
    ) nights
WHERE k.id = coalesce(%(cluster)s::bigint, k.id) AND (%(ended)s OR k.state <> 'ended')
ORDER BY k.state = 'ended', s.day DESC, k.status = 'dismissed', NOT s.alarm, s.p_value, s.ranks[1], k.id
LIMIT %(limit)s;

-- name: cluster_signals
SELECT day, run_id AS run, ranks, state, first_day AS start, last_day AS end, cases, expected,
    p_value, recurrence_days, places, evidence, alarm, reason, messages
FROM signal WHERE cluster_id = %(cluster)s ORDER BY day;

-- name: cluster_details
SELECT curve, checks, messages FROM signal WHERE cluster_id = %(cluster)s ORDER BY day DESC LIMIT 1;

-- name: cluster_notes
SELECT at, who, text, coalesce(messages, '{}') AS messages
FROM cluster_note WHERE cluster_id = %(cluster)s ORDER BY id;

-- name: set_cluster_status
UPDATE cluster SET status = %(status)s WHERE id = %(cluster)s AND status <> %(status)s RETURNING id;

-- name: remember_dismissal
WITH people AS (UPDATE cluster_case SET at_dismissal = true WHERE cluster_id = %(cluster)s)
UPDATE cluster k
SET dismissed_cases = (SELECT cases FROM signal WHERE cluster_id = k.id ORDER BY day DESC LIMIT 1)
WHERE id = %(cluster)s;

-- name: dismissed_zones
SELECT rank FROM finding f WHERE analysis_id = %(analysis)s AND layer = 'zone'
    AND EXISTS (SELECT FROM dismissed_finding WHERE id = f.id);

-- name: add_cluster_note
INSERT INTO cluster_note (cluster_id, who, text, messages)
VALUES (%(cluster)s, %(who)s, %(text)s, %(messages)s);

-- name: line_list
SELECT replace(coalesce(m.case_id, m.participant)::text, '-', '') AS pseudonym,
    coalesce(c.source, p.source, 'citizen') AS source, coalesce(c.day, r.day) AS day,
    c.notified_on AS notified, (
        SELECT coalesce(nullif(a.name, ''), a.key) FROM area a
        WHERE a.id = coalesce(c.area_id, r.area_id)
            OR (a.number IS NOT NULL AND ST_Intersects(a.geom, coalesce(c.geom, r.geom)))
        ORDER BY a.number + 0 LIMIT 1
    ) AS area,
    CASE WHEN c.id IS NULL THEN 'self-reported' WHEN c.cases = 0 THEN 'discarded'
        WHEN c.tested THEN 'confirmed' ELSE 'not settled' END AS outcome,
    coalesce(c.cases, 1) AS cases, array_to_string(coalesce(c.symptoms, r.symptoms), ' ') AS symptoms,
    m.joined_on AS first_signal, m.seen_on AS last_signal
FROM cluster_case m LEFT JOIN official_case c ON c.id = m.case_id
    LEFT JOIN participant p ON p.id = m.participant
    LEFT JOIN LATERAL (
        SELECT * FROM report WHERE participant = m.participant AND day <= m.seen_on AND symptoms <> '{}'
        ORDER BY day DESC, id DESC LIMIT 1
    ) r ON true
WHERE m.cluster_id = %(cluster)s ORDER BY 3, 1;

-- name: expire_cluster_participants
-- That someone was ill is not kept longer than the reports that said so.
DELETE FROM cluster_case m WHERE participant IS NOT NULL AND NOT EXISTS (
    SELECT FROM report WHERE participant = m.participant AND day <= m.seen_on AND symptoms <> '{}'
);
