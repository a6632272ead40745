-- Opening, filling and closing boxes and pallets.

-- A module with what decides whether it may be packed. Locking a row of this locks only the module.
CREATE VIEW candidate AS
SELECT serial, box_id, shipment_id,
       state = 'scrapped' OR (SELECT true FROM held WHERE held.serial = m.serial LIMIT 1) IS NOT NULL
           AS blocked,
       (SELECT zbd FROM batch WHERE id = batch_id),
       (SELECT model FROM lot WHERE id = (SELECT lot_id FROM batch WHERE id = batch_id))
FROM module m;

CREATE FUNCTION open_container(kind text, model text, capacity integer) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    new_name text := new_id(kind);
    opened bigint;
BEGIN
    INSERT INTO container (kind, state, key, name, model, capacity)
    VALUES (kind, 'open', new_name, new_name, model, capacity)
    RETURNING id INTO opened;
    PERFORM record_event('open', 0, opened);
    RETURN opened;
END $$;

CREATE FUNCTION lock_container(key text) RETURNS container
LANGUAGE plpgsql AS $$
DECLARE
    wanted item := require_item(key, '{box, pallet}');
    locked container;
BEGIN
    PERFORM lock_stock(alone => false);
    SELECT * INTO STRICT locked FROM container WHERE id = wanted.id FOR NO KEY UPDATE;
    RETURN locked;
END $$;

-- Modules in a box, or boxes on a pallet.
CREATE FUNCTION places_taken(c container) RETURNS bigint
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF c.kind = 'box' THEN
        RETURN (SELECT count(*) FROM module WHERE box_id = c.id);
    END IF;
    RETURN (SELECT count(*) FROM container WHERE pallet_id = c.id);
END $$;

CREATE FUNCTION modules_in(wanted bigint) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT serial FROM module
                 WHERE box_id = ANY (wanted || ARRAY(SELECT id FROM container
                                                     WHERE pallet_id = wanted)));
END $$;

CREATE FUNCTION mark_closed(c container) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE container SET state = 'closed' WHERE id = c.id;
    PERFORM record_event('close', cardinality(modules_in(c.id)), c.id);
END $$;

CREATE FUNCTION require_not_shipped(c container) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF c.state = 'shipped' THEN
        PERFORM fail('refused',
                     format('%s %s is %s', c.kind, c.name, place_in_words(NULL, c.shipment_id)),
                     'if its modules came back, `lotmark return` records that');
    END IF;
END $$;

-- Returns how many places will be taken.
CREATE FUNCTION require_room(c container, arriving bigint) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    taken bigint := places_taken(c);
BEGIN
    IF c.state <> 'open' THEN
        PERFORM require_not_shipped(c);
        PERFORM fail('refused',
                     format('%s %s is %s with %s: closed %s', c.kind, c.name,
                            CASE taken WHEN c.capacity THEN 'full' ELSE 'closed' END,
                            concat_ws(' of ', taken, c.capacity),
                            author_in_words((SELECT max(event_id)
                                             FROM involvement JOIN event ON event.id = event_id
                                             WHERE involvement.container_id = c.id
                                               AND kind IN ('close', 'import')))),
                     format('open another with `lotmark %s open`', c.kind));
    ELSIF taken + arriving > c.capacity THEN
        PERFORM fail('refused',
                     format('%s %s holds %s of %s, so it has room for %s, not %s', c.kind, c.name,
                            taken, c.capacity, c.capacity - taken, arriving),
                     format('pack fewer, and put the rest in another %s', c.kind));
    END IF;
    RETURN taken + arriving;
END $$;

