-- The plant's settings, and a summary of the database.

-- Lists the settings, or the one named, after changing it if a value is given.
CREATE FUNCTION configure(wanted text, new_value text) RETURNS SETOF json
LANGUAGE plpgsql AS $$
DECLARE
    known text[] := '{base_uri, timezone}';
BEGIN
    wanted := replace(name_key(wanted), '-', '_');
    IF wanted <> ALL (known) THEN
        PERFORM fail('not_found', format('there is no setting ''%s''', wanted),
                     'choose from ' || array_to_string(known, ', '));
    END IF;
    IF new_value IS NOT NULL THEN
        new_value := CASE wanted WHEN 'base_uri' THEN base_uri(new_value)
                                 WHEN 'timezone' THEN known_timezone(new_value) END;
        UPDATE setting SET value = new_value WHERE key = wanted;
        PERFORM record_event('config', 0, detail => jsonb_build_object(wanted, new_value));
        PERFORM use_factory_time();
    END IF;
    RETURN QUERY SELECT json_build_object('key', key, 'value', value, 'warnings',
                                          CASE key WHEN 'timezone' THEN timezone_warnings(value)
                                                   ELSE '{}' END)
                 FROM setting
                 WHERE key = ANY (known) AND key = coalesce(wanted, key) ORDER BY key;
END $$;

CREATE FUNCTION database_summary() RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT to_json(summary) FROM (
        SELECT current_setting('server_version') AS postgresql,
               (SELECT max(version) FROM migration) AS schema_version,
               current_setting('TimeZone') AS timezone,
               (SELECT count(*) FROM lot) AS lots,
               (SELECT coalesce(sum(count), 0) FROM batch) AS modules,
               pg_database_size(current_database()) AS bytes,
               restore_json() AS restore) summary
$$;
