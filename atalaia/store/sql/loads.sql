-- name: add_load
-- A dry run uses up no number.
INSERT INTO load (id, who, kind, source, name, from_feed)
VALUES (
    CASE WHEN %(dry_run)s THEN 2147483647 - pg_backend_pid() ELSE nextval('load_id_seq') END,
    %(who)s, %(kind)s, %(source)s, %(name)s, %(from_feed)s
)
RETURNING id;

-- name: todays_feed_load
SELECT id FROM (
    SELECT * FROM load WHERE kind = %(kind)s AND source = %(source)s ORDER BY id DESC LIMIT 1
) latest WHERE from_feed AND at::date = current_date;

-- name: describe_load
UPDATE load SET summary = %(summary)s, messages = %(messages)s, erased = %(erased)s
WHERE id = %(load)s;

-- name: list_loads
SELECT l.id, l.at, l.who, l.kind, l.source, l.name, l.summary, l.messages, l.erased, l.undone_at,
    l.undone_by, CASE WHEN jsonb_array_length(u.refused) > 0 THEN u.id END AS refusing_upload
FROM load l LEFT JOIN upload u ON u.load_id = l.id
WHERE NOT from_feed AND l.id <= coalesce(%(newest)s::bigint, l.id)
    AND (l.undone_at IS NULL OR %(with_undone)s)
ORDER BY l.id DESC LIMIT %(limit)s;

-- name: mark_undone
UPDATE load SET undone_at = now(), undone_by = %(who)s WHERE id = %(load)s AND undone_at IS NULL;

-- name: add_load_part
INSERT INTO load_part (load_id, versions) VALUES (%(load)s, %(versions)s);

-- name: remove_load_parts
DELETE FROM load_part WHERE load_id = %(load)s RETURNING id, versions;

-- name: load_parts
SELECT load_id, versions FROM load l JOIN load_part p ON p.load_id = l.id
WHERE kind = %(kind)s AND source = %(source)s AND l.id = coalesce(%(only)s::integer, l.id)
ORDER BY load_id, p.id;

-- name: set_load_document
UPDATE load SET document = %(document)s WHERE id = %(load)s;

-- name: load_documents
SELECT id, document FROM load
WHERE kind = %(kind)s AND id >= %(first)s AND document IS NOT NULL ORDER BY id;

-- name: plan_of_load
SELECT (document ->> 'plan')::integer FROM load WHERE id = %(load)s;

-- name: site_states
SELECT id, to_jsonb(site) || jsonb_build_object('geom', geom::text) AS state
FROM site WHERE id = ANY (%(ids)s) FOR UPDATE;

-- name: clear_sites
DELETE FROM site WHERE id = ANY (%(ids)s);

-- name: put_back_sites
INSERT INTO site SELECT * FROM jsonb_populate_recordset(NULL::site, %(states)s);
