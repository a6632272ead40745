-- The database's side of `import`. src/ops/import reads the file and copies what it holds into the
-- temporary tables below; new modules, their movements and holds it copies straight into place.
-- A `number` is the program's own for a row of one of these tables.

CREATE FUNCTION import_begin() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lock_stock(alone => false);
    PERFORM lock_ids(alone => true);
    SET LOCAL work_mem = '64MB';

    -- Rows that may be stored already. Lots and containers go by their keys.
    CREATE TEMPORARY TABLE import_row (
        number bigint, serial text COLLATE "C", customer_serial text COLLATE "C", model text,
        date date, factory text, lot text COLLATE "C", state text,
        held boolean, box text COLLATE "C", pallet text COLLATE "C", shipment text COLLATE "C",
        customer text
    ) ON COMMIT DROP;

    -- Lots and containers that gain `count` modules. `pallet` and `shipment` are numbers too.
    CREATE TEMPORARY TABLE import_item (
        number integer, kind text, key text COLLATE "C", name text, count integer, model text,
        capacity integer, zbd boolean, pallet integer, shipment integer, customer text,
        reference text, shipped_on date
    ) ON COMMIT DROP;

    -- The ID of each of those: `stored` ones are found first, and the others are added.
    CREATE TEMPORARY TABLE import_id (number integer, id bigint, stored boolean) ON COMMIT DROP;

    CREATE TEMPORARY TABLE import_batch (
        number integer, lot_id integer, date date, count integer, zbd boolean, scheme text,
        first_serial text, last_serial text, customer_scheme text, first_customer_serial text,
        last_customer_serial text, fields json
    ) ON COMMIT DROP;
END $$;

CREATE FUNCTION import_counters(prefixes text[]) RETURNS TABLE (number bigint, last bigint)
LANGUAGE sql STABLE AS $$
    SELECT number, last
    FROM unnest(prefixes) WITH ORDINALITY wanted (prefix, number), last_issued(prefix) last
    WHERE last IS NOT NULL
$$;

-- What is said of a stored module that a row contradicts in the column `differs`.
CREATE FUNCTION import_stored_as(wanted text, differs text) RETURNS text
LANGUAGE plpgsql STABLE STRICT AS $$
DECLARE
    m module_view;
BEGIN
    SELECT * INTO STRICT m FROM module_view WHERE serial = wanted;
    RETURN CASE differs
        WHEN 'customer_serial' THEN
            CASE WHEN m.customer_serial IS NULL THEN m.serial || ' is stored with no customer serial'
                 WHEN m.customer_serial = m.serial THEN m.serial || ' is stored with no other serial'
                 ELSE format('%s is stored with the customer serial %s', m.serial, m.customer_serial)
            END
        WHEN 'model' THEN format('%s is stored as model %s', m.serial, m.model)
        WHEN 'date' THEN format('%s is stored as made on %s', m.serial, m.date)
        WHEN 'lot' THEN format('%s is stored in lot %s', m.serial, m.lot)
        WHEN 'factory' THEN format('%s is stored with %s', m.serial,
                                   coalesce('factory ' || m.factory, 'no factory'))
        WHEN 'held' THEN format('%s is stored, and has never been on hold', m.serial)
        ELSE format('%s is stored as %s, %s, and has never been where this row puts it', m.serial,
                    m.state, place_in_words(m.box_id, m.shipment_id))
    END;
END $$;

