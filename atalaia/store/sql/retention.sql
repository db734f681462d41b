-- name: expire_cases
DELETE FROM official_case WHERE day < %(first)s RETURNING id;

-- name: expire_spelt_cases
-- Rows that waited for their area to be named, and those of the cases that have just expired.
DELETE FROM spelt_row r USING load l
WHERE l.id = r.load_id AND l.kind = 'cases' AND (r.day < %(first)s OR r.key = ANY (%(ids)s::uuid[]));
