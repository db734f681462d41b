-- name: add_staff
INSERT INTO staff (name, role, password_hash) VALUES (%(name)s, %(role)s, %(password_hash)s)
ON CONFLICT DO NOTHING;

-- name: set_password
WITH signed_out AS (
    DELETE FROM session WHERE staff = %(name)s AND token_hash IS DISTINCT FROM %(kept_session)s
), spent AS (DELETE FROM password_link WHERE staff = %(name)s)
UPDATE staff SET password_hash = %(password_hash)s WHERE name = %(name)s;

-- name: remove_staff
DELETE FROM staff WHERE name = %(name)s;

-- name: set_role
UPDATE staff SET role = %(role)s WHERE name = %(name)s;

-- name: lock_staff
LOCK TABLE staff IN SHARE ROW EXCLUSIVE MODE;

-- name: administrators
-- Someone who has not chosen a password cannot sign in, and so does not count.
SELECT name FROM staff WHERE role = 'administrator' AND password_hash IS NOT NULL ORDER BY name;

-- name: staff_standing
SELECT name, role, password_hash IS NOT NULL AS has_password, expires_at AS link_expires_at
FROM staff LEFT JOIN password_link ON password_link.staff = name AND expires_at > now()
ORDER BY name;

-- name: password_link
INSERT INTO password_link (staff, token_hash, made_by, expires_at)
SELECT name, %(token_hash)s, %(made_by)s, now() + %(hours)s * interval '1 hour'
FROM staff WHERE name = %(name)s
ON CONFLICT (staff) DO UPDATE
SET token_hash = excluded.token_hash, made_by = excluded.made_by, expires_at = excluded.expires_at;

-- name: owner_of_password_link
SELECT staff FROM password_link WHERE token_hash = %(token_hash)s AND expires_at > now();

-- name: cancel_password_links_made_by
DELETE FROM password_link WHERE made_by = %(name)s;

-- name: lock_settings
SELECT pg_advisory_xact_lock(hashtext('atalaia settings'));

-- name: list_staff
SELECT name, role FROM staff ORDER BY name;

-- name: password_hash
SELECT password_hash FROM staff WHERE name = %(name)s;

-- name: open_session
-- Only if the password is still the one that was checked.
WITH expired AS (DELETE FROM session WHERE expires_at < now())
INSERT INTO session (token_hash, staff, expires_at)
SELECT %(token_hash)s, name, now() + %(seconds)s * interval '1 second'
FROM staff WHERE name = %(name)s AND password_hash = %(password_hash)s FOR SHARE;

-- name: session_staff
SELECT name, role FROM session JOIN staff ON name = session.staff
WHERE token_hash = %(token_hash)s AND expires_at > now();

-- name: close_session
DELETE FROM session WHERE token_hash = %(token_hash)s;

-- name: add_feed
INSERT INTO feed (name, token_hash) VALUES (%(name)s, %(token_hash)s)
ON CONFLICT (name) DO UPDATE SET token_hash = excluded.token_hash WHERE feed.token_hash IS NULL;

-- name: revoke_feed
UPDATE feed SET token_hash = NULL WHERE name = %(name)s;

-- name: list_feeds
SELECT name, token_hash IS NOT NULL AS active FROM feed ORDER BY name;

-- name: feed_of_token
SELECT name FROM feed WHERE token_hash = %(token_hash)s;

-- name: audit
INSERT INTO audit (who, action, detail) VALUES (%(who)s, %(action)s, %(detail)s);

-- name: audit_trail
SELECT * FROM audit
WHERE id <= coalesce(%(newest)s, id) AND action = coalesce(%(action)s, action)
ORDER BY id DESC LIMIT %(limit)s;

-- name: audit_actions
SELECT DISTINCT action FROM audit;
