-- name: merge_sites
WITH written AS (
    INSERT INTO site AS s (id, name, capacity, doubt, geom)
    SELECT id, name, capacity, doubt, ST_SetSRID(ST_MakePoint(lon, lat), 4326)
    FROM json_to_recordset(%(sites)s::json)
        AS given (id text, name text, capacity integer, doubt text, lon float8, lat float8)
    ON CONFLICT (id) DO UPDATE
    SET (name, capacity, doubt, geom) = (excluded.name, excluded.capacity, excluded.doubt, excluded.geom)
    WHERE (s.name, s.capacity, s.doubt, s.geom)
        IS DISTINCT FROM (excluded.name, excluded.capacity, excluded.doubt, excluded.geom)
    RETURNING xmax = 0 AS is_new
)
SELECT count(*) FILTER (WHERE is_new) AS stored, count(*) FILTER (WHERE NOT is_new) AS corrected
FROM written;

-- name: sites
SELECT id, name, ST_X(geom) AS lon, ST_Y(geom) AS lat, capacity, doubt FROM site ORDER BY id;
