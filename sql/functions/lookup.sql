-- Everything that is known about one ID.

-- A further member of a JSON object, or NULL for a value that is. That is much quicker than to write
-- the nulls and strip them again.
CREATE FUNCTION member(name text, value anyelement) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT ',"' || name || '":' || to_json(value)::text
$$;

-- One row, of JSON. The other arguments say where the event left a module, if the history is one's.
CREATE FUNCTION describe_event(e event, new_state text DEFAULT NULL, box bigint DEFAULT NULL,
                               pallet bigint DEFAULT NULL, shipment bigint DEFAULT NULL)
RETURNS TABLE (entry text)
LANGUAGE sql STABLE AS $$
    SELECT concat(
        '{"at":', to_json(date_trunc('second', e.at)), member('event', e.kind),
        member('by', e.actor), member('station', e.station), ',"count":', e.count,
        member('container', subject.name), member('state', new_state),
        member('box', CASE box WHEN subject.id THEN subject.name ELSE name_of(box) END),
        member('pallet', CASE pallet WHEN subject.id THEN subject.name ELSE name_of(pallet) END),
        member('shipment', CASE shipment WHEN subject.id THEN subject.name ELSE name_of(shipment) END),
        member('customer',
               customer_of(coalesce(shipment, CASE subject.kind WHEN 'shipment' THEN subject.id END))),
        member('hold', hold_name(e.hold_id)), member('reason', e.reason),
        member('detail', json_strip_nulls(e.detail::json)), '}')
    FROM (SELECT) one LEFT JOIN container subject ON subject.id = e.container_id
$$;

CREATE FUNCTION list_json(entries text[]) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT ('[' || array_to_string(entries, ',') || ']')::json
$$;

CREATE FUNCTION history_json(events bigint[]) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT list_json(ARRAY(SELECT entry FROM event e, describe_event(e) WHERE id = ANY (events)
                           ORDER BY id))
$$;

CREATE FUNCTION holds_json(wanted text) RETURNS json
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN to_json(ARRAY(SELECT json_build_object('id', hold_name(id), 'reason', reason)
                         FROM held JOIN hold ON hold.id = hold_id WHERE serial = wanted ORDER BY id));
END $$;

-- A module's history is the event that made it, its movements and its mentions.
CREATE FUNCTION module_history(wanted text, first_event bigint) RETURNS SETOF text
LANGUAGE sql STABLE AS $$
    SELECT entry
    FROM (SELECT DISTINCT ON (event_id) *
          FROM (SELECT event_id, state, box_id, pallet_id, shipment_id FROM movement
                WHERE serial = wanted
                UNION ALL SELECT event_id, NULL, NULL, NULL, NULL FROM mention WHERE serial = wanted
                UNION ALL SELECT first_event, NULL, NULL, NULL, NULL) concerned
          ORDER BY event_id, state NULLS LAST) once
    JOIN event e ON e.id = event_id
    CROSS JOIN describe_event(e, state, box_id, pallet_id, shipment_id)
    ORDER BY event_id
$$;

-- A row if a module has `key` as either serial: what module_json() says of it, and the rest. It is
-- one statement, since starting one costs more than running it for a module.
CREATE FUNCTION module_lookup(key text) RETURNS SETOF json
LANGUAGE sql STABLE AS $$
    SELECT to_json(result) FROM (
        SELECT 'module' AS kind, m.serial AS id, m.customer_serial, m.state, lot.model, made.date,
               lot.name AS lot, box.name AS box, name_of(box.pallet_id) AS pallet,
               shipment.name AS shipment, customer_of(m.shipment_id) AS customer,
               shipment.reference AS ref, shipment.shipped_on, h.serial IS NOT NULL AS held, made.zbd,
               made.factory, made.scheme, made.customer_scheme, made.fields,
               coalesce(holds_json(h.serial), '[]') AS holds,
               (SELECT state_now(p) FROM last_print(m.serial) p) AS printed,
               list_json(ARRAY(SELECT * FROM module_history(m.serial, made.event_id))) AS history
        FROM (SELECT * FROM module WHERE serial = module_lookup.key
              UNION ALL SELECT * FROM module WHERE customer_serial = module_lookup.key LIMIT 1) m
        JOIN batch made ON made.id = m.batch_id
        JOIN lot ON lot.id = made.lot_id
        LEFT JOIN container box ON box.id = m.box_id
        LEFT JOIN container shipment ON shipment.id = m.shipment_id
        LEFT JOIN LATERAL (SELECT serial FROM held WHERE serial = m.serial LIMIT 1) h ON true) result
$$;

CREATE FUNCTION look_up_module(wanted text) RETURNS json
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off
SET join_collapse_limit = 1 AS $$
BEGIN
    RETURN (SELECT * FROM module_lookup(wanted));
END $$;

-- How many of the modules are in each state now, and how many are held.
CREATE FUNCTION census_json(serials text[]) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'states', (SELECT coalesce(json_object_agg(state, count ORDER BY state), '{}')
                   FROM (SELECT state, count(*) FROM module WHERE serial = ANY (serials)
                         GROUP BY state) states),
        'held_count', (SELECT count(DISTINCT serial) FROM held WHERE serial = ANY (serials)))
$$;

-- NULL when nothing has that ID.
CREATE FUNCTION look_up(key text) RETURNS json
LANGUAGE plpgsql STABLE AS $$
DECLARE
    wanted item;
    summary json;
    events bigint[];
BEGIN
    SELECT * INTO wanted FROM find_item(key);
    IF NOT FOUND THEN
        RETURN NULL;
    ELSIF wanted.kind = 'module' THEN
        RETURN look_up_module(wanted.serial);
    ELSIF wanted.kind = 'lot' THEN
        summary := joined(lot_json(wanted.id::integer),
                          json_build_object('uncertain_labels', uncertain_nameplates(wanted.id)));
        events := ARRAY(SELECT event_id FROM batch WHERE lot_id = wanted.id);
    ELSE
        summary := container_json(wanted.id);
        events := ARRAY(SELECT event_id FROM involvement WHERE container_id = wanted.id);
    END IF;
    IF wanted.kind IN ('box', 'pallet') THEN
        summary := joined(summary, json_build_object('printed', print_state(key)));
    END IF;
    RETURN joined(joined(summary, census_json(serials_of(ARRAY[wanted]))),
                  json_build_object('history', history_json(events)));
END $$;
