-- Which labels exist outside the database: earlier copies, void labels and uncertain ones.

-- The events that took something out of a box or off a pallet.
CREATE FUNCTION reopenings(wanted text) RETURNS SETOF bigint
LANGUAGE sql STABLE AS $$
    SELECT e.id
    FROM container c
    JOIN involvement i ON i.container_id = c.id
    JOIN event e ON e.id = i.event_id
    WHERE c.key = wanted AND e.kind = 'unpack' AND e.container_id = c.id
$$;

-- Reopening a box or a pallet makes every earlier label of it void, even one that is still on its
-- way to the printer. This is read from the history, so it holds for every way of reopening.
CREATE FUNCTION reopened_after(wanted text, label_event bigint) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN EXISTS (SELECT FROM reopenings(wanted) reopening WHERE reopening > label_event);
END $$;

-- Call it after recording that a container was unpacked. If that made a label void, it says so in
-- the history and returns true.
CREATE FUNCTION record_void_label(reopened bigint) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    c container := (SELECT container FROM container WHERE id = reopened);
    previous bigint := (SELECT * FROM reopenings(c.key) ORDER BY 1 DESC OFFSET 1 LIMIT 1);
BEGIN
    PERFORM FROM copy_events(ARRAY[c.key]) WHERE event_id > coalesce(previous, 0);
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    PERFORM record_event('void', 0, reopened, reason => format('the %s was reopened', c.kind));
    RETURN true;
END $$;

-- The events by which these labels may exist: one was sent to a printer or written to a file, or
-- its module was imported and so had a nameplate already. Each event is read once, however many
-- labels it is about.
CREATE FUNCTION copy_events(keys text[]) RETURNS TABLE (key text, event_id bigint)
LANGUAGE sql STABLE AS $$
    SELECT key, event_id FROM print WHERE key = ANY (keys) AND state <> 'void'
    UNION ALL
    SELECT unnest(labels), event_id
    FROM (SELECT array_agg(serial) AS labels, event_id FROM mention
          WHERE serial = ANY (keys) GROUP BY event_id
          UNION ALL
          SELECT array_agg(serial), (SELECT event_id FROM batch WHERE id = batch_id) FROM module
          WHERE serial = ANY (keys) GROUP BY batch_id) of_modules
    WHERE (SELECT kind FROM event WHERE id = event_id) IN ('label', 'import')
    UNION ALL
    SELECT key, event_id
    FROM container c, LATERAL (SELECT event_id FROM involvement WHERE container_id = c.id OFFSET 0) i
    WHERE key = ANY (keys) AND (SELECT kind FROM event WHERE id = event_id) = 'label'
$$;

-- Those of the labels that may exist already and are not void, each with its latest such event.
CREATE FUNCTION earlier_copies(keys text[]) RETURNS TABLE (key text, event_id bigint)
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    containers text[] := ARRAY(SELECT c.key FROM container c WHERE c.key = ANY (keys));
BEGIN
    RETURN QUERY
    SELECT copy.key COLLATE "default", max(copy.event_id) FROM copy_events(keys) copy
    GROUP BY copy.key
    HAVING copy.key <> ALL (containers) OR NOT reopened_after(copy.key, max(copy.event_id));
END $$;

-- The labels that wait for a person to settle them. It changes nothing, so it also counts those of
-- a job whose death is not yet recorded. `lot_id` is NULL for a box or a pallet.
CREATE FUNCTION uncertain_labels()
RETURNS TABLE (key text, lot_id integer, job_id integer, place integer, event_id bigint)
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    dead integer[] := dead_print_jobs();
BEGIN
    RETURN QUERY
    SELECT p.key COLLATE "default", (SELECT b.lot_id FROM batch b WHERE b.id = m.batch_id),
           p.job_id, p.place, p.event_id
    FROM print p
    LEFT JOIN LATERAL (SELECT batch_id, state FROM module WHERE serial = p.key OFFSET 0) m ON true
    WHERE p.state IN ('sending', 'uncertain') AND (p.state = 'uncertain' OR p.job_id = ANY (dead))
      AND m.state IS DISTINCT FROM 'scrapped'
      AND p.event_id = (SELECT last.event_id FROM last_print(p.key) last);
END $$;

-- The serials of a lot's uncertain nameplates, in the order of printing.
CREATE FUNCTION uncertain_nameplates(lot bigint) RETURNS text[]
LANGUAGE sql AS $$
    SELECT ARRAY(SELECT key FROM uncertain_labels() WHERE lot_id = lot ORDER BY job_id, place)
$$;

-- Each lot, box and pallet that has uncertain labels, once for each job that left it some.
CREATE FUNCTION list_uncertain_labels() RETURNS SETOF json
LANGUAGE sql AS $$
    SELECT json_build_object(
        'kind', coalesce(c.kind, 'lot'), 'id', coalesce(c.name, lot.name), 'count', item.count,
        'job', j.id, 'printer', j.printer, 'problem', j.problem,
        'at', date_trunc('second', e.at))
    FROM (SELECT lot_id, CASE WHEN lot_id IS NULL THEN key END AS container_key, count(*),
                 job_id, max(event_id) AS event_id
          FROM uncertain_labels() GROUP BY 1, 2, job_id) item
    JOIN print_job j ON j.id = item.job_id
    JOIN event e ON e.id = item.event_id
    LEFT JOIN lot ON lot.id = item.lot_id
    LEFT JOIN container c ON c.key = item.container_key
    ORDER BY item.event_id, lot.name
$$;
