-- name: add_upload
INSERT INTO upload (who, name, kind, balance, refused, messages, load_id)
VALUES (%(who)s, %(name)s, %(kind)s, %(balance)s, %(refused)s, %(messages)s, %(load)s);

-- name: list_uploads
-- Only the balance's message is read, since a large file can have many reasons for refusal.
SELECT id, at, who, name, kind, balance, jsonb_array_length(refused) AS refused,
    CASE WHEN messages ? balance THEN jsonb_build_object(balance, messages -> balance)
        WHEN messages IS NOT NULL THEN '{}' END AS messages
FROM upload WHERE load_id IS NULL ORDER BY id DESC LIMIT 20;

-- name: upload_refused
SELECT refused, messages FROM upload WHERE id = %(upload)s;
