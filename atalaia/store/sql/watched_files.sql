-- name: claim_watched_file
-- A refused content is tried again if it would now be read in another way.
INSERT INTO watched_file AS w (content, name, reading) VALUES (%(content)s, %(name)s, %(reading)s)
ON CONFLICT (content) DO UPDATE
SET (name, reading, at, problem, messages) = (excluded.name, excluded.reading, now(), NULL, NULL)
WHERE w.problem IS NOT NULL AND w.reading <> excluded.reading;

-- name: watched_file_is_settled
SELECT EXISTS (
    SELECT FROM watched_file
    WHERE content = %(content)s AND (problem IS NULL OR reading = %(reading)s)
);

-- name: refuse_watched_file
UPDATE watched_file SET problem = %(problem)s, messages = %(messages)s WHERE content = %(content)s;

-- name: forget_refused_files
DELETE FROM watched_file WHERE problem IS NOT NULL AND content <> ALL (%(kept)s::uuid[]);

-- name: refused_watched_files
SELECT name, at, problem, messages FROM watched_file WHERE problem IS NOT NULL
ORDER BY at DESC LIMIT 20;

-- name: latest_watched_file
SELECT name, at FROM watched_file WHERE problem IS NULL ORDER BY at DESC LIMIT 1;
