-- name: enrol
INSERT INTO participant (id, consent_version) VALUES (%(id)s, %(consent_version)s);

-- name: submit_report
SELECT submit_report(
    %(participant)s, %(day)s, %(idempotency_key)s, string_to_array(%(symptoms)s, ';'), %(onset)s,
    %(contact_with_case)s, %(sought_care)s, %(elderly_at_home)s, %(age_band)s,
    %(area_id)s, %(lon)s, %(lat)s
);

-- name: withdraw
DELETE FROM participant WHERE id = ANY (%(ids)s::uuid[]);

-- name: expire_reports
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