-- The rows whose module is stored, with the first column in which each contradicts it, if any. A
-- row may leave things out, and may show the module as it once was: it has moved on since the
-- file was first imported.
CREATE FUNCTION import_compare_rows()
RETURNS TABLE (number bigint, differs text, message text, hint text)
LANGUAGE plpgsql AS $$
#variable_conflict use_column
BEGIN
    ANALYZE import_row (number);
    RETURN QUERY
    WITH compared AS MATERIALIZED (
        SELECT r.number, m.serial, CASE
            WHEN r.customer_serial IS NOT NULL
                 AND (r.customer_serial IS DISTINCT FROM m.customer_serial
                      OR r.serial NOT IN (m.serial, m.customer_serial)) THEN 'customer_serial'
            WHEN r.model <> lot.model THEN 'model'
            -- A serial that tells only the week or the month leaves the day open.
            WHEN abs(batch.date - r.date) > 31 THEN 'date'
            WHEN r.lot <> lot.key THEN 'lot'
            WHEN r.factory <> coalesce(batch.factory, '') THEN 'factory'
            WHEN r.state <> 'issued' AND NOT EXISTS (
                SELECT FROM movement v
                WHERE v.serial = m.serial AND v.state = r.state
                  AND (r.box IS NULL OR r.box = (SELECT key FROM container WHERE id = v.box_id))
                  AND (r.pallet IS NULL
                       OR r.pallet = (SELECT key FROM container WHERE id = v.pallet_id))
                  AND (r.customer IS NULL OR (
                      SELECT customer.key = customer_key(r.customer)
                             AND s.key = coalesce(r.shipment, s.key)
                      FROM container s JOIN customer ON customer.id = s.customer_id
                      WHERE s.id = v.shipment_id)))
            THEN CASE r.state WHEN 'packed' THEN 'box' WHEN 'shipped' THEN 'customer' ELSE 'state' END
            WHEN r.held AND NOT EXISTS (
                SELECT FROM mention JOIN event ON event.id = mention.event_id
                WHERE mention.serial = m.serial AND event.hold_id IS NOT NULL OFFSET 0) THEN 'held'
            END AS differs
        FROM import_row r
        CROSS JOIN LATERAL (SELECT * FROM module WHERE serial = r.serial
                            UNION ALL SELECT * FROM module WHERE customer_serial = r.customer_serial
                            LIMIT 1) m
        JOIN batch ON batch.id = m.batch_id
        JOIN lot ON lot.id = batch.lot_id
    )
    SELECT number, differs, import_stored_as(serial, differs),
           CASE WHEN differs IS NOT NULL
                THEN 'import never changes a stored module: correct the row, or leave it out' END
    FROM compared ORDER BY number;
END $$;

-- Why a stored container cannot take the new modules of `item`, or NULL. A history may come in
-- several files, so one that an import made can, as long as it is still where the file has it.
CREATE FUNCTION import_objection(item record, c container, pallet bigint, shipment bigint)
RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN format('%s %s is already stored, ', c.kind, c.name) || CASE
        WHEN (SELECT kind FROM event WHERE id = (SELECT min(event_id) FROM involvement
                                                 WHERE container_id = c.id)) <> 'import'
            THEN 'and was not imported'
        WHEN c.kind = 'shipment' THEN CASE
            WHEN customer_key(item.customer) <> (SELECT key FROM customer WHERE id = c.customer_id)
                THEN 'for ' || customer_of(c.id)
            WHEN item.shipped_on <> c.shipped_on THEN 'with the date ' || c.shipped_on::text
            WHEN item.reference <> c.reference THEN 'with the reference ' || c.reference END
        WHEN (item.shipment IS NULL) <> (c.shipment_id IS NULL)
             OR shipment IS DISTINCT FROM c.shipment_id
            THEN coalesce('in shipment ' || name_of(c.shipment_id), 'and is not shipped')
        WHEN c.kind = 'pallet' THEN
            CASE WHEN c.capacity IS NOT NULL THEN 'and has been repacked since' END
        WHEN (item.pallet IS NULL) <> (c.pallet_id IS NULL) OR pallet IS DISTINCT FROM c.pallet_id
            THEN coalesce('on pallet ' || name_of(c.pallet_id), 'on no pallet')
        WHEN item.model <> c.model THEN 'for ' || c.model
        WHEN places_taken(c) + item.count > c.capacity
            THEN format('with %s of %s, so it has no room for %s more', places_taken(c), c.capacity,
                        item.count)
        WHEN EXISTS (SELECT FROM module JOIN batch ON batch.id = batch_id
                     WHERE box_id = c.id AND zbd <> item.zbd) THEN 'with the other grade'
        WHEN c.state = 'open' THEN 'and has been opened since'
    END;
