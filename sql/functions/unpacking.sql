-- Taking modules out of boxes and boxes off pallets. What was opened for that stays open.

CREATE FUNCTION take_off_pallet(pallet bigint, boxes bigint[], reason text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    serials text[] := ARRAY(SELECT serial FROM module WHERE box_id = ANY (boxes));
BEGIN
    UPDATE container SET pallet_id = NULL WHERE id = ANY (boxes);
    UPDATE container SET state = 'open' WHERE id = pallet;
    PERFORM record_movement(record_event('unpack', cardinality(serials), pallet, boxes, reason),
                            serials);
    RETURN joined(container_json(pallet),
                  json_build_object('removed', ARRAY(SELECT name_of(unnest(boxes))),
                                    'label_void', record_void_label(pallet)));
END $$;

-- A module that once came back from a customer is `returned` again when it is loose.
CREATE FUNCTION take_out_of_box(box bigint, serials text[], reason text) RETURNS json
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE module m
    SET box_id = NULL,
        state = CASE WHEN state = 'scrapped' THEN state
                     WHEN EXISTS (SELECT FROM movement
                                  WHERE serial = m.serial AND state = 'returned') THEN 'returned'
                     ELSE 'issued' END
    WHERE serial = ANY (serials);
    UPDATE container SET state = 'open' WHERE id = box;
    PERFORM record_movement(record_event('unpack', cardinality(serials), box, '{}', reason),
                            serials);
    RETURN joined(container_json(box),
                  json_build_object('removed', serials, 'label_void', record_void_label(box)));
END $$;

CREATE FUNCTION require_packed(items item[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    m module;
    c container;
BEGIN
    FOR m IN SELECT * FROM module WHERE serial = ANY (ARRAY(SELECT serial FROM unnest(items))) LOOP
        IF m.shipment_id IS NOT NULL THEN
            PERFORM refuse_elsewhere(m, NULL);
        ELSIF m.box_id IS NULL THEN
            PERFORM fail('refused', format('%s is in no box', m.serial));
        END IF;
    END LOOP;
    FOR c IN SELECT * FROM container
             WHERE id = ANY (ids_of(items, 'box') || ids_of(items, 'pallet')) LOOP
        PERFORM require_not_shipped(c);
        IF places_taken(c) = 0 THEN
            PERFORM fail('refused', format('%s %s is empty', c.kind, c.name));
        END IF;
    END LOOP;
END $$;

-- A module leaves its box, which leaves its pallet. A box on a pallet leaves the pallet. Any other
-- box, or a pallet, is emptied. Returns each container that lost something.
CREATE FUNCTION unpack(keys text[], reason text) RETURNS SETOF json
LANGUAGE plpgsql AS $$
DECLARE
    items item[] := require_items(keys, '{module, box, pallet}');
    leaving text[];
    opened bigint[];
    source record;
BEGIN
    PERFORM lock_stock(alone => true);
    PERFORM require_packed(items);
    leaving := ARRAY(SELECT serial FROM unnest(items) WHERE kind = 'module')
        || ARRAY(SELECT serial FROM module
                 WHERE box_id = ANY (ARRAY(SELECT id FROM container
                                           WHERE id = ANY (ids_of(items, 'box'))
                                             AND pallet_id IS NULL)));
    opened := ARRAY(SELECT DISTINCT box_id FROM module WHERE serial = ANY (leaving));

    FOR source IN SELECT pallet_id, array_agg(id ORDER BY id) AS boxes FROM container
                  WHERE pallet_id = ANY (ids_of(items, 'pallet'))
                     OR (id = ANY (opened || ids_of(items, 'box')) AND pallet_id IS NOT NULL)
                  GROUP BY pallet_id ORDER BY pallet_id
    LOOP
        RETURN NEXT take_off_pallet(source.pallet_id, source.boxes, reason);
    END LOOP;
    FOR source IN SELECT box_id, array_agg(serial ORDER BY serial) AS serials FROM module
                  WHERE serial = ANY (leaving) GROUP BY box_id ORDER BY box_id
    LOOP
        RETURN NEXT take_out_of_box(source.box_id, source.serials, reason);
    END LOOP;
END $$;
