-- The weekly picture: severity and the day of entry, health districts, and each place's level.

-- `severe` and `dead` count a record's people, and are null where its source does not tell.
ALTER TABLE official_case ADD COLUMN entered_on date,
    ADD COLUMN severe integer CHECK (severe >= 0), ADD COLUMN dead integer CHECK (dead >= 0);

ALTER TABLE area ADD COLUMN district text;

-- Of the nights of one week, only the latest keeps its picture. `week` is that week's first day.
CREATE TABLE picture (
    syndrome text NOT NULL,
    week date NOT NULL,
    day date NOT NULL,
    run_id integer NOT NULL REFERENCES run ON DELETE CASCADE,
    document json NOT NULL,
    PRIMARY KEY (syndrome, week)
);

-- Whether each run made each picture, or else why not.
CREATE TABLE picture_outcome (
    run_id integer NOT NULL REFERENCES run ON DELETE CASCADE,
    syndrome text NOT NULL,
    status text NOT NULL CHECK (status IN ('published', 'too_little_data', 'failed')),
    message text NOT NULL,
    messages jsonb,
    PRIMARY KEY (run_id, syndrome)
);

-- The level that a place's next change is measured from, and the week that it was of.
CREATE TABLE told_level (
    syndrome text NOT NULL,
    kind text NOT NULL CHECK (kind IN ('city', 'district', 'area')),
    key text NOT NULL,
    level text NOT NULL,
    week date NOT NULL,
    PRIMARY KEY (syndrome, kind, key)
);

-- Each area in the week that its syndrome's latest picture gives levels for.
CREATE TABLE area_week (
    id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    syndrome text NOT NULL,
    area_id integer NOT NULL REFERENCES area,
    week_start date NOT NULL,
    year integer NOT NULL,
    week integer NOT NULL,
    level text NOT NULL,
    direction text NOT NULL,
    cases bigint NOT NULL,
    nowcast double precision,
    UNIQUE (syndrome, area_id)
);

CREATE VIEW published_levels AS
SELECT w.id, w.syndrome, a.key, a.name, a.district, w.week_start, w.year, w.week, w.level,
    w.direction, w.cases, w.nowcast, a.population,
    100000 * coalesce(w.nowcast, w.cases) / nullif(a.population, 0) AS incidence, a.geom
FROM area_week w JOIN area a ON a.id = w.area_id;
