-- name: keep_edition
INSERT INTO area_edition (edition, boundary, keys, names, populations, districts, shapes)
SELECT edition, ST_AsBinary(city.geom), present.* FROM city, (
    SELECT coalesce(array_agg(key ORDER BY number), '{}'),
        coalesce(array_agg(name ORDER BY number), '{}'),
        coalesce(array_agg(population ORDER BY number), '{}'),
        coalesce(array_agg(coalesce(district, '') ORDER BY number), '{}'),
        coalesce(array_agg(ST_AsBinary(geom) ORDER BY number), '{}')
    FROM area WHERE number IS NOT NULL
) present;
UPDATE area_week w SET former_shape = ST_AsBinary(a.geom), former_population = a.population
FROM area a WHERE a.id = w.area_id AND w.former_shape IS NULL;

-- name: area_edition
SELECT boundary, keys, names, populations, districts, shapes FROM area_edition
WHERE edition = %(edition)s;

-- name: edition_of_run
SELECT edition FROM run WHERE id = %(run)s;

-- name: edition_of_plan
SELECT r.edition FROM plan p JOIN analysis a ON a.id = p.analysis_id JOIN run r ON r.id = a.run_id
WHERE p.id = %(plan)s;
