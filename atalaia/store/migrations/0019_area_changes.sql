-- Areas can be renamed and replaced. An area's `id` is for ever, because records and the ids of
-- rows are made with it. So an area is retired and never deleted, and no record is ever rewritten.

ALTER TABLE area
    -- Its place in the city's present list of areas, from 0. Null once it is retired.
    ADD COLUMN number integer UNIQUE,
    -- Where the records that name only a retired area count. Null is for the city alone.
    ADD COLUMN successor integer REFERENCES area,
    -- Its earlier keys and names, which still place rows.
    ADD COLUMN former_names text[] NOT NULL DEFAULT '{}',
    DROP CONSTRAINT area_key_key;
UPDATE area SET number = id;
CREATE UNIQUE INDEX ON area (key) WHERE number IS NOT NULL;

-- `numbers[id + 1]` is the number of the present area that an area's records count in, or -1.
CREATE VIEW area_numbers AS
SELECT array_agg(coalesce(a.number, s.number, -1) ORDER BY a.id) AS numbers
FROM area a LEFT JOIN area s ON s.id = a.successor;

-- `edition` counts the changes of polygons. `revision` counts every change, so that a running
-- service can notice one.
ALTER TABLE city ADD COLUMN edition integer NOT NULL DEFAULT 0,
    ADD COLUMN revision integer NOT NULL DEFAULT 0;

-- The polygons that were replaced. The mask stays on those of edition 0.
CREATE TABLE area_edition (
    edition integer PRIMARY KEY,
    replaced_at timestamptz NOT NULL DEFAULT now(),
    boundary bytea NOT NULL,
    keys text[] NOT NULL,
    names text[] NOT NULL,
    populations double precision[] NOT NULL,
    districts text[] NOT NULL,
    shapes bytea[] NOT NULL
);

CREATE FUNCTION present_edition() RETURNS integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce((SELECT edition FROM atalaia.city), 0);
END
$$;
ALTER TABLE run ADD COLUMN edition integer NOT NULL DEFAULT present_edition();
ALTER TABLE scenario ADD COLUMN edition integer NOT NULL DEFAULT 0;

-- The polygon that a level was found for, if that has been replaced since.
ALTER TABLE area_week ADD COLUMN former_shape bytea, ADD COLUMN former_population double precision;

CREATE OR REPLACE VIEW published_levels AS
SELECT w.id, w.syndrome, a.key, a.name, a.district, w.week_start, w.year, w.week, w.level,
    w.direction, w.cases, w.nowcast, own.population,
    100000 * coalesce(w.nowcast, w.cases) / nullif(own.population, 0) AS incidence,
    coalesce(ST_GeomFromWKB(w.former_shape, 4326), a.geom)::geometry(MultiPolygon, 4326) AS geom
FROM area_week w JOIN area a ON a.id = w.area_id, LATERAL (
    SELECT CASE WHEN w.former_shape IS NULL THEN a.population ELSE w.former_population END AS population
) own;
