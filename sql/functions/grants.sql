-- The rights of the roles that sql/roles.sql makes. They are given again whenever these functions
-- are loaded, so they cover a new table, a new lotmark_code and a restore alike.

-- Roles belong to the whole server, so only one that was let into this database by name counts.
CREATE FUNCTION is_admitted(role_name text) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM pg_database, aclexplode(datacl)
                   WHERE datname = current_database() AND grantee = to_regrole(role_name)
                     AND grantee <> datdba AND privilege_type = 'CONNECT')
$$;

CREATE FUNCTION grant_roles() RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    secret regclass;
BEGIN
    -- Triggers keep the history from being changed, and only the owner can remove a trigger.
    IF lotmark_code.is_admitted('lotmark_program') THEN
        GRANT USAGE ON SCHEMA lotmark, lotmark_code TO lotmark_program;
        GRANT SELECT ON ALL TABLES IN SCHEMA lotmark_code TO lotmark_program;
        GRANT UPDATE ON lotmark_code.candidate TO lotmark_program; -- to lock its rows
        GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA lotmark TO lotmark_program;
        REVOKE INSERT, UPDATE, DELETE ON lotmark.migration FROM lotmark_program;
        GRANT SELECT, USAGE, UPDATE ON ALL SEQUENCES IN SCHEMA lotmark TO lotmark_program;
    END IF;
    IF lotmark_code.is_admitted('lotmark_reader') THEN
        GRANT USAGE ON SCHEMA lotmark, lotmark_code TO lotmark_reader;
        GRANT SELECT ON ALL TABLES IN SCHEMA lotmark, lotmark_code TO lotmark_reader;
        FOR secret IN SELECT oid FROM pg_class
                      WHERE relnamespace = 'lotmark'::regnamespace
                        AND relname IN ('token', 'request', 'subscription') LOOP
            EXECUTE format('REVOKE SELECT ON %s FROM lotmark_reader', secret);
        END LOOP;
    END IF;
END $$;
