-- The start of every connection.

CREATE TABLE code_digest (digest text NOT NULL); -- of the files in this folder

-- Overrides the server settings that Lotmark's results or its promises depend on, and returns
-- "VERSION:DIGEST" for the program to compare with its own.
CREATE FUNCTION greet() RETURNS text
LANGUAGE sql AS $$
    SELECT set_config('search_path', 'lotmark_code, lotmark', false),
           set_config('DateStyle', 'ISO, YMD', false),
           set_config('IntervalStyle', 'postgres', false),
           set_config('extra_float_digits', '1', false),
           set_config('bytea_output', 'hex', false),
           set_config('standard_conforming_strings', 'on', false),
           set_config('array_nulls', 'on', false),
           set_config('transform_null_equals', 'off', false),
           set_config('quote_all_identifiers', 'off', false),
           set_config('plpgsql.extra_errors', 'none', false),
           -- A replica fires no triggers. Only a superuser may change this, so it is left if it can be.
           CASE WHEN current_setting('session_replication_role') = 'replica'
                THEN set_config('session_replication_role', 'origin', false) END,
           set_config('jit', 'off', false),
           set_config('default_transaction_isolation', 'read committed', false),
           lotmark_code.use_factory_time(),
           -- A commit waits for the disk, and for the disk of any synchronous standby.
           CASE WHEN current_setting('synchronous_commit') <> 'remote_apply'
                THEN set_config('synchronous_commit', 'on', false) END,
           -- Only a warning tells that such a wait was cancelled.
           set_config('client_min_messages', 'warning', false),
           -- A machine that loses power would otherwise keep its locks for two hours.
           set_config('tcp_keepalives_idle', '15', false),
           set_config('tcp_keepalives_interval', '5', false),
           set_config('tcp_keepalives_count', '3', false),
           set_config('tcp_user_timeout', '30000', false);
    SELECT concat((SELECT max(version) FROM lotmark.migration), ':', digest)
    FROM lotmark_code.code_digest;
$$;
