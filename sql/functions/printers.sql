-- Named printers, and the locks by which jobs keep out of each other's way.

CREATE FUNCTION require_printer(wanted text) RETURNS printer
LANGUAGE plpgsql AS $$
DECLARE
    known printer;
BEGIN
    SELECT * INTO known FROM printer WHERE name_key(name) = name_key(wanted)
    ORDER BY name <> wanted LIMIT 1;
    IF NOT FOUND THEN
        PERFORM fail('not_found', format('there is no printer %L', wanted),
                     coalesce('the printers are ' || string_agg(name, ', ' ORDER BY name),
                              'add one with `lotmark printer add NAME socket://HOST:9100`'))
        FROM printer;
    END IF;
    RETURN known;
END $$;

-- `settings` has the columns of a printer.
CREATE FUNCTION add_printer(settings json, may_replace boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM printer WHERE name_key(name) = name_key(settings ->> 'name') AND may_replace;
    INSERT INTO printer SELECT * FROM json_populate_record(NULL::printer, settings) added
    WHERE NOT EXISTS (SELECT FROM printer WHERE name_key(name) = name_key(added.name))
    ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN
        PERFORM fail('refused', format('there is already a printer %L', settings ->> 'name'),
                     'give another name, or --replace to set it up anew');
    END IF;
END $$;

CREATE FUNCTION remove_printer(wanted text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    removed printer := require_printer(wanted);
BEGIN
    DELETE FROM printer WHERE name = removed.name;
    RETURN to_json(removed);
END $$;

-- Where a printer is, and which files it uses, is not for everyone to see.
CREATE FUNCTION printer_json(p printer, in_full boolean) RETURNS json
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF NOT in_full THEN
        p.uri := NULL;
        p.template := regexp_replace(p.template, '.*/', '');
        p.box_template := regexp_replace(p.box_template, '.*/', '');
        p.pallet_template := regexp_replace(p.pallet_template, '.*/', '');
    END IF;
    RETURN to_json(p);
END $$;

-- Silence from a printer that has given its status before is a fault.
CREATE FUNCTION has_given_status(wanted text) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM print_job WHERE device = wanted AND has_status)
$$;

-- Whatever changes the print record takes this lock first, to the end of its transaction.
CREATE FUNCTION lock_prints() RETURNS void
LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(19533, 9100)
$$;

-- The next two locks belong to the connection, so a crash releases them.

-- A printer serves one job at a time, because its status counts labels without naming them.
-- The keep-alives let the server notice within a minute that the job's machine has died.
CREATE FUNCTION take_printer(device text) RETURNS boolean
LANGUAGE sql AS $$
    SELECT set_config('tcp_keepalives_idle', '30', false),
           set_config('tcp_keepalives_interval', '10', false),
           set_config('tcp_keepalives_count', '3', false);
    SELECT pg_try_advisory_lock(19534, hashtext(device));
$$;

CREATE FUNCTION release_printer(device text) RETURNS boolean
LANGUAGE sql AS $$
    SELECT pg_advisory_unlock(19534, hashtext(device))
$$;

-- A job is alive for as long as it holds its own lock.
CREATE FUNCTION hold_print_job(job integer) RETURNS void
LANGUAGE sql AS $$
    SELECT pg_advisory_lock(19535, job)
$$;

CREATE FUNCTION release_print_job(job integer) RETURNS boolean
LANGUAGE sql AS $$
    SELECT pg_advisory_unlock(19535, job)
$$;

CREATE FUNCTION print_job_is_alive(job integer) RETURNS boolean
LANGUAGE sql AS $$
    SELECT EXISTS (SELECT FROM pg_locks JOIN pg_database d ON d.oid = database
                   WHERE locktype = 'advisory' AND (classid, objid, objsubid) = (19535, job::oid, 2)
                     AND datname = current_database())
$$;
