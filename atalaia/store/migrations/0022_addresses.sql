-- The city's public list of addresses. It says nothing about any person.
-- `content` is the packed form of ingest/addresses/directory.py, and `digest` is its SHA-256.
CREATE TABLE address_directory (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    digest bytea NOT NULL,
    content bytea NOT NULL
);

-- How precisely a case's address was found: 1 at its number, 2 at the nearest number, 3 on its
-- street, 4 in its postcode, 5 in its neighbourhood. It is null if no address was looked up.
ALTER TABLE official_case ADD COLUMN placed_by smallint;
ALTER TABLE case_version ADD COLUMN placed_by smallint;
