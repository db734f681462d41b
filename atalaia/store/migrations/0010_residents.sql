-- Residents by tract, the mask by people, and cases that share a home.

ALTER TABLE official_case ADD COLUMN shares_home boolean NOT NULL DEFAULT false;

-- With a mask by people, mask_radius_m is the radius of a typical cell.
ALTER TABLE city ADD COLUMN mask_people integer CHECK (mask_people > 0);

-- Such a population is replaced with the tracts. One from the areas' own file never is.
ALTER TABLE area ADD COLUMN population_from_tracts boolean NOT NULL DEFAULT false;

CREATE TABLE tract (
    id integer PRIMARY KEY,
    key text NOT NULL,
    people double precision NOT NULL CHECK (people >= 0),
    area_id integer REFERENCES area,
    geom geometry(MultiPolygon, 4326) NOT NULL
);
CREATE INDEX ON tract (area_id);
CREATE INDEX ON tract USING gist (geom);

-- The polygons of the mask's cells. They are written when the city is set up, and never change.
CREATE TABLE mask_polygon (
    id integer PRIMARY KEY,
    cell integer NOT NULL,
    people double precision NOT NULL CHECK (people >= 0),
    area_id integer REFERENCES area,
    geom geometry(Polygon, 4326) NOT NULL
);
CREATE INDEX ON mask_polygon USING gist (geom);
