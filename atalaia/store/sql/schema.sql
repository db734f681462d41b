-- name: configure_session
-- An acknowledged report must be on disk, and a repeated statement must see what others committed.
-- A managed database often has PostGIS in a schema other than public.
SELECT set_config('search_path', concat_ws(', ', 'atalaia', (
    SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis'
), 'public'), false);
SET synchronous_commit = on;
SET default_transaction_isolation = 'read committed';
SET client_min_messages = warning;
SET jit = off;

-- name: release_session
-- What closing the connection would give up.
CLOSE ALL;
SELECT pg_advisory_unlock_all();
DISCARD TEMP;
RESET ALL;

-- name: reset_session
RESET ALL;

-- name: allow_bulk_work
SET LOCAL work_mem = '96MB';

-- name: lock_migrations
SELECT pg_advisory_xact_lock(1635017068, 1);

-- name: create_postgis
CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public;

-- name: postgis_schema
SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'postgis';

-- name: may_use_postgis
SELECT has_schema_privilege(extnamespace, 'USAGE') FROM pg_extension WHERE extname = 'postgis';

-- name: postgis_names
SELECT DISTINCT coalesce(p.proname, t.typname, o.opcname, c.relname)::text AS name
FROM pg_extension e
JOIN pg_depend d ON d.refclassid = e.tableoid AND d.refobjid = e.oid AND d.deptype = 'e'
LEFT JOIN pg_proc p ON (p.tableoid, p.oid) = (d.classid, d.objid)
LEFT JOIN pg_type t ON (t.tableoid, t.oid) = (d.classid, d.objid)
LEFT JOIN pg_opclass o ON (o.tableoid, o.oid) = (d.classid, d.objid)
LEFT JOIN pg_class c ON (c.tableoid, c.oid) = (d.classid, d.objid)
WHERE e.extname = 'postgis' AND coalesce(p.oid, t.oid, o.oid, c.oid) IS NOT NULL;

-- name: has_migration_table
SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'atalaia' AND tablename = 'migration');

-- name: create_migration_table
CREATE SCHEMA IF NOT EXISTS atalaia;
CREATE TABLE IF NOT EXISTS atalaia.migration (
    number integer PRIMARY KEY,
    applied_at timestamptz NOT NULL DEFAULT now()
);

-- name: schema_version
SELECT coalesce(max(number), 0) FROM atalaia.migration;

-- name: record_migration
INSERT INTO atalaia.migration (number) VALUES (%(number)s);

-- name: update_statistics
ANALYZE participant, report, official_case;
