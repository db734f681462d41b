-- name: create_city
INSERT INTO city (mask_radius_m, key_check, geom)
VALUES (%(mask_radius_m)s, %(key_check)s, ST_Multi(ST_GeomFromWKB(%(shape)s, 4326)))
ON CONFLICT DO NOTHING;

-- name: create_area
INSERT INTO area (id, key, name, population, geom)
VALUES (%(id)s, %(key)s, %(name)s, %(population)s, ST_Multi(ST_GeomFromWKB(%(shape)s, 4326)));

-- name: city
SELECT mask_radius_m, mask_people, key_check, created_at, ST_AsBinary(geom) AS shape FROM city;

-- name: areas
SELECT key, name, population, coalesce(district, '') AS district, ST_AsBinary(geom) AS shape
FROM area ORDER BY id;

-- name: set_districts
UPDATE area SET district = nullif(given.district, '')
FROM unnest(%(districts)s::text[]) WITH ORDINALITY AS given (district, number)
WHERE id = number - 1;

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
SELECT id, key, people, nullif(area_id, -1), ST_Multi(ST_GeomFromWKB(shape, 4326))
FROM unnest(%(keys)s::text[], %(people)b::float8[], %(areas)s::integer[], %(shapes)b::bytea[])
    WITH ORDINALITY AS given (key, people, area_id, shape, id);

-- name: populations_from_tracts
UPDATE area SET population_from_tracts = true,
    population = (SELECT nullif(round(sum(people)), 0) FROM tract WHERE area_id = area.id)
WHERE population IS NULL OR population_from_tracts;

-- name: own_populations
SELECT CASE WHEN NOT population_from_tracts THEN population END AS population FROM area ORDER BY id;

-- name: tracts
SELECT key, ST_AsBinary(geom) AS shape, people, coalesce(area_id, -1) AS area_id
FROM tract ORDER BY id;
