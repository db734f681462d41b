-- Nightly runs and what they publish. Nothing here names or places one person.

CREATE TABLE run (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    day date NOT NULL,
    status text NOT NULL DEFAULT 'running' CHECK (status IN ('running', 'published', 'failed')),
    started_at timestamptz NOT NULL DEFAULT now(),
    finished_at timestamptz,
    error text,
    version text NOT NULL,
    seed bigint NOT NULL,
    settings jsonb NOT NULL
);

CREATE TABLE analysis (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    run_id integer NOT NULL REFERENCES run ON DELETE CASCADE,
    syndrome text NOT NULL,
    title text NOT NULL,
    outcome text NOT NULL CHECK (outcome IN ('scanned', 'too_little_data')),
    message text NOT NULL,
    inputs jsonb NOT NULL,
    UNIQUE (run_id, syndrome)
);

CREATE TABLE analysis_file (
    analysis_id integer NOT NULL REFERENCES analysis ON DELETE CASCADE,
    name text NOT NULL,
    content text NOT NULL,
    PRIMARY KEY (analysis_id, name)
);

-- Clusters, and the zones made from them.
CREATE TABLE finding (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    analysis_id integer NOT NULL REFERENCES analysis ON DELETE CASCADE,
    layer text NOT NULL CHECK (layer IN ('cluster', 'zone')),
    rank integer NOT NULL,
    kind text,
    llr double precision,
    significant boolean NOT NULL,
    cases bigint NOT NULL,
    population double precision NOT NULL,
    expected double precision NOT NULL,
    relative_risk double precision,
    p_value double precision NOT NULL,
    population_check text,
    places text[] NOT NULL,
    warnings text[] NOT NULL,
    geom geometry(MultiPolygon, 4326) NOT NULL,
    UNIQUE (analysis_id, layer, rank)
);
CREATE INDEX ON finding USING gist (geom);

-- Running an earlier day again does not replace a later day's zones.
CREATE VIEW published_run AS
SELECT * FROM run WHERE status = 'published' ORDER BY day DESC, id DESC LIMIT 1;

CREATE VIEW published_clusters AS
SELECT f.id, r.day, a.syndrome, f.rank, f.significant, f.cases, f.population, f.expected,
    f.relative_risk, f.llr, f.p_value, f.population_check, f.places, f.warnings, f.geom
FROM published_run r JOIN analysis a ON a.run_id = r.id JOIN finding f ON f.analysis_id = a.id
WHERE f.layer = 'cluster';

CREATE VIEW published_zones AS
SELECT f.id, r.day, a.syndrome, f.rank, f.kind, f.cases, f.population, f.expected,
    f.relative_risk, f.p_value, f.population_check, f.places, f.warnings, f.geom
FROM published_run r JOIN analysis a ON a.run_id = r.id JOIN finding f ON f.analysis_id = a.id
WHERE f.layer = 'zone';

-- All that the public sees. It has no count, so none can be found by subtracting zones or nights.
CREATE VIEW public_zones AS
SELECT id, day, syndrome, rank, kind, p_value, places, warnings, geom
FROM published_zones WHERE cases >= 5;
