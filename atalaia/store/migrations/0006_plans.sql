-- Test plans, and what the field found.

CREATE TABLE plan (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    analysis_id integer NOT NULL REFERENCES analysis,
    made_at timestamptz NOT NULL DEFAULT now(),
    who text NOT NULL,
    -- As plan.json.
    document jsonb NOT NULL
);

CREATE TABLE field_result (
    plan_id integer NOT NULL REFERENCES plan ON DELETE CASCADE,
    -- 0 is outside the zones.
    zone integer NOT NULL,
    -- Empty for all of the zone's sites together.
    site text NOT NULL,
    tested integer NOT NULL,
    positive integer NOT NULL CHECK (positive BETWEEN 0 AND tested),
    sensitivity double precision NOT NULL,
    specificity double precision NOT NULL
);
CREATE INDEX ON field_result (plan_id);
