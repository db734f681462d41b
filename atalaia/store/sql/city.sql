-- name: create_city
INSERT INTO city (mask_radius_m, key_check, geom)
VALUES (%(mask_radius_m)s, %(key_check)s, ST_Multi(ST_GeomFromWKB(%(shape)s, 4326)))
ON CONFLICT DO NOTHING;

-- name: create_area
INSERT INTO area (id, number, key, name, population, geom) VALUES (
    %(id)s, %(id)s, %(key)s, %(name)s, %(population)s, ST_Multi(ST_GeomFromWKB(%(shape)s, 4326))
);

-- name: city
SELECT mask_radius_m, mask_people, key_check, created_at, edition, revision, ST_AsBinary(geom) AS shape
FROM city;

-- name: city_revision
SELECT revision FROM city;

-- name: revise_city
-- The row's lock also makes changes take turns.
UPDATE city SET revision = revision + 1 RETURNING revision;

-- name: hold_edition
-- Held by the connection, so it is freed however the work ends.
SELECT pg_advisory_lock_shared(1635017068, 19);

-- name: city_edition
SELECT edition FROM city;

-- name: areas
SELECT key, name, population, coalesce(district, '') AS district, ST_AsBinary(geom) AS shape
FROM area WHERE number IS NOT NULL ORDER BY number;

-- name: area_register
SELECT key, name, number, successor, former_names FROM area ORDER BY id;

-- name: set_districts
UPDATE area SET district = nullif(given.district, '')
FROM unnest(%(districts)s::text[]) WITH ORDINALITY AS given (district, place)
WHERE number = place - 1;

-- name: set_mask_people
UPDATE city SET mask_people = %(people)s;

-- name: create_mask_polygons
INSERT INTO mask_polygon (id, cell, people, area_id, geom)
SELECT id, cell, people, nullif(area_id, -1), ST_GeomFromWKB(shape, 4326)
FROM unnest(%(cells)s::integer[], %(people)b::float8[], %(areas)s::integer[], %(shapes)b::bytea[])
    WITH ORDINALITY AS given (cell, people, area_id, shape, id);

-- name: mask_polygons
SELECT ST_AsBinary(geom) AS shape, people, coalesce(area_id, -1) AS area_id, cell
FROM mask_polygon ORDER BY id;

-- name: clear_tracts
-- The lock makes two imports take turns, and lets others read.
LOCK TABLE tract IN EXCLUSIVE MODE;
DELETE FROM tract;

-- name: create_tracts
INSERT INTO tract (id, key, people, area_id, geom)
SELECT given.id, given.key, people, area.id, ST_Multi(ST_GeomFromWKB(shape, 4326))
FROM unnest(%(keys)s::text[], %(people)b::float8[], %(areas)s::integer[], %(shapes)b::bytea[])
    WITH ORDINALITY AS given (key, people, number, shape, id)
    LEFT JOIN area USING (number);

-- name: populations_from_tracts
UPDATE area SET population_from_tracts = true,
    population = (SELECT nullif(round(sum(people)), 0) FROM tract WHERE area_id = area.id)
WHERE number IS NOT NULL AND (population IS NULL OR population_from_tracts);

-- name: own_populations
SELECT CASE WHEN NOT population_from_tracts THEN population END AS population
FROM area WHERE number IS NOT NULL ORDER BY number;

-- name: tracts
SELECT t.key, ST_AsBinary(t.geom) AS shape, people, coalesce(a.number, -1) AS area
FROM tract t LEFT JOIN area a ON a.id = t.area_id ORDER BY t.id;
