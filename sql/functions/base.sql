-- What every other file here builds on: refusals, the transaction's author, events and IDs.
--
-- These files are loaded in the order of their names into the schema lotmark_code, which holds no
-- data and is replaced whole whenever one of them changes.
--
-- What runs for every scan is PL/pgSQL, or SQL simple enough to be inlined. PostgreSQL keeps the
-- plans of those, but plans any other SQL function again in each transaction.

-- Ends the operation. `code` is the name of an lm_status.
CREATE FUNCTION fail(code text, message text, hint text DEFAULT '') RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    RAISE USING ERRCODE = 'LM000', MESSAGE = message, DETAIL = code, HINT = coalesce(hint, '');
END $$;

CREATE FUNCTION counted(count bigint, one text, many text DEFAULT NULL) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT count::text || ' ' || CASE count WHEN 1 THEN one ELSE coalesce(many, one || 's') END
$$;

-- Dates and times in results are the factory's, wherever the client is.
CREATE FUNCTION use_factory_time() RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    zone text := (SELECT value FROM lotmark.setting WHERE key = 'timezone');
BEGIN
    RETURN CASE current_setting('TimeZone') WHEN zone THEN zone
                ELSE set_config('TimeZone', zone, false) END;
END $$;

-- Says who is acting, where and when, for the events of this transaction. `at` is NULL for now.
CREATE FUNCTION set_author(actor text, station text, at timestamptz) RETURNS text
LANGUAGE sql AS $$
    SELECT set_config('lotmark.actor', actor, true) || set_config('lotmark.station', station, true)
        || set_config('lotmark.at', coalesce(date_part('epoch', at)::text, ''), true)
$$;

CREATE FUNCTION begin_work(actor text, station text, at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM use_factory_time(), set_author(actor, station, at);
    PERFORM notice_restore();
END $$;

CREATE FUNCTION work_time() RETURNS timestamptz
LANGUAGE sql AS $$
    SELECT coalesce(to_timestamp(nullif(current_setting('lotmark.at'), '')::float8), clock_timestamp())
$$;

-- Records an event, and puts it in the history of `container` and of the containers in `others`.
CREATE FUNCTION record_event(kind text, count bigint, container bigint DEFAULT NULL,
                             others bigint[] DEFAULT '{}', reason text DEFAULT NULL,
                             hold integer DEFAULT NULL, detail jsonb DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    new_event bigint;
BEGIN
    INSERT INTO event (at, kind, actor, station, count, container_id, hold_id, reason, detail)
    VALUES (work_time(), kind, current_setting('lotmark.actor'), current_setting('lotmark.station'),
            count, container, hold, reason, detail)
    RETURNING id INTO new_event;
    IF container IS NOT NULL THEN
        INSERT INTO involvement (container_id, event_id) VALUES (container, new_event);
    END IF;
    IF cardinality(others) > 0 THEN
        INSERT INTO involvement (container_id, event_id)
        SELECT DISTINCT other, new_event FROM unnest(others) other
        WHERE other IS NOT NULL AND other IS DISTINCT FROM container;
    END IF;
    RETURN new_event;
END $$;

-- Adds where these modules now are to their history. Call it after moving them.
CREATE FUNCTION record_movement(event bigint, serials text[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO movement (event_id, serial, state, box_id, pallet_id, shipment_id)
    SELECT event, m.serial, m.state, m.box_id,
           (SELECT pallet_id FROM container WHERE id = m.box_id), m.shipment_id
    FROM module m WHERE m.serial = ANY (serials);
END $$;

-- Adds an event that moved nothing to the history of these modules.
CREATE FUNCTION record_mention(event bigint, serials text[]) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO mention (event_id, serial) SELECT event, unnest(serials)
$$;

-- Anything that has an ID. A module has `serial`; the others have `id`, in their own table.
CREATE TYPE item AS (kind text, id bigint, serial text COLLATE "C", name text);

CREATE FUNCTION find_item(wanted text) RETURNS SETOF item
LANGUAGE sql STABLE AS $$
    SELECT 'module', NULL::bigint, serial, serial::text COLLATE "default"
    FROM module WHERE serial = wanted
    UNION ALL SELECT 'module', NULL, serial, serial COLLATE "default"
    FROM module WHERE customer_serial = wanted
    UNION ALL SELECT kind, id, NULL, name FROM container WHERE key = wanted
    UNION ALL SELECT 'lot', id, NULL, name FROM lot WHERE key = wanted
    LIMIT 1
$$;

-- The items with these folded IDs, each once. One that is unknown or not among `kinds` is refused.
CREATE FUNCTION require_items(keys text[], kinds text[] DEFAULT NULL) RETURNS item[]
LANGUAGE plpgsql AS $$
DECLARE
    items item[];
    unknown text[];
    wrong item;
BEGIN
    SELECT array_agg(DISTINCT known::item) FILTER (WHERE known.kind IS NOT NULL),
           array_agg(key) FILTER (WHERE known.kind IS NULL)
    INTO items, unknown
    FROM unnest(keys) key LEFT JOIN LATERAL find_item(key) known ON true;

    IF unknown IS NOT NULL THEN
        PERFORM fail('not_found',
                     format('%s is not in this database', unknown[1])
                         || and_more(cardinality(unknown))
                         -- The list of refused scans keeps no hints.
                         || CASE WHEN lost_id_hint() IS NULL THEN ''
                                 ELSE '; it may have been lost in the restore' END,
                     coalesce(lost_id_hint(), 'did you mean '
                         || nullif(array_to_string(near_ids(unknown[1]), ' or '), '') || '?'));
    END IF;
    SELECT * INTO wrong FROM unnest(items) WHERE kind <> ALL (kinds) LIMIT 1;
    IF FOUND THEN
        PERFORM fail('refused', format('%s is a %s, not a %s', wrong.name, wrong.kind,
                                       array_to_string(kinds, ' or a ')));
    END IF;
    RETURN coalesce(items, '{}');
END $$;

-- The same for one ID, and quicker when all is well.
CREATE FUNCTION require_item(key text, kinds text[]) RETURNS item
LANGUAGE plpgsql AS $$
DECLARE
    known item;
BEGIN
    SELECT * INTO known FROM find_item(key);
    IF NOT FOUND OR known.kind <> ALL (kinds) THEN
        known := (require_items(ARRAY[key], kinds))[1];
    END IF;
    RETURN known;
END $$;

CREATE FUNCTION and_more(total bigint) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN total > 1 THEN ' (and ' || (total - 1)::text || ' more)' ELSE '' END
$$;

CREATE FUNCTION ids_of(items item[], wanted text) RETURNS bigint[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT id FROM unnest(items) WHERE kind = wanted)
$$;

-- The modules that the items are or hold. A shipment holds what it held on the day.
CREATE FUNCTION serials_of(items item[]) RETURNS text[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    batches integer[] := ARRAY(SELECT id FROM batch WHERE lot_id = ANY (ids_of(items, 'lot')));
    boxes bigint[] := ids_of(items, 'box')
        || ARRAY(SELECT id FROM container WHERE pallet_id = ANY (ids_of(items, 'pallet')));
BEGIN
    RETURN ARRAY(SELECT serial FROM unnest(items) WHERE kind = 'module'
                 UNION SELECT serial FROM module WHERE batch_id = ANY (batches)
                 UNION SELECT serial FROM module WHERE box_id = ANY (boxes)
                 UNION SELECT serial FROM movement
                       WHERE shipment_id = ANY (ids_of(items, 'shipment'))
                 ORDER BY 1);
END $$;
