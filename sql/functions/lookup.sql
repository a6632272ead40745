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
        (SELECT name FROM container WHERE id = e.container_id), place.state,
        (SELECT name FROM container WHERE id = place.box_id),
        (SELECT name FROM container WHERE id = place.pallet_id),
        (SELECT name FROM container WHERE id = place.shipment_id),
        (SELECT name FROM customer
         WHERE id = (SELECT customer_id FROM container
                     WHERE id = coalesce(place.shipment_id, e.container_id))),
        hold_name(e.hold_id), e.reason, e.detail)::event_result))
$$;

CREATE FUNCTION history_json(events bigint[]) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT to_json(ARRAY(SELECT entry FROM event e, event_json(e, NULL) WHERE id = ANY (events)
                         ORDER BY id))
$$;

CREATE FUNCTION holds_json(wanted text) RETURNS json
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN to_json(ARRAY(SELECT json_build_object('id', hold_name(id), 'reason', reason)
                         FROM held JOIN hold ON hold.id = hold_id WHERE serial = wanted ORDER BY id));
END $$;

-- A row for each key: the module that has it as either serial, or else NULL. It is one statement,
-- because starting one costs more than running it for a module.
CREATE FUNCTION look_up_modules(keys text[]) RETURNS SETOF text
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off
SET join_collapse_limit = 1 AS $$
BEGIN
    RETURN QUERY SELECT (
        SELECT concat(
            rtrim(m.description::text, '}'),
            ',"scheme":', to_json(made.scheme),
            ',"customer_scheme":', coalesce(to_json(made.customer_scheme), 'null'),
            ',"fields":', made.fields,
            ',"holds":', CASE WHEN m.held THEN holds_json(m.serial) ELSE '[]' END,
            ',"printed":', coalesce(to_json((SELECT state_now(p) FROM last_print(m.serial) p)), 'null'),
            ',"history":', to_json(ARRAY(
                SELECT entry
                FROM event e
                LEFT JOIN movement place ON place.serial = m.serial AND place.event_id = e.id
                CROSS JOIN event_json(e, place)
                WHERE e.id = ANY (made.event_id || ARRAY(
                    SELECT event_id FROM movement WHERE serial = m.serial
                    UNION ALL SELECT event_id FROM mention WHERE serial = m.serial))
                ORDER BY e.id)),
            '}')
        FROM described_module m JOIN batch made ON made.id = m.batch_id
        WHERE m.serial = coalesce((SELECT serial FROM module WHERE customer_serial = given), given))
    FROM unnest(keys) given;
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
        RETURN look_up_modules(ARRAY[wanted.serial]);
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
