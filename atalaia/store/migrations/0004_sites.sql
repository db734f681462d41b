-- The day a case was notified, where its file says, and the city's health units.

ALTER TABLE official_case ADD COLUMN notified_on date;

CREATE TABLE site (
    id text PRIMARY KEY,
    name text NOT NULL,
    -- Tests a day. Null where it is not known.
    capacity integer CHECK (capacity >= 0),
    -- Why the position may not be the site's own.
    doubt text CHECK (doubt IN ('placeholder', 'outside', 'area')),
    geom geometry(Point, 4326) NOT NULL
);
CREATE INDEX ON site USING gist (geom);
