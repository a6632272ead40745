-- Runs before any migration, on an empty database and on one in use alike.

-- These change what the SQL that is loaded next means. greet() sets them for each later session.
SET LOCAL standard_conforming_strings = on;
SET LOCAL array_nulls = on;
SET LOCAL transform_null_equals = off;
SET LOCAL plpgsql.extra_errors = 'none';

DO $$
BEGIN
    IF current_setting('server_encoding') NOT IN ('UTF8', 'SQL_ASCII') THEN
        RAISE data_exception USING MESSAGE = format(
            'its encoding is %s, which cannot hold every name; create it with ENCODING UTF8',
            current_setting('server_encoding'));
    END IF;
    -- IF NOT EXISTS would need the right to create, even when there is nothing to do.
    IF to_regnamespace('lotmark') IS NULL THEN
        CREATE SCHEMA lotmark;
    END IF;
    IF to_regclass('lotmark.migration') IS NULL THEN
        CREATE TABLE lotmark.migration (
            version integer PRIMARY KEY,
            name text NOT NULL DEFAULT '',
            applied_at timestamptz NOT NULL DEFAULT now()
        );
    END IF;
END $$;

SET LOCAL search_path = lotmark;
