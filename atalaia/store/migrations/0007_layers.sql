-- The risk layers that follow a run. Each has a result, or else the reason why it has none.

CREATE TABLE layer (
    run_id integer NOT NULL REFERENCES run ON DELETE CASCADE,
    name text NOT NULL,
    status text NOT NULL CHECK (status IN ('published', 'too_little_data', 'failed')),
    message text NOT NULL,
    document jsonb,
    PRIMARY KEY (run_id, name),
    CHECK ((status = 'published') = (document IS NOT NULL))
);
