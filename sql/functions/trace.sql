-- Listing the modules of a selection, and summing up where they are.

-- Opens the cursor `results` on the modules, in the order of their issue: at most `most` (NULL for
-- all) of those that come after the module `after` (NULL for the start).
CREATE FUNCTION open_trace(selection jsonb, after text, most bigint) RETURNS void
LANGUAGE plpgsql SET cursor_tuple_fraction = 1 AS $$
DECLARE
    results refcursor := 'results';
    condition text := selection_condition(selection);
BEGIN
    IF after IS NOT NULL THEN
        after := (require_item(after, '{module}')).serial;
        condition := condition || (
            SELECT format(' AND m.batch_id >= %1$s AND (m.batch_id > %1$s OR m.serial > %2$L)',
                          batch_id, serial)
            FROM module WHERE serial = after);
    END IF;
    OPEN results NO SCROLL FOR EXECUTE format(
        'SELECT module_json(m) FROM module_view m WHERE %s ORDER BY m.batch_id, m.serial LIMIT %L',
        condition, most);
END $$;

-- Modules that are in one state and place. A shipped module's box is left out.
CREATE TYPE tally AS (state text, box_id bigint, shipment_id bigint, count bigint, held bigint);

CREATE FUNCTION customers_json(tallies tally[]) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT to_json(ARRAY(
        SELECT json_build_object(
                   'customer', customer.name, 'count', sum(t.count),
                   'shipments', array_agg(json_build_object(
                       'id', shipment.name, 'ref', reference, 'date', shipped_on, 'count', t.count)
                       ORDER BY shipped_on, shipment.id))
        FROM unnest(tallies) t
        JOIN container shipment ON shipment.id = t.shipment_id
        JOIN customer ON customer.id = shipment.customer_id
        GROUP BY customer.id ORDER BY sum(t.count) DESC, customer.name))
$$;

CREATE FUNCTION plant_json(tallies tally[]) RETURNS json
LANGUAGE sql STABLE AS $$
    WITH box AS (
        SELECT box.name, pallet.name AS pallet, sum(count) AS count, sum(held) AS held
        FROM unnest(tallies) t
        JOIN container box ON box.id = t.box_id
        LEFT JOIN container pallet ON pallet.id = box.pallet_id
        GROUP BY box.id, pallet.id)
    SELECT json_build_object(
        'pallets', ARRAY(SELECT json_build_object('id', pallet, 'count', sum(count),
                                                  'boxes', count(*), 'held', sum(held))
                         FROM box WHERE pallet IS NOT NULL GROUP BY pallet ORDER BY pallet),
        'boxes', ARRAY(SELECT json_build_object('id', name, 'pallet', pallet, 'count', count,
                                                'held', held)
                       FROM box ORDER BY pallet, name))
$$;

CREATE FUNCTION summary_json(condition text) RETURNS json
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    tallies tally[];
BEGIN
    EXECUTE format($sql$
        SELECT ARRAY(SELECT ROW(state, box, shipment_id, count(*), count(held.serial))::tally
                     FROM (SELECT serial, state, shipment_id,
                                  CASE WHEN shipment_id IS NULL THEN box_id END AS box
                           FROM module m WHERE %s) chosen
                     LEFT JOIN LATERAL (SELECT serial FROM held WHERE serial = chosen.serial LIMIT 1)
                         held ON true
                     GROUP BY state, box, shipment_id)$sql$, condition)
    INTO tallies;
    RETURN joined((
        SELECT json_build_object(
            'count', coalesce(sum(count), 0), 'held_count', coalesce(sum(held), 0),
            'states', (SELECT coalesce(json_object_agg(state, count ORDER BY state), '{}')
                       FROM (SELECT state, sum(count) AS count FROM unnest(tallies) GROUP BY state) s),
            'shipped', coalesce(sum(count) FILTER (WHERE place = 'customer'), 0),
            'in_plant', coalesce(sum(count) FILTER (WHERE place IN ('box', 'loose')), 0),
            'loose', coalesce(sum(count) FILTER (WHERE place = 'loose'), 0),
            'scrapped', coalesce(sum(count) FILTER (WHERE place = 'scrap'), 0),
            'customers', customers_json(tallies))
        -- A scrapped module that is still in its box is in the plant: someone has to take it out.
        FROM unnest(tallies),
             LATERAL (SELECT CASE WHEN shipment_id IS NOT NULL THEN 'customer'
                                  WHEN box_id IS NOT NULL THEN 'box'
                                  WHEN state = 'scrapped' THEN 'scrap'
                                  ELSE 'loose' END) found (place)), plant_json(tallies));
END $$;

CREATE FUNCTION trace_summary(selection jsonb) RETURNS json
LANGUAGE sql AS $$
    SELECT joined(json_build_object('kind', 'summary', 'unknown_count', unknown_count(selection)),
                  summary_json(selection_condition(selection)))
$$;
