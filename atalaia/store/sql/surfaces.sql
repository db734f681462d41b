-- name: add_surface_places
INSERT INTO surface_places (id, names, shapes) VALUES (%(id)s, %(names)s, %(shapes)s)
ON CONFLICT DO NOTHING;

-- name: add_surface
INSERT INTO surface (analysis_id, places_id, document)
SELECT id, %(places)s, %(document)s FROM analysis WHERE run_id = %(run)s AND key = %(key)s;

-- name: surface
SELECT document, names, shapes FROM surface JOIN surface_places p ON p.id = places_id
WHERE analysis_id = %(analysis)s;
