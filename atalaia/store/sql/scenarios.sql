-- name: add_scenario
INSERT INTO scenario (who, name, model, choices, edition)
VALUES (%(who)s, %(name)s, %(model)s, %(choices)s, %(edition)s) RETURNING id;

-- name: finish_scenario
UPDATE scenario SET document = %(document)s, error = %(error)s, messages = %(messages)s
WHERE id = %(scenario)s;

-- name: list_scenarios
SELECT id, at, who, name, model, choices, edition, error, messages,
    document IS NOT NULL AS done, NULL AS document
FROM scenario ORDER BY id DESC LIMIT 50;

-- name: scenarios
SELECT id, at, who, name, model, choices, edition, error, messages,
    document IS NOT NULL AS done, document
FROM scenario WHERE id = ANY (%(ids)s::bigint[]) ORDER BY id;
