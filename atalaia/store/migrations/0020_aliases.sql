-- Misspelt neighbourhoods, and the files of the watched folder.

-- A text that a file gave as an area, and that is no area's name. People type names into such
-- cells, so `id` is a keyed hash of it, and `text` is null until it is known to be a place's name.
CREATE TABLE spelling (
    id uuid PRIMARY KEY,
    number integer NOT NULL UNIQUE GENERATED ALWAYS AS IDENTITY,
    text text,
    suggested integer[] NOT NULL DEFAULT '{}',
    -- An answered spelling is an alias. With no area, it is a place outside the city.
    answered_at timestamptz,
    answered_by text,
    area_id integer REFERENCES area,
    CHECK (area_id IS NULL OR answered_at IS NOT NULL)
);

-- The rows of each load that gave such a spelling. They wait until it is answered, and are kept
-- after that so that the answer can be taken back. `record` is a case or a report with no place.
-- core/spelt.py describes the other columns.
CREATE TABLE spelt_row (
    id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    load_id integer NOT NULL REFERENCES load ON DELETE CASCADE,
    spelling uuid NOT NULL REFERENCES spelling,
    -- Its number in the file, by which staff can look it up.
    row_number text NOT NULL,
    key uuid NOT NULL,
    person uuid NOT NULL,
    day date NOT NULL,
    record jsonb NOT NULL,
    content text[],
    changes text,
    -- The later loads that found it not to be a case.
    discarded_by integer[] NOT NULL DEFAULT '{}'
);
CREATE INDEX ON spelt_row (load_id);
CREATE INDEX ON spelt_row (spelling);
CREATE INDEX ON spelt_row (key);
CREATE INDEX ON spelt_row (person);

-- `content` is a keyed hash of a file's bytes, and `reading` is one of the options it was read with.
-- A row with no `problem` was loaded. It stays after an undo, so the file is not loaded again.
CREATE TABLE watched_file (
    content uuid PRIMARY KEY,
    name text NOT NULL,
    at timestamptz NOT NULL DEFAULT now(),
    reading uuid NOT NULL,
    problem text,
    messages jsonb
);
