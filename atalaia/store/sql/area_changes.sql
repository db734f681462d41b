-- name: try_edition_lock
SELECT pg_try_advisory_xact_lock(1635017068, 19);

-- name: lock_areas
-- It waits for any load that is being stored, and lets others read.
LOCK TABLE area IN EXCLUSIVE MODE;

-- name: area_shapes
SELECT ST_AsBinary(geom) AS shape FROM area ORDER BY id;

-- name: records_by_area_alone
SELECT area_id, count(*) AS records FROM (
    SELECT area_id FROM official_case UNION ALL SELECT area_id FROM report
) every WHERE area_id IS NOT NULL GROUP BY area_id;

-- name: records_on_ground
SELECT (SELECT count(*) FROM official_case WHERE ST_Intersects(ST_GeomFromWKB(%(shape)s, 4326), geom))
    + (SELECT count(*) FROM report WHERE ST_Intersects(ST_GeomFromWKB(%(shape)s, 4326), geom));

-- name: retire_areas
UPDATE area SET number = NULL, successor = NULL, population_from_tracts = false;

-- name: put_areas
INSERT INTO area (id, number, key, name, population, district, geom)
SELECT id, place - 1, key, name, nullif(population, 'NaN'), nullif(district, ''),
    ST_Multi(ST_GeomFromWKB(shape, 4326))
FROM unnest(
    %(ids)s::integer[], %(keys)s::text[], %(names)s::text[], %(populations)b::float8[],
    %(districts)s::text[], %(shapes)b::bytea[]
) WITH ORDINALITY AS given (id, key, name, population, district, shape, place)
ON CONFLICT (id) DO UPDATE SET (number, key, name, population, district, geom) = (
    excluded.number, excluded.key, excluded.name, excluded.population, excluded.district,
    excluded.geom
);

-- name: put_register
UPDATE area SET (key, name, successor, former_names)
    = (given.key, given.name, given.successor, given.former_names)
FROM json_to_recordset(%(areas)s::json)
    AS given (id integer, key text, name text, successor integer, former_names text[])
WHERE area.id = given.id;

-- name: rekey_told_levels
-- A level that was told of follows a renamed area, and is forgotten with a retired one.
WITH given AS (SELECT * FROM unnest(%(old)s::text[], %(new)s::text[]) AS given (key, new)),
moved AS (DELETE FROM told_level WHERE kind = 'area' AND key IN (SELECT key FROM given) RETURNING *)
INSERT INTO told_level (syndrome, kind, key, level, week)
SELECT syndrome, kind, new, level, week FROM moved JOIN given USING (key) WHERE new IS NOT NULL
ORDER BY syndrome, new
ON CONFLICT DO NOTHING;

-- name: next_edition
UPDATE city SET edition = edition + 1, geom = ST_Multi(ST_GeomFromWKB(%(shape)s, 4326));

-- name: set_populations
UPDATE area SET population = given.population, population_from_tracts = false
FROM unnest(%(ids)s::integer[], %(populations)s::float8[]) AS given (id, population)
WHERE area.id = given.id;
