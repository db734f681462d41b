-- name: create_city
INSERT INTO city (mask_radius_m, key_check, geom)
VALUES (%(mask_radius_m)s, %(key_check)s, ST_Multi(ST_GeomFromWKB(%(shape)s, 4326)))
ON CONFLICT DO NOTHING;

-- name: create_area
INSERT INTO area (id, key, name, population, geom)
VALUES (%(id)s, %(key)s, %(name)s, %(population)s, ST_Multi(ST_GeomFromWKB(%(shape)s, 4326)));

-- name: city
SELECT mask_radius_m, key_check, created_at, ST_AsBinary(geom) AS shape FROM city;

-- name: areas
SELECT key, name, population, ST_AsBinary(geom) AS shape FROM area ORDER BY id;
