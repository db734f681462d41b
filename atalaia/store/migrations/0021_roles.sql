-- Administrators, and the one-time links by which staff choose a password.

ALTER TABLE staff
    DROP CONSTRAINT staff_role_check,
    ADD CONSTRAINT staff_role_check CHECK (role IN ('viewer', 'analyst', 'administrator')),
    -- Null until someone who was invited has chosen a password.
    ALTER COLUMN password_hash DROP NOT NULL;

CREATE TABLE password_link (
    staff text PRIMARY KEY REFERENCES staff ON DELETE CASCADE,
    token_hash bytea NOT NULL UNIQUE,
    made_by text NOT NULL,
    expires_at timestamptz NOT NULL
);
