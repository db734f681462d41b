-- Each analysis's risk surface. The places' shapes seldom change, so they are kept once.

CREATE TABLE surface_places (
    -- A hash of the shapes and the names.
    id text PRIMARY KEY,
    names text[] NOT NULL,
    shapes bytea[] NOT NULL
);

CREATE TABLE surface (
    analysis_id integer PRIMARY KEY REFERENCES analysis ON DELETE CASCADE,
    places_id text NOT NULL REFERENCES surface_places,
    document jsonb NOT NULL
);
