-- Who may do what, and who did. Passwords and tokens are kept only as hashes.

CREATE TABLE staff (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('viewer', 'analyst')),
    password_hash text NOT NULL
);

CREATE TABLE session (
    token_hash bytea PRIMARY KEY,
    staff text NOT NULL REFERENCES staff ON DELETE CASCADE,
    expires_at timestamptz NOT NULL
);

CREATE TABLE feed (
    name text PRIMARY KEY,
    -- Null once revoked.
    token_hash bytea UNIQUE
);

CREATE TABLE audit (
    id bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    at timestamptz NOT NULL DEFAULT now(),
    who text NOT NULL,
    action text NOT NULL,
    detail text NOT NULL
);
