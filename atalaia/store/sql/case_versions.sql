-- name: keep_replaced_cases
-- A case that has had only one version is not in case_version until it gets a second.
INSERT INTO case_version (
    version, id, load_id, received_on, person, day, notified_on, settled_on, entered_on, cases,
    negatives, severe, dead, tested, shares_home, syndrome, symptoms, area_id, geom, placed_by,
    notifying_unit
)
SELECT version, id, load_id, received_on, person, day, notified_on, settled_on, entered_on, cases,
    negatives, severe, dead, tested, shares_home, syndrome, symptoms, area_id, geom, placed_by,
    notifying_unit
FROM official_case JOIN changing USING (id)
ON CONFLICT DO NOTHING;

-- name: stage_changing
CREATE TEMPORARY TABLE changing (id uuid PRIMARY KEY) ON COMMIT DROP;

-- name: note_changing_cases
INSERT INTO changing
SELECT id FROM given WHERE NOT is_same AND (is_held OR EXISTS (SELECT FROM case_version WHERE id = given.id))
UNION SELECT id FROM official_case WHERE id = ANY (%(discarded)s::uuid[]);

-- name: add_case_versions
INSERT INTO case_version (
    version, id, load_id, person, day, notified_on, settled_on, entered_on, cases, negatives,
    severe, dead, tested, shares_home, syndrome, symptoms, area_id, geom, placed_by,
    notifying_unit
)
SELECT version, id, %(load)s, person, day, notified_on, settled_on, entered_on, cases, negatives,
    severe, dead, tested, shares_home, syndrome, symptoms, area_id, geom, placed_by,
    notifying_unit
FROM given JOIN changing USING (id);

-- name: restated_versions
-- Of the rows that say what is already stored, and of the cases that are already discarded.
SELECT string_agg(int8send(version), '' ORDER BY version) FROM (
    SELECT version FROM given WHERE is_same
    UNION ALL
    SELECT max(version) FROM case_version v
    WHERE discarded AND id = ANY (%(discarded)s::uuid[])
        AND NOT EXISTS (SELECT FROM official_case WHERE id = v.id)
    GROUP BY id
) restated;

-- name: discard_cases
WITH kept AS (
    INSERT INTO case_version (version, id, load_id, discarded, clusters)
    SELECT nextval('record_version'), id, %(load)s, true,
        (SELECT jsonb_agg(m) FROM cluster_case m WHERE case_id = c.id)
    FROM official_case c WHERE id = ANY (%(ids)s::uuid[])
)
DELETE FROM official_case WHERE id = ANY (%(ids)s::uuid[]) RETURNING id;

-- name: withdraw_cases
WITH versions AS (DELETE FROM case_version WHERE id = ANY (%(ids)s::uuid[]) RETURNING id),
    cases AS (DELETE FROM official_case WHERE id = ANY (%(ids)s::uuid[]) RETURNING id)
SELECT id FROM cases UNION SELECT id FROM versions;

-- name: expire_case_versions
-- Those of the cases that have just expired, and of the discarded cases that are as old.
DELETE FROM case_version WHERE id IN (
    SELECT unnest(%(ids)s::uuid[])
    UNION ALL
    SELECT id FROM case_version v WHERE NOT EXISTS (SELECT FROM official_case WHERE id = v.id)
    GROUP BY id HAVING max(day) < %(before)s
);

-- name: stored_outcomes
SELECT encode(uuid_send(id), 'hex') AS id, tested, negatives > 0 AS negative
FROM official_case JOIN unnest(string_to_array(%(ids)s, ',')::uuid[]) AS asked (id) USING (id);

-- name: unmatched_cases
-- Only on a day that already has cases can a row be one of them under another id.
SELECT encode(uuid_send(id), 'hex') AS id FROM incoming i
WHERE day = ANY (ARRAY(SELECT DISTINCT day FROM official_case WHERE source = %(source)s)) AND NOT EXISTS (
    SELECT FROM official_case c
    WHERE (c.id, c.tested, c.negatives > 0) = (i.id, i.tested, i.negatives > 0)
);

