-- name: enrol
INSERT INTO participant (id, consent_version, enrolled_on, in_burst)
VALUES (%(id)s, %(consent_version)s, %(day)s, %(in_burst)s);

-- name: days_with_bursts
SELECT enrolled_on AS day, count(*) AS enrolments, count(*) FILTER (WHERE in_burst) AS in_bursts
FROM participant WHERE source IS NULL AND enrolled_on >= %(first)s
GROUP BY enrolled_on HAVING bool_or(in_burst)
ORDER BY enrolled_on DESC;

-- name: submit_reports
SELECT line, submit_report(
    participant, day, idempotency_key, string_to_array(symptoms, ';'), onset,
    contact_with_case, sought_care, elderly_at_home, age_band, area_id, lon, lat
) AS outcome
FROM json_to_recordset(%(reports)s::json) AS given (
    line integer, participant uuid, day date, idempotency_key uuid, symptoms text, onset date,
    contact_with_case boolean, sought_care boolean, elderly_at_home boolean, age_band text,
    area_id integer, lon float8, lat float8
);

-- name: withdraw
DELETE FROM participant WHERE id = ANY (%(ids)s::uuid[]) RETURNING id;

-- name: expire_reports
WITH spare AS (DELETE FROM spare_report WHERE received_on < current_date - %(keep_days)s::integer)
DELETE FROM report WHERE received_on < current_date - %(keep_days)s::integer;

-- name: lock_idle_participants
SELECT id FROM participant p
WHERE enrolled_on < current_date - %(keep_days)s::integer
    AND NOT EXISTS (SELECT FROM report WHERE participant = p.id)
FOR UPDATE SKIP LOCKED;

-- name: expire_participants
-- Checked again now that they are locked: one may have reported a moment ago.
DELETE FROM participant p
WHERE id = ANY (%(ids)s::uuid[]) AND NOT EXISTS (SELECT FROM report WHERE participant = p.id);
