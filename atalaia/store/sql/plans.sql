-- name: published_analyses
SELECT a.id, r.id AS run, r.day, a.key, a.syndrome, a.title, a.outcome, a.message, a.messages,
    a.makes_zones
FROM run r JOIN analysis a ON a.run_id = r.id
WHERE r.id = coalesce(%(run)s::bigint, (SELECT id FROM published_run)) ORDER BY a.id;

-- name: analysis_files
SELECT name, content FROM analysis_file WHERE analysis_id = %(analysis)s AND name = ANY (%(names)s);

-- name: add_plan
INSERT INTO plan (analysis_id, who, document) VALUES (%(analysis)s, %(who)s, %(document)s) RETURNING id;

-- name: plan
SELECT id, document FROM plan WHERE id = coalesce(%(plan)s::bigint, id) ORDER BY id DESC LIMIT 1;

-- name: lock_plan
SELECT FROM plan WHERE id = %(plan)s FOR NO KEY UPDATE;

-- name: informing_plans
SELECT p.id FROM plan p JOIN analysis a ON a.id = p.analysis_id JOIN run r ON r.id = a.run_id
WHERE a.syndrome = %(syndrome)s AND r.day BETWEEN %(since)s AND %(until)s
    AND EXISTS (SELECT FROM field_result WHERE plan_id = p.id)
ORDER BY p.id;

-- name: field_results
SELECT zone, site, tested, positive, sensitivity, specificity FROM field_result
WHERE plan_id = %(plan)s ORDER BY zone, site, sensitivity, specificity;

-- name: clear_field_results
DELETE FROM field_result WHERE plan_id = %(plan)s;

-- name: add_field_result
INSERT INTO field_result VALUES (
    %(plan)s, %(zone)s, %(site)s, %(tested)s, %(positive)s, %(sensitivity)s, %(specificity)s
);

-- name: list_plans
SELECT p.id, p.made_at, p.who, p.analysis_id, a.key, r.id AS run, r.day, a.title, a.messages,
    coalesce(document -> 'planning' ->> 'unit', '') AS unit,
    (SELECT sum((line ->> 'tests')::integer) FROM jsonb_array_elements(document -> 'lines') line) AS tests,
    (SELECT sum(tested) FROM field_result WHERE plan_id = p.id) AS tested
FROM plan p JOIN analysis a ON a.id = p.analysis_id JOIN run r ON r.id = a.run_id
WHERE p.id = coalesce(%(plan)s::bigint, p.id) ORDER BY p.id DESC LIMIT 30;

-- name: announce_plan
UPDATE plan SET announced_at = CASE WHEN id = %(plan)s THEN now() END
WHERE id = %(plan)s OR announced_at IS NOT NULL;

-- name: announced_plan
SELECT id, announced_at FROM plan WHERE announced_at > now() - %(days)s * interval '1 day';
