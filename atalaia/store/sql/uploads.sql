-- name: add_upload
INSERT INTO upload (who, name, kind, balance, refused)
VALUES (%(who)s, %(name)s, %(kind)s, %(balance)s, %(refused)s);

-- name: list_uploads
SELECT id, at, who, name, kind, balance, jsonb_array_length(refused) AS refused
FROM upload ORDER BY id DESC LIMIT 20;

-- name: upload_refused
SELECT refused FROM upload WHERE id = %(upload)s;
