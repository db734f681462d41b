-- name: add_scenario
INSERT INTO scenario (who, name, model, choices) VALUES (%(who)s, %(name)s, %(model)s, %(choices)s)
RETURNING id;

-- name: finish_scenario
UPDATE scenario SET document = %(document)s, error = %(error)s WHERE id = %(scenario)s;

-- name: list_scenarios
SELECT id, at, who, name, model, choices, error, document IS NOT NULL AS done, NULL AS document
FROM scenario ORDER BY id DESC LIMIT 50;

-- name: scenarios
SELECT id, at, who, name, model, choices, error, document IS NOT NULL AS done, document
FROM scenario WHERE id = ANY (%(ids)s::bigint[]) ORDER BY id;

-- name: add_upload
INSERT INTO upload (who, name, kind, balance, refused)
VALUES (%(who)s, %(name)s, %(kind)s, %(balance)s, %(refused)s);

-- name: list_uploads
SELECT id, at, who, name, kind, balance, jsonb_array_length(refused) AS refused
FROM upload ORDER BY id DESC LIMIT 20;

-- name: upload_refused
SELECT refused FROM upload WHERE id = %(upload)s;
