-- The city, and the records that stream in. Every position here is masked, and every
-- uuid is a pseudonym made with the secret key, which the database never sees.

CREATE TABLE city (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    mask_radius_m double precision NOT NULL CHECK (mask_radius_m > 0),
    key_check uuid NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    geom geometry(MultiPolygon, 4326) NOT NULL
);

CREATE TABLE area (
    id integer PRIMARY KEY,
    key text NOT NULL UNIQUE,
    name text NOT NULL,
    population double precision,
    geom geometry(MultiPolygon, 4326) NOT NULL
);
CREATE INDEX ON area USING gist (geom);

CREATE TABLE participant (
    id uuid PRIMARY KEY,
    -- A partner app holds its own users' consent.
    consent_version text,
    source text,
    enrolled_on date NOT NULL DEFAULT current_date,
    CHECK ((consent_version IS NULL) <> (source IS NULL))
);

CREATE TABLE report (
    participant uuid NOT NULL REFERENCES participant ON DELETE CASCADE,
    day date NOT NULL,
    id bigint GENERATED ALWAYS AS IDENTITY,
    -- The day alone: a time would let a proxy's log say whose report this is.
    received_on date NOT NULL DEFAULT current_date,
    idempotency_key uuid,
    symptoms text[] NOT NULL,
    onset date,
    contact_with_case boolean,
    sought_care boolean,
    elderly_at_home boolean,
    age_band text,
    area_id integer REFERENCES area,
    geom geometry(Point, 4326),
    PRIMARY KEY (participant, day, id),
    CHECK ((area_id IS NULL) <> (geom IS NULL))
);
CREATE INDEX ON report (day);
CREATE INDEX ON report USING gist (geom);

CREATE TABLE official_case (
    id uuid PRIMARY KEY,
    person uuid NOT NULL,
    source text NOT NULL,
    day date NOT NULL,
    received_on date NOT NULL DEFAULT current_date,
    cases integer NOT NULL CHECK (cases >= 0),
    negatives integer NOT NULL CHECK (negatives >= 0),
    tested boolean NOT NULL,
    syndrome text,
    symptoms text[] NOT NULL,
    area_id integer REFERENCES area,
    geom geometry(Point, 4326),
    CHECK ((area_id IS NULL) <> (geom IS NULL))
);
CREATE INDEX ON official_case (day);
CREATE INDEX ON official_case USING gist (geom);

-- A citizen's report. The lock on the participant makes concurrent
-- requests take turns, and each statement after it sees what the one before committed.
CREATE FUNCTION submit_report(
    who uuid, on_day date, retry_key uuid, felt text[], began date, contact boolean,
    care boolean, elderly boolean, age text, in_area integer, lon float8, lat float8
) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM participant WHERE id = who FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RETURN 'unknown';
    ELSIF retry_key IS NOT NULL
        AND EXISTS (SELECT FROM report WHERE participant = who AND idempotency_key = retry_key)
    THEN
        RETURN 'repeated';
    ELSIF (SELECT count(*) FROM report WHERE participant = who AND day = on_day) >= 2 THEN
        RETURN 'limit';
    END IF;
    INSERT INTO report (
        participant, day, idempotency_key, symptoms, onset, contact_with_case,
        sought_care, elderly_at_home, age_band, area_id, geom
    ) VALUES (
        who, on_day, retry_key, felt, began, contact,
        care, elderly, age, in_area, ST_SetSRID(ST_MakePoint(lon, lat), 4326)
    );
    RETURN 'stored';
END
$$;
