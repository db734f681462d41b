-- What staff do on the dashboard: scenarios, uploads, and telling the public of a plan's sites.

ALTER TABLE plan ADD COLUMN announced_at timestamptz;

-- With neither a document nor an error, it is running or was interrupted.
CREATE TABLE scenario (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    at timestamptz NOT NULL DEFAULT now(),
    who text NOT NULL,
    name text NOT NULL,
    model text NOT NULL,
    choices jsonb NOT NULL,
    document jsonb,
    error text
);

CREATE TABLE upload (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    at timestamptz NOT NULL DEFAULT now(),
    who text NOT NULL,
    name text NOT NULL,
    kind text NOT NULL,
    balance text NOT NULL,
    -- Each refused row's number, column and reason, and nothing of its content.
    refused jsonb NOT NULL
);