-- Refuses if any of the modules is scrapped or held, saying where it sits.
CREATE FUNCTION require_free(serials text[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    blocked module[] := ARRAY(
        SELECT (SELECT m FROM module m WHERE m.serial = c.serial) FROM candidate c
        WHERE serial = ANY (serials) AND c.blocked ORDER BY serial);
    first module := blocked[1];
BEGIN
    IF cardinality(blocked) = 0 THEN
        RETURN;
    END IF;
    PERFORM fail('refused',
                 (SELECT string_agg(format('%s is %s, and is %s', m.serial,
                             CASE m.state WHEN 'scrapped' THEN 'scrapped' ELSE 'on hold ' ||
                                 (SELECT string_agg(format('%s (%s)', hold_name(id), reason),
                                                    ' and ' ORDER BY id)
                                  FROM held JOIN hold ON hold.id = hold_id
                                  WHERE held.serial = m.serial) END,
                             place_in_words(m.box_id, m.shipment_id)), E'\n  ')
                  FROM unnest(blocked[1:5]) m) || and_more(cardinality(blocked) - 4),
                 concat_ws(', or ',
                           CASE WHEN first.box_id IS NULL THEN 'set it aside'
                                ELSE 'take it out with `lotmark unpack`' END,
                           CASE WHEN first.state <> 'scrapped' THEN 'have it released' END));
END $$;

-- A module that was packed offline and then refused is in the real box, though not in its record.
CREATE FUNCTION require_no_strays(boxes bigint[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM fail('refused',
                 format('box %s may hold %s, which was scanned offline and then refused: %s',
                        name_of(box_id), stray, message),
                 format('take it out, then run `lotmark refusal dismiss %s --reason TEXT`', id))
    FROM (SELECT * FROM refusal WHERE dismissed_at IS NULL AND box_id = ANY (boxes)
          ORDER BY id LIMIT 1) oldest;
END $$;

-- Refuses a module that is in a box or at a customer, saying who put it there.
CREATE FUNCTION refuse_elsewhere(m module, way_out text) RETURNS void
LANGUAGE sql AS $$
    SELECT fail('refused',
                format('%s is already %s (%s)', m.serial, place_in_words(m.box_id, m.shipment_id),
                       author_in_words((SELECT max(event_id) FROM movement
                                        WHERE serial = m.serial))),
                CASE WHEN m.shipment_id IS NULL THEN way_out
                     ELSE 'if it came back, `lotmark return` records that' END)
$$;

-- What keeps a module out of a box whose modules have the grade `zbd`, or NULL.
CREATE FUNCTION objection(m candidate, box container, zbd boolean) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN m.box_id IS NOT NULL OR m.shipment_id IS NOT NULL THEN 'elsewhere'
                WHEN m.blocked THEN 'blocked'
                WHEN m.model <> box.model THEN 'model'
                WHEN m.zbd <> zbd THEN 'grade' END
$$;

CREATE FUNCTION refuse_unlike(m candidate, box container, first candidate) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF objection(m, box, first.zbd) = 'model' THEN
        PERFORM fail('refused', format('%s is model %s, and box %s is for %s', m.serial, m.model,
                                       box.name, box.model),
                     format('open a box for it with `lotmark box open %s`', m.model));
    END IF;
    PERFORM fail('refused', format('%s is %s grade, unlike %s; box %s holds one grade', m.serial,
                                   CASE WHEN m.zbd THEN 'ZBD' ELSE 'ordinary' END, first.serial,
                                   box.name),
                 'pack ZBD and ordinary modules in separate boxes');
END $$;

-- The caller has locked the box and the modules. `added` were not in the box before, and `taken`
-- is NULL if there are none.
CREATE FUNCTION pack_box(box container, offered candidate[], OUT added text[], OUT taken bigint)
LANGUAGE plpgsql AS $$
DECLARE
    first candidate;
    blocked text[];
    unlike candidate[];
    m candidate;
BEGIN
    SELECT serial, zbd INTO first.serial, first.zbd FROM candidate WHERE box_id = box.id LIMIT 1;
    IF NOT FOUND THEN
        first := offered[1];
    END IF;
    added := '{}';
    FOREACH m IN ARRAY offered LOOP
        IF m.box_id = box.id AND m.shipment_id IS NULL THEN
            IF m.blocked THEN
                blocked := blocked || m.serial;
            END IF;
            CONTINUE;
        END IF;
        added := added || m.serial;
        CASE coalesce(objection(m, box, first.zbd), 'none')
        WHEN 'elsewhere' THEN
            PERFORM refuse_elsewhere(module, 'take it out with `lotmark unpack` first')
            FROM module WHERE serial = m.serial;
        WHEN 'blocked' THEN
            blocked := blocked || m.serial;
        WHEN 'model', 'grade' THEN
            unlike := unlike || m;
        WHEN 'none' THEN
        END CASE;
    END LOOP;
    IF blocked IS NOT NULL THEN
        PERFORM require_free(blocked);
    ELSIF cardinality(added) = 0 THEN
        RETURN;
    END IF;
    taken := require_room(box, cardinality(added));
    IF unlike IS NOT NULL THEN
        PERFORM refuse_unlike(unlike[1], box, first);
    END IF;
    UPDATE module SET state = 'packed', box_id = box.id WHERE serial = ANY (added);
    PERFORM record_movement(record_event('pack', cardinality(added), box.id), added);
END $$;

CREATE FUNCTION require_closed(box container) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM require_not_shipped(box);
    IF box.state = 'open' THEN
        PERFORM fail('refused', format('%s %s is still open, with %s', box.kind, box.name,
                                       concat_ws(' of ', places_taken(box), box.capacity)),
                     format('fill it, or run `lotmark close %s --partial`', box.name));
    END IF;
END $$;

-- Returns the names of the boxes that were not on the pallet before. A pallet that was opened
-- with no capacity takes the least that `capacities` (model -> boxes) gives for its boxes.
CREATE FUNCTION pack_pallet(pallet container, keys text[], capacities json) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    ids bigint[] := ids_of(require_items(keys, '{box}'), 'box');
    arriving bigint[] := '{}';
    names text[] := '{}';
    least_capacity integer;
    box container;
    serials text[];
BEGIN
    FOR box IN SELECT * FROM container WHERE id = ANY (ids) ORDER BY id FOR NO KEY UPDATE LOOP
        PERFORM require_closed(box);
        CONTINUE WHEN box.pallet_id = pallet.id;
        IF box.pallet_id IS NOT NULL THEN
            PERFORM fail('refused',
                         format('box %s is already on pallet %s', box.name, name_of(box.pallet_id)),
                         'take it off with `lotmark unpack` first');
        ELSIF box.model <> pallet.model THEN
            PERFORM fail('refused', format('box %s holds %s, and pallet %s is for %s', box.name,
                                           box.model, pallet.name, pallet.model),
                         'a pallet opened without a model takes any');
        END IF;
        arriving := arriving || box.id;
        names := names || box.name;
        least_capacity := least(least_capacity, (capacities ->> box.model)::integer);
    END LOOP;
    IF cardinality(arriving) > 0 THEN
        serials := ARRAY(SELECT serial FROM module WHERE box_id = ANY (arriving));
        pallet.capacity := coalesce(pallet.capacity, least_capacity);
        PERFORM require_free(serials), require_no_strays(arriving),
                require_room(pallet, cardinality(arriving));
        UPDATE container SET capacity = pallet.capacity WHERE id = pallet.id;
        UPDATE container SET pallet_id = pallet.id WHERE id = ANY (arriving);
        PERFORM record_movement(record_event('pack', cardinality(serials), pallet.id, arriving),
                                serials);
    END IF;
    RETURN names;
END $$;

-- Packing what is already there changes nothing, so a repeated scan is harmless.
CREATE FUNCTION pack(container_key text, keys text[], pallet_capacities json) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    target container := lock_container(container_key);
    serials text[];
    added text[];
BEGIN
    IF target.kind = 'box' THEN
        serials := ARRAY(SELECT serial FROM unnest(require_items(keys, '{module}')));
        added := (pack_box(target, ARRAY(SELECT m FROM candidate m WHERE serial = ANY (serials)
                                         ORDER BY serial FOR NO KEY UPDATE))).added;
    ELSE
        added := pack_pallet(target, keys, pallet_capacities);
        SELECT * INTO target FROM container WHERE id = target.id;
    END IF;
    IF target.state = 'open' AND places_taken(target) = target.capacity THEN
        PERFORM mark_closed(target);
    END IF;
    RETURN joined(container_json(target.id), json_build_object('added', added));
END $$;

CREATE FUNCTION close_container(key text, partial boolean) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    target container := lock_container(key);
    taken bigint := places_taken(target);
BEGIN
    PERFORM require_not_shipped(target);
    IF taken = 0 THEN
        PERFORM fail('refused', format('%s %s is empty', target.kind, target.name),
                     'pack something first');
    ELSIF target.state = 'open' AND taken < target.capacity AND NOT partial THEN
        PERFORM fail('refused', format('%s %s holds only %s of %s', target.kind, target.name, taken,
                                       target.capacity),
                     'fill it, or add --partial to close it as it is');
    ELSIF target.state = 'open' THEN
        PERFORM mark_closed(target);
    END IF;
    RETURN container_json(target.id);
END $$;

CREATE FUNCTION open_and_describe(kind text, model text, capacity integer) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    opened bigint := open_container(kind, model, capacity);
BEGIN
    RETURN container_json(opened);
END $$;
