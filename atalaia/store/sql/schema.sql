-- name: configure_session
-- An acknowledged report must be on disk, and a repeated statement must see what others committed.
SET search_path = atalaia, public;
SET synchronous_commit = on;
SET default_transaction_isolation = 'read committed';
SET client_min_messages = warning;
SET jit = off;

-- name: allow_bulk_work
SET LOCAL work_mem = '96MB';

-- name: lock_migrations
SELECT pg_advisory_xact_lock(1635017068, 1);

-- name: create_postgis
CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public;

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
