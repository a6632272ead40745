-- Modules, lots and containers as JSON, and in words for refusals.

-- A module as `trace` lists it, with the columns to filter on at the end.
CREATE VIEW module_view AS
SELECT m.serial, m.customer_serial, m.state, lot.model, batch.date, lot.name AS lot,
       box.name AS box, pallet.name AS pallet, shipment.name AS shipment,
       customer.name AS customer, shipment.reference, shipment.shipped_on,
       EXISTS (SELECT FROM held WHERE held.serial = m.serial) AS held, batch.zbd, batch.factory,
       m.batch_id, m.box_id, m.shipment_id, box.pallet_id
FROM module m
JOIN batch ON batch.id = m.batch_id
JOIN lot ON lot.id = batch.lot_id
LEFT JOIN container box ON box.id = m.box_id
LEFT JOIN container pallet ON pallet.id = box.pallet_id
LEFT JOIN container shipment ON shipment.id = m.shipment_id
LEFT JOIN customer ON customer.id = shipment.customer_id;

CREATE TYPE module_result AS (
    kind text, id text, customer_serial text, state text, model text, date date, lot text,
    box text, pallet text, shipment text, customer text, ref text, shipped_on date, held boolean,
    zbd boolean, factory text
);

CREATE FUNCTION module_json(m module_view) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT to_json(ROW('module', m.serial, m.customer_serial, m.state, m.model, m.date, m.lot,
                       m.box, m.pallet, m.shipment, m.customer, m.reference, m.shipped_on, m.held,
                       m.zbd, m.factory)::module_result)
$$;

-- Two JSON objects as one. Unlike jsonb's ||, it keeps the order of the keys.
CREATE FUNCTION joined(first json, second json) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT (left(first::text, -1) || ',' || substr(second::text, 2))::json
$$;

CREATE FUNCTION name_of(wanted bigint) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN (SELECT name FROM container WHERE id = wanted);
END $$;

CREATE FUNCTION customer_of(shipment bigint) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN (SELECT customer.name FROM container JOIN customer ON customer.id = customer_id
            WHERE container.id = shipment);
END $$;

CREATE FUNCTION hold_name(id integer) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT 'H' || id::text
$$;

-- "in box B on pallet P", "with Acme, in shipment S" or "in no box".
CREATE FUNCTION place_in_words(box bigint, shipment bigint) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT coalesce('with ' || customer_of(shipment) || ', in shipment ' || name_of(shipment),
                    'in box ' || name_of(box) || coalesce(
                        ' on pallet ' || name_of((SELECT pallet_id FROM container WHERE id = box)),
                        ''),
                    'in no box')
$$;

-- "by NAME at STATION, 2026-12-20 08:15:02".
CREATE FUNCTION author_in_words(event_id bigint) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT format('by %s at %s, %s', actor, station, to_char(at, 'YYYY-MM-DD HH24:MI:SS'))
    FROM event WHERE id = event_id
$$;

-- The fields that every batch of the lot agrees on.
CREATE FUNCTION lot_fields(lot integer) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT coalesce(json_object_agg(key, value::json ORDER BY place), '{}')
    FROM (SELECT field.key, min(field.value::text) AS value, min(field.place) AS place
          FROM batch, json_each(fields) WITH ORDINALITY field (key, value, place)
          WHERE lot_id = lot
          GROUP BY field.key
          HAVING count(DISTINCT field.value ->> 'code') = 1
             AND count(*) = (SELECT count(*) FROM batch WHERE lot_id = lot)) agreed
$$;

CREATE FUNCTION lot_json(wanted integer) RETURNS json
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT to_json(result) FROM (
        SELECT 'lot' AS kind, lot.name AS id, 'issued' AS state, sum(count) AS count, lot.model,
               min(date) AS date, max(date) AS last_date, bool_and(zbd) AS zbd,
               min(first_serial COLLATE "C") AS first, max(last_serial COLLATE "C") AS last,
               min(first_customer_serial COLLATE "C") AS customer_first,
               max(last_customer_serial COLLATE "C") AS customer_last,
               CASE count(*) WHEN 1 THEN min(fields::text)::json ELSE lot_fields(wanted) END AS fields
        FROM lot JOIN batch ON batch.lot_id = lot.id
        WHERE lot.id = wanted
        GROUP BY lot.id) result);
END $$;

CREATE FUNCTION box_json(box container) RETURNS json
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT to_json(result) FROM (
        SELECT box.kind, box.name AS id, box.state, count(*) AS count, box.capacity, box.model,
               (SELECT zbd FROM batch WHERE id = min(m.batch_id)) AS zbd,
               name_of(box.pallet_id) AS pallet, name_of(box.shipment_id) AS shipment,
               customer_of(box.shipment_id) AS customer,
               coalesce(array_agg(m.serial ORDER BY m.serial), '{}') AS modules
        FROM module m WHERE m.box_id = box.id) result);
END $$;

CREATE FUNCTION pallet_json(pallet container) RETURNS json
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT to_json(result) FROM (
        SELECT pallet.kind, pallet.name AS id, pallet.state,
               coalesce(sum((SELECT count(*) FROM module WHERE box_id = box.id)), 0) AS count,
               pallet.capacity,
               coalesce(pallet.model,
                        CASE count(DISTINCT box.model) WHEN 1 THEN min(box.model) END) AS model,
               name_of(pallet.shipment_id) AS shipment, customer_of(pallet.shipment_id) AS customer,
               coalesce(array_agg(box.name ORDER BY box.key), '{}') AS boxes
        FROM container box WHERE box.pallet_id = pallet.id) result);
END $$;

-- A shipment is described from the history, so a return does not change what it held.
CREATE FUNCTION shipment_json(shipment container) RETURNS json
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT to_json(result) FROM (
        SELECT shipment.kind, shipment.name AS id, shipment.state, count(DISTINCT serial) AS count,
               customer_of(shipment.id) AS customer, shipment.reference AS ref,
               shipment.shipped_on AS date,
               ARRAY(SELECT name_of(id) FROM unnest(array_agg(DISTINCT pallet_id)) id
                     WHERE id IS NOT NULL) AS pallets,
               ARRAY(SELECT name_of(id) FROM unnest(array_agg(DISTINCT box_id)) id
                     WHERE id IS NOT NULL) AS boxes,
               coalesce(array_agg(serial ORDER BY serial) FILTER (WHERE box_id IS NULL), '{}')
                   AS loose_modules
        FROM movement WHERE shipment_id = shipment.id) result);
END $$;

CREATE FUNCTION container_json(wanted bigint) RETURNS json
LANGUAGE plpgsql STABLE AS $$
DECLARE
    c container;
BEGIN
    SELECT * INTO STRICT c FROM container WHERE id = wanted;
    RETURN CASE c.kind WHEN 'box' THEN box_json(c)
                           WHEN 'pallet' THEN pallet_json(c)
                           ELSE shipment_json(c) END;
END $$;