-- name: move_incoming
-- A row takes the person and the masked position that go with its new id. An address is no part of
-- an id, so a row that was placed by one keeps its own position.
UPDATE incoming i SET id = moved.new, person = coalesce(c.person, other.person),
    lon = CASE WHEN i.placed_by IS NOT NULL OR i.area_id IS NOT NULL THEN i.lon
        WHEN c.id IS NULL THEN other.lon ELSE coalesce(ST_X(c.geom), i.lon) END,
    lat = CASE WHEN i.placed_by IS NOT NULL OR i.area_id IS NOT NULL THEN i.lat
        WHEN c.id IS NULL THEN other.lat ELSE coalesce(ST_Y(c.geom), i.lat) END
FROM unnest(string_to_array(%(old)s, ',')::uuid[], string_to_array(%(new)s, ',')::uuid[]) AS moved (old, new)
    LEFT JOIN official_case c ON c.id = moved.new LEFT JOIN incoming other ON other.id = moved.new
WHERE i.id = moved.old;

-- name: versions_of_cases
SELECT array_agg(version) FROM (
    SELECT version FROM official_case WHERE id = ANY (%(ids)s::uuid[])
    UNION SELECT version FROM case_version WHERE id = ANY (%(ids)s::uuid[])
) own;

-- name: note_cases_of_load
INSERT INTO changing SELECT id FROM (
    SELECT id FROM official_case WHERE load_id = %(load)s
    UNION SELECT id FROM case_version WHERE load_id = %(load)s
    UNION SELECT id FROM case_version JOIN unnest(%(restated)b::bigint[]) AS given (version) USING (version)
) own WHERE %(only)s::uuid[] IS NULL OR id = ANY (%(only)s::uuid[]);

-- name: note_late_cases
INSERT INTO changing SELECT id FROM given WHERE id IN (SELECT id FROM case_version)
ON CONFLICT DO NOTHING;

-- name: analyse_changing
ANALYZE changing;

-- name: changing_versions
SELECT array_agg(version ORDER BY version) AS versions,
    array_agg(coalesce(load_id, 0) ORDER BY version) AS loads
FROM case_version JOIN changing USING (id);

-- name: pass_on_versions
UPDATE case_version v SET load_id = l.id, received_on = l.at::date
FROM unnest(%(versions)b::bigint[], %(loads)b::integer[]) AS heir (version, load_id)
    JOIN load l ON l.id = heir.load_id
WHERE v.version = heir.version;

-- name: stage_rebuilt
CREATE TEMPORARY TABLE rebuilt (LIKE official_case) ON COMMIT DROP;

-- name: rebuild_cases
-- What merge_cases would have left, had it been given these versions in the order of these loads.
WITH turn AS (
    SELECT v.*, row_number() OVER own AS nth,
        CASE WHEN v.tested > lag(v.tested) OVER own THEN given_on END AS tested_on, given_on
    FROM unnest(%(versions)b::bigint[], %(loads)b::integer[]) AS given (version, load_id)
        JOIN case_version v USING (version) LEFT JOIN load l ON l.id = given.load_id,
        LATERAL (
            SELECT CASE WHEN given.load_id = coalesce(v.load_id, 0) THEN v.received_on
                ELSE l.at::date END AS given_on
        ) dated
    WINDOW own AS (PARTITION BY v.id ORDER BY given.load_id, version)
), since_discarded AS (
    SELECT * FROM (
        SELECT *, max(nth) FILTER (WHERE discarded) OVER (PARTITION BY id) AS discard FROM turn
    ) marked WHERE nth > coalesce(discard, 0)
), gathered AS (
    SELECT (array_agg(version ORDER BY nth DESC))[1] AS version,
        (array_agg(given_on ORDER BY nth))[1] AS received_on,
        (array_remove(array_agg(notified_on ORDER BY nth DESC), NULL))[1] AS notified_on,
        (array_remove(array_agg(coalesce(settled_on, tested_on) ORDER BY nth DESC), NULL))[1] AS settled_on,
        (array_remove(array_agg(entered_on ORDER BY nth DESC), NULL))[1] AS entered_on,
        (array_remove(array_agg(severe ORDER BY nth DESC), NULL))[1] AS severe,
        (array_remove(array_agg(dead ORDER BY nth DESC), NULL))[1] AS dead
    FROM since_discarded GROUP BY id
)
INSERT INTO rebuilt (
    id, version, load_id, source, received_on, notified_on, settled_on, entered_on, severe, dead,
    person, day, cases, negatives, tested, shares_home, syndrome, symptoms, area_id, geom, placed_by,
    notifying_unit
)
SELECT id, version, load_id, %(source)s, g.received_on, g.notified_on, g.settled_on, g.entered_on,
    g.severe, g.dead, person, day, cases, negatives, tested, shares_home, syndrome, symptoms,
    area_id, geom, placed_by,
    notifying_unit
