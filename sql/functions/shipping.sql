-- Shipping, returning and scrapping.

-- The caller holds the stock lock alone.
CREATE FUNCTION open_shipment(customer_name text, reference text) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    new_name text := new_id('shipment');
    recipient integer := (SELECT id FROM customer WHERE key = customer_key(customer_name));
    opened bigint;
BEGIN
    IF recipient IS NULL THEN
        INSERT INTO customer (key, name) VALUES (customer_key(customer_name), customer_name)
        RETURNING id INTO recipient;
    END IF;
    INSERT INTO container (kind, state, key, name, customer_id, reference, shipped_on)
    VALUES ('shipment', 'shipped', new_name, new_name, recipient, reference, work_time()::date)
    RETURNING id INTO opened;
    RETURN opened;
END $$;

-- Nothing may leave from inside something that stays, or unfinished.
CREATE FUNCTION require_ready_to_ship(items item[], boxes bigint[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    pallets bigint[] := ids_of(items, 'pallet');
    c container;
    m module;
BEGIN
    FOR m IN SELECT * FROM module WHERE serial = ANY (ARRAY(SELECT serial FROM unnest(items))) LOOP
        IF m.shipment_id IS NOT NULL OR (m.box_id IS NOT NULL AND m.box_id <> ALL (boxes)) THEN
            PERFORM refuse_elsewhere(m, 'ship the whole box, or `lotmark unpack` the module first');
        END IF;
    END LOOP;
    FOR c IN SELECT * FROM container WHERE id = ANY (pallets || ids_of(items, 'box')) ORDER BY id
    LOOP
        PERFORM require_not_shipped(c);
        IF c.pallet_id IS NOT NULL AND c.pallet_id <> ALL (pallets) THEN
            PERFORM fail('refused', format('box %s is on pallet %s', c.name, name_of(c.pallet_id)),
                         'ship the whole pallet, or `lotmark unpack` the box first');
        ELSIF places_taken(c) = 0 THEN
            PERFORM fail('refused', format('%s %s is empty', c.kind, c.name));
        ELSIF c.capacity IS NOT NULL THEN -- a pallet with none is as full as it gets
            PERFORM require_closed(c);
        END IF;
    END LOOP;
END $$;

-- The caller holds the stock lock alone.
CREATE FUNCTION ship_items(items item[], shipment bigint) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    pallets bigint[] := ids_of(items, 'pallet');
    boxes bigint[] := ids_of(items, 'box')
        || ARRAY(SELECT id FROM container WHERE pallet_id = ANY (pallets));
    serials text[] := serials_of(items);
BEGIN
    PERFORM require_free(serials), require_no_strays(boxes), require_ready_to_ship(items, boxes);
    UPDATE container SET state = 'shipped', shipment_id = shipment WHERE id = ANY (pallets || boxes);
    UPDATE module SET state = 'shipped', shipment_id = shipment WHERE serial = ANY (serials);
    PERFORM record_movement(record_event('ship', cardinality(serials), shipment, pallets || boxes),
                            serials);
END $$;

CREATE FUNCTION ship(keys text[], customer_name text, reference text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    items item[] := require_items(keys, '{module, box, pallet}');
    shipment bigint;
BEGIN
    PERFORM lock_stock(alone => true);
    shipment := open_shipment(customer_name, reference);
    PERFORM ship_items(items, shipment);
    RETURN joined(container_json(shipment), json_build_object('warnings', shipping_warnings()));
END $$;

-- The modules of the items that are still with the customer. An item that has none is refused.
CREATE FUNCTION serials_at_customer(items item[]) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    one item;
    away text[];
    serials text[] := '{}';
BEGIN
    FOREACH one IN ARRAY items LOOP
        away := ARRAY(SELECT serial FROM module
                      WHERE serial = ANY (serials_of(ARRAY[one])) AND state = 'shipped'
                        AND (one.kind <> 'shipment' OR shipment_id = one.id));
        IF cardinality(away) = 0 THEN
            PERFORM fail('refused', coalesce(
                (SELECT format('%s is with no customer: it is %s, and %s', serial, state,
                               place_in_words(box_id, NULL))
                 FROM module WHERE serial = one.serial),
                format('no module of %s %s is with a customer', one.kind, one.name)));
        END IF;
        serials := serials || away;
    END LOOP;
    RETURN serials;
END $$;

-- Modules come back loose, to be inspected and packed afresh. Returns each shipment concerned.
CREATE FUNCTION return_modules(keys text[], reason text) RETURNS SETOF json
LANGUAGE plpgsql AS $$
DECLARE
    items item[] := require_items(keys, '{module, box, pallet, shipment}');
    serials text[];
    back record;
BEGIN
    PERFORM lock_stock(alone => true);
    serials := serials_at_customer(items);
    FOR back IN SELECT m.shipment_id, array_agg(serial ORDER BY serial) AS serials,
                       array_agg(box_id) || array_agg(pallet_id) AS containers
                FROM module m LEFT JOIN container box ON box.id = box_id
                WHERE serial = ANY (serials) GROUP BY m.shipment_id ORDER BY m.shipment_id
    LOOP
        UPDATE module SET state = 'returned', box_id = NULL, shipment_id = NULL
        WHERE serial = ANY (back.serials);
        PERFORM record_movement(record_event('return', cardinality(back.serials), back.shipment_id,
                                             back.containers, reason), back.serials);
        RETURN NEXT joined(container_json(back.shipment_id),
                           json_build_object('returned', back.serials));
    END LOOP;
END $$;

-- A scrapped module stays in its box, and so stops it, until someone takes it out.
CREATE FUNCTION scrap(keys text[], reason text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    items item[] := require_items(keys, '{module, box, pallet, lot}');
    named text[];
    serials text[];
    boxes bigint[];
BEGIN
    PERFORM lock_stock(alone => true);
    named := serials_of(items);
    PERFORM refuse_elsewhere(m, NULL) FROM module m WHERE serial = ANY (named) AND state = 'shipped';
    serials := ARRAY(SELECT serial FROM module WHERE serial = ANY (named) AND state <> 'scrapped');
    IF cardinality(serials) = 0 THEN
        PERFORM fail('refused', CASE cardinality(named)
            WHEN 0 THEN 'there is no module in it to scrap'
            ELSE format('%s%s is scrapped already', named[1], and_more(cardinality(named))) END);
    END IF;
    boxes := ARRAY(SELECT DISTINCT box_id FROM module
                   WHERE serial = ANY (serials) AND box_id IS NOT NULL ORDER BY box_id);
    UPDATE module SET state = 'scrapped' WHERE serial = ANY (serials);
    PERFORM record_movement(record_event('scrap', cardinality(serials), NULL, boxes, reason), serials);
    RETURN json_build_object('kind', 'scrap', 'count', cardinality(serials), 'reason', reason,
                             'boxes', ARRAY(SELECT name_of(unnest(boxes))));
END $$;

-- Opens the cursor `results` on what a shipment held on the day, and returns the shipment.
CREATE FUNCTION open_packing_list(key text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    wanted bigint := (require_item(key, '{shipment}')).id;
    results refcursor := 'results';
BEGIN
    OPEN results NO SCROLL FOR
        SELECT to_json(line) FROM (
            SELECT row_number() OVER packing AS item, 'module' AS kind, m.serial AS id,
                   m.customer_serial, m.model, m.date, m.lot, box.name AS box,
                   pallet.name AS pallet, m.zbd
            FROM (SELECT DISTINCT ON (serial) * FROM movement WHERE shipment_id = wanted
                  ORDER BY serial, event_id DESC) sent
            JOIN module_view m USING (serial)
            LEFT JOIN container box ON box.id = sent.box_id
            LEFT JOIN container pallet ON pallet.id = sent.pallet_id
            WINDOW packing AS (ORDER BY pallet.key, box.key, m.serial)
            ORDER BY item) line;
    RETURN container_json(wanted);
END $$;
