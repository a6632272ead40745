-- How the service keeps long work from delaying scans and holds. See src/server/schedule.c.

-- A session that serves scans or holds shows that by sharing the advisory lock (19536, 0) for good.
CREATE FUNCTION prepare_request(urgent boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('lotmark.serving', true) = 'on' THEN
        RETURN;
    END IF;
    PERFORM set_config('lotmark.serving', 'on', false);
    IF urgent THEN
        PERFORM pg_advisory_lock_shared(19536, 0);
    END IF;
    -- The service stops a statement by closing its connection. A server on Windows cannot notice.
    BEGIN
        PERFORM set_config('client_connection_check_interval', '50ms', false);
    EXCEPTION WHEN invalid_parameter_value THEN
        NULL;
    END;
END $$;

-- Whether this process has a lock, or a place in its queue, that such a session has long waited for.
CREATE FUNCTION delays_urgent_work(backend integer) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    RETURN EXISTS (
        SELECT FROM (SELECT pid FROM pg_locks GROUP BY pid
                     HAVING bool_or(locktype = 'advisory' AND (classid, objid) = (19536, 0))
                        AND min(waitstart) < clock_timestamp() - interval '400 ms' OFFSET 0) overdue
        WHERE backend = ANY (pg_blocking_pids(pid)));
END $$;