FROM gathered g JOIN case_version USING (version);

-- name: analyse_rebuilt
ANALYZE rebuilt (id);

-- name: compare_rebuilt
SELECT count(*) FILTER (WHERE r.id IS NULL) AS removed,
    count(*) FILTER (WHERE c.id = r.id AND is_other) AS restored,
    count(*) FILTER (WHERE c.id IS NULL) AS returned,
    min(least(c.day, r.day)) AS first_day, max(greatest(c.day, r.day)) AS last_day
FROM changing LEFT JOIN official_case c USING (id) LEFT JOIN rebuilt r USING (id), LATERAL (
    SELECT (
        c.person, c.day, c.cases, c.negatives, c.tested, c.syndrome, c.symptoms, c.area_id, c.geom,
        c.notified_on, c.settled_on, c.entered_on, c.severe, c.dead
    ) IS DISTINCT FROM (
        r.person, r.day, r.cases, r.negatives, r.tested, r.syndrome, r.symptoms, r.area_id, r.geom,
        r.notified_on, r.settled_on, r.entered_on, r.severe, r.dead
    ) AS is_other
) compared
WHERE is_other OR c.shares_home <> r.shares_home;

-- name: write_rebuilt
-- A case that stays is updated and not replaced, so it keeps its place in clusters' lists.
DELETE FROM official_case WHERE id = ANY (ARRAY(SELECT id FROM changing EXCEPT SELECT id FROM rebuilt));
INSERT INTO official_case AS c SELECT * FROM rebuilt
ON CONFLICT (id) DO UPDATE SET (
    version, load_id, received_on, notified_on, settled_on, entered_on, severe, dead, person, day,
    cases, negatives, tested, shares_home, syndrome, symptoms, area_id, geom, placed_by,
    notifying_unit
) = (
    excluded.version, excluded.load_id, excluded.received_on, excluded.notified_on,
    excluded.settled_on, excluded.entered_on, excluded.severe, excluded.dead, excluded.person,
    excluded.day, excluded.cases, excluded.negatives, excluded.tested, excluded.shares_home,
    excluded.syndrome, excluded.symptoms, excluded.area_id, excluded.geom, excluded.placed_by,
    excluded.notifying_unit
)
WHERE c IS DISTINCT FROM excluded;

-- name: remove_versions
-- A case whose discarding is undone goes back into the clusters that it was in.
WITH removed AS (
    DELETE FROM case_version v USING unnest(%(versions)b::bigint[]) AS unclaimed (version)
    WHERE v.version = unclaimed.version RETURNING clusters
)
INSERT INTO cluster_case
SELECT m.* FROM removed, jsonb_populate_recordset(NULL::cluster_case, clusters) m
WHERE EXISTS (SELECT FROM official_case WHERE id = m.case_id)
    AND EXISTS (SELECT FROM cluster WHERE id = m.cluster_id)
ON CONFLICT DO NOTHING;

-- name: prune_versions
DELETE FROM case_version WHERE id IN (
    SELECT id FROM case_version JOIN changing USING (id)
    GROUP BY id HAVING count(*) = 1 OR bool_and(discarded)
);