END $$;

-- The items whose key is taken: by what, why that is in the way if it is, and how it is spelt.
CREATE FUNCTION import_compare_items()
RETURNS TABLE (number integer, id bigint, message text, hint text, name text)
LANGUAGE plpgsql AS $$
#variable_conflict use_column
BEGIN
    ANALYZE import_item (kind, key, number);
    -- new_id() has 99,999 a day.
    IF (SELECT count(*) FROM import_item WHERE key IS NULL) > 50000 THEN
        PERFORM fail('limit', 'the file has more than the limit of 50000 shipments without an ID',
                     'add a shipment column, or call the reference that: --columns ref=shipment');
    END IF;
    INSERT INTO import_id
    SELECT i.number, taken.id, true
    FROM import_item i
    JOIN (SELECT id, key FROM container
          UNION ALL SELECT id, key FROM lot
          UNION ALL SELECT 0, serial FROM module
                    WHERE serial BETWEEN (SELECT min(key) FROM import_item)
                                     AND (SELECT max(key) FROM import_item)
          UNION ALL SELECT 0, customer_serial FROM module
                    WHERE customer_serial BETWEEN (SELECT min(key) FROM import_item)
                                              AND (SELECT max(key) FROM import_item)
                      AND customer_serial <> serial) taken ON taken.key = i.key;
    ANALYZE import_id;
    PERFORM FROM container
    WHERE key IN (SELECT key FROM import_item JOIN import_id USING (number))
    ORDER BY id FOR NO KEY UPDATE;

    RETURN QUERY
    SELECT i.number, own.id,
           CASE WHEN found.kind <> i.kind
                    THEN format('%s is already the ID of a %s', i.name, found.kind)
                WHEN i.kind = 'lot'
                    THEN (SELECT format('lot %s is already stored, for %s', name, model) FROM lot
                          WHERE id = own.id AND model <> i.model)
                ELSE import_objection(i, (SELECT c FROM container c WHERE id = own.id), pallet.id,
                                      shipment.id) END,
           CASE WHEN i.kind IN ('box', 'pallet')
                THEN format('if the file means another %s, give it another ID, or use --%s-prefix',
                            i.kind, i.kind)
                ELSE format('if the file means another %s, give it another ID', i.kind) END,
           found.name
    FROM import_item i
    JOIN import_id own USING (number)
    LEFT JOIN import_id pallet ON pallet.number = i.pallet
    LEFT JOIN import_id shipment ON shipment.number = i.shipment
    CROSS JOIN LATERAL find_item(i.key) found
    ORDER BY i.number;
END $$;

-- Gives an ID to each lot and shipment that the file does not name.
CREATE FUNCTION import_name_items() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    WHILE EXISTS (SELECT FROM import_item WHERE key IS NULL) LOOP
        WITH made AS (SELECT number, new_id(kind) AS id
                      FROM (SELECT * FROM import_item WHERE key IS NULL ORDER BY number) unnamed)
        UPDATE import_item SET key = made.id, name = made.id
        FROM made
        WHERE made.number = import_item.number
          AND NOT EXISTS (SELECT FROM import_item taken WHERE taken.key = made.id);
    END LOOP;
END $$;

-- Adds the lots, customers and containers that are not stored, and returns their IDs.
CREATE FUNCTION import_store_items() RETURNS TABLE (number integer, id bigint, name text)
LANGUAGE plpgsql AS $$
#variable_conflict use_column
DECLARE
    lot_ids regclass := pg_get_serial_sequence('lot', 'id');
    container_ids regclass := pg_get_serial_sequence('container', 'id');
