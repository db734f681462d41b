-- name: add_staff
INSERT INTO staff (name, role, password_hash) VALUES (%(name)s, %(role)s, %(password_hash)s)
ON CONFLICT DO NOTHING;

-- name: set_password
WITH signed_out AS (DELETE FROM session WHERE staff = %(name)s)
UPDATE staff SET password_hash = %(password_hash)s WHERE name = %(name)s;

-- name: remove_staff
DELETE FROM staff WHERE name = %(name)s;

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
SELECT * FROM audit WHERE id <= coalesce(%(newest)s, id) ORDER BY id DESC LIMIT %(limit)s;
