-- A site's address, and whether it tests and is open to the public.

ALTER TABLE site
    ADD COLUMN address text NOT NULL DEFAULT '',
    -- Each is null until someone says. Until then a site is on, unless its name is that of a
    -- restricted unit.
    ADD COLUMN testing boolean,
    ADD COLUMN public boolean;
