-- name: merge_sites
-- An address or a switch that the file does not state is null, and leaves the stored one alone.
WITH written AS (
    INSERT INTO site AS s (id, name, capacity, doubt, geom, address, testing, public)
    SELECT id, given.name, given.capacity, given.doubt, ST_SetSRID(ST_MakePoint(lon, lat), 4326),
        coalesce(given.address, site.address, ''), given.testing, given.public
    FROM json_to_recordset(%(sites)s::json) AS given (
        id text, name text, capacity integer, doubt text, lon float8, lat float8,
        address text, testing boolean, public boolean
    ) LEFT JOIN site USING (id)
    ON CONFLICT (id) DO UPDATE
    SET (name, capacity, doubt, geom, address, testing, public) = (
        excluded.name, excluded.capacity, excluded.doubt, excluded.geom, excluded.address,
        coalesce(excluded.testing, s.testing), coalesce(excluded.public, s.public)
    )
    WHERE (s.name, s.capacity, s.doubt, s.geom, s.address, s.testing, s.public) IS DISTINCT FROM (
        excluded.name, excluded.capacity, excluded.doubt, excluded.geom, excluded.address,
        coalesce(excluded.testing, s.testing), coalesce(excluded.public, s.public)
    )
    RETURNING xmax = 0 AS is_new
)
SELECT count(*) FILTER (WHERE is_new) AS stored, count(*) FILTER (WHERE NOT is_new) AS corrected
FROM written;

-- name: sites
SELECT id, name, ST_X(geom) AS lon, ST_Y(geom) AS lat, capacity, doubt, address, testing, public
FROM site ORDER BY id;

-- name: change_site
UPDATE site SET (address, testing, public) = (
    coalesce(%(address)s, address), coalesce(%(testing)s, testing), coalesce(%(public)s, public)
)
WHERE id = %(id)s;

-- name: add_site
INSERT INTO site (id, name, capacity, doubt, geom, address, testing, public)
VALUES (
    %(id)s, %(name)s, %(capacity)s, %(doubt)s, ST_SetSRID(ST_MakePoint(%(lon)s, %(lat)s), 4326),
    %(address)s, %(testing)s, %(public)s
)
ON CONFLICT DO NOTHING RETURNING id;

-- name: replace_site
UPDATE site SET (name, capacity, doubt, geom, address, testing, public) = (
    %(name)s, %(capacity)s, %(doubt)s, ST_SetSRID(ST_MakePoint(%(lon)s, %(lat)s), 4326),
    %(address)s, %(testing)s, %(public)s
)
WHERE id = %(id)s;

-- name: remove_site
DELETE FROM site WHERE id = %(id)s;
