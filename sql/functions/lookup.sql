-- Everything that is known about one ID.

CREATE TYPE event_result AS (
    at timestamptz, event text, by text, station text, count integer, container text, state text,
    box text, pallet text, shipment text, customer text, hold text, reason text, detail jsonb
);

-- One row. `place` says where the event left a module, and is NULL for any other history.
CREATE FUNCTION event_json(e event, place movement) RETURNS TABLE (entry json)
LANGUAGE sql STABLE AS $$
    SELECT json_strip_nulls(to_json(ROW(
        date_trunc('second', e.at), e.kind, e.actor, e.station, e.count,
        subject.name, place.state,
        CASE WHEN place.box_id = subject.id THEN subject.name ELSE name_of(place.box_id) END,
        CASE WHEN place.pallet_id = subject.id THEN subject.name ELSE name_of(place.pallet_id) END,
        CASE WHEN place.shipment_id = subject.id THEN subject.name
             ELSE name_of(place.shipment_id) END,
        customer_of(coalesce(place.shipment_id, CASE subject.kind WHEN 'shipment' THEN subject.id END)),
        hold_name(e.hold_id), e.reason, e.detail)::event_result))
    FROM (SELECT) one LEFT JOIN container subject ON subject.id = e.container_id
$$;

CREATE FUNCTION history_json(events bigint[]) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT to_json(ARRAY(SELECT entry FROM event e, event_json(e, NULL) WHERE id = ANY (events)
                         ORDER BY id))
$$;

CREATE FUNCTION holds_json(wanted text) RETURNS json
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN to_json(ARRAY(SELECT json_build_object('id', hold_name(id), 'reason', reason)
                         FROM held JOIN hold ON hold.id = hold_id WHERE serial = wanted ORDER BY id));
END $$;

-- A module's history is the event that made it, its movements and its mentions.
CREATE FUNCTION module_history(wanted text, first_event bigint) RETURNS SETOF json
LANGUAGE sql STABLE AS $$
    SELECT entry
    FROM (SELECT DISTINCT ON (event_id) *
          FROM (SELECT event_id, place FROM movement place WHERE serial = wanted
                UNION ALL SELECT event_id, NULL FROM mention WHERE serial = wanted
                UNION ALL SELECT first_event, NULL) concerned
          ORDER BY event_id, (place).state NULLS LAST) once
    JOIN event e ON e.id = event_id
    CROSS JOIN event_json(e, place)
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
               ARRAY(SELECT * FROM module_history(m.serial, made.event_id)) AS history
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
        summary := lot_json(wanted.id::integer);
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