BEGIN
    PERFORM import_name_items();
    INSERT INTO import_id
    SELECT number, nextval(CASE kind WHEN 'lot' THEN lot_ids ELSE container_ids END), false
    FROM import_item WHERE number NOT IN (SELECT number FROM import_id);
    ANALYZE import_id;

    INSERT INTO lot (id, key, name, model)
    SELECT id, key, name, model FROM import_item JOIN import_id USING (number)
    WHERE kind = 'lot' AND NOT stored;

    INSERT INTO customer (key, name)
    SELECT DISTINCT ON (1) customer_key(customer), customer FROM import_item
    WHERE kind = 'shipment' ORDER BY 1, number
    ON CONFLICT (key) DO NOTHING;

    INSERT INTO container (id, kind, key, name, model, capacity, state, pallet_id, shipment_id,
                           customer_id, reference, shipped_on)
    SELECT own.id, kind, i.key, i.name, model, capacity,
           CASE WHEN kind = 'shipment' OR i.shipment IS NOT NULL THEN 'shipped' ELSE 'closed' END,
           pallet.id, shipment.id, customer.id, reference, shipped_on
    FROM import_item i
    JOIN import_id own USING (number)
    LEFT JOIN import_id pallet ON pallet.number = i.pallet
    LEFT JOIN import_id shipment ON shipment.number = i.shipment
    LEFT JOIN customer ON customer.key = customer_key(i.customer)
    WHERE kind <> 'lot' AND NOT own.stored;

    RETURN QUERY SELECT number, id, CASE WHEN kind IN ('lot', 'shipment') THEN name END
                 FROM import_item JOIN import_id USING (number);
END $$;

CREATE FUNCTION import_record(file text, modules bigint) RETURNS bigint
LANGUAGE plpgsql AS $$
BEGIN
    RETURN record_event('import', modules, detail => jsonb_build_object('file', file),
                        others => ARRAY(SELECT id FROM import_item JOIN import_id USING (number)
                                        WHERE kind <> 'lot'));
END $$;

CREATE FUNCTION import_store_batches(event bigint) RETURNS TABLE (number integer, id bigint)
LANGUAGE plpgsql AS $$
#variable_conflict use_column
DECLARE
    ids regclass := pg_get_serial_sequence('batch', 'id');
BEGIN
    RETURN QUERY
    WITH numbered AS (SELECT nextval(ids) AS id, * FROM import_batch), added AS (
        INSERT INTO batch (id, lot_id, event_id, date, count, zbd, scheme, customer_scheme,
                           first_serial, last_serial, first_customer_serial, last_customer_serial,
                           fields)
        SELECT id, lot_id, event, date, count, zbd, scheme, customer_scheme, first_serial,
               last_serial, first_customer_serial, last_customer_serial, fields
        FROM numbered
    )
    SELECT number, id FROM numbered;
END $$;

-- It does not settle a restore: the file may not have every label that was printed.
CREATE FUNCTION import_move_counters(prefixes text[], numbers bigint[]) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO counter (prefix, last) SELECT * FROM unnest(prefixes, numbers)
    ON CONFLICT (prefix) DO UPDATE SET last = greatest(counter.last, excluded.last)
$$;

-- One hold covers all the rows that a file marks as held.
CREATE FUNCTION import_new_hold(file text) RETURNS integer
LANGUAGE sql AS $$
    INSERT INTO hold (reason, selection)
    VALUES ('marked as held in ' || file, jsonb_build_object('file', file))
    RETURNING id
$$;

CREATE FUNCTION import_record_hold(new_hold integer) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    serials text[] := ARRAY(SELECT serial FROM held WHERE hold_id = new_hold);
BEGIN
    PERFORM record_mention(record_event('hold', cardinality(serials), hold => new_hold,
                                        reason => (SELECT reason FROM hold WHERE id = new_hold)),
                           serials);
END $$;
