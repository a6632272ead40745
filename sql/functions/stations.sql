-- What a station does with each scan. The terminal and the browser both come here.

-- What one scan came to. `station` is the station's row as it should now be.
CREATE TYPE outcome AS (station station, verdict text, message text, id text, closed boolean);

CREATE FUNCTION answer(s station, verdict text, message text, id text, closed boolean) RETURNS outcome
LANGUAGE sql IMMUTABLE AS $$
    SELECT ROW(s, verdict, message, id, closed)::outcome
$$;

-- The service looks for the verdict at the very start.
CREATE TYPE scan_result AS (
    verdict text, id text, message text, code text, hint text, closed boolean, item json,
    warnings text[]
);

CREATE FUNCTION in_words(box container, taken bigint DEFAULT NULL) RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN format('box %s, %s of %s', box.name, coalesce(taken, places_taken(box)), box.capacity);
END $$;

CREATE FUNCTION lock_box(wanted bigint) RETURNS container
LANGUAGE plpgsql AS $$
DECLARE
    box container;
BEGIN
    SELECT * INTO box FROM container WHERE id = wanted FOR NO KEY UPDATE;
    RETURN box;
END $$;

-- Strays fill places in the real box, so it is full when they and its modules make its capacity.
CREATE FUNCTION close_if_full(box container, taken bigint, strays integer) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    IF box.state = 'open' AND taken > 0 AND taken + strays >= box.capacity THEN
        PERFORM mark_closed(box);
        RETURN true;
    END IF;
    RETURN false;
END $$;

CREATE FUNCTION after_packing(s station, box container, serial text, taken bigint) RETURNS outcome
LANGUAGE plpgsql AS $$
BEGIN
    s.strays := array_remove(s.strays, serial);
    s.last_refused := false;
    RETURN answer(s, 'ok', 'packed in ' || in_words(box, taken), serial,
                  close_if_full(box, taken, cardinality(s.strays)));
END $$;

-- `capacities` is model -> modules in a box, from the catalog.
CREATE FUNCTION open_box_at(s station, model text, capacities json) RETURNS station
LANGUAGE plpgsql AS $$
DECLARE
    capacity integer := capacities ->> model;
BEGIN
    IF capacity IS NULL THEN
        PERFORM fail('not_found', format('the service''s catalog has no model %s', model));
    END IF;
    s.box_id := open_container('box', model, capacity);
    -- Strays may have filled whole boxes. The rest went into this one first.
    IF cardinality(s.strays) > 0 THEN
        s.strays := s.strays[cardinality(s.strays) / capacity * capacity + 1:];
        UPDATE refusal SET box_id = s.box_id
        WHERE station = s.name AND dismissed_at IS NULL AND box_id IS NULL AND stray = ANY (s.strays);
    END IF;
    RETURN s;
END $$;

CREATE FUNCTION scan_module(s station, wanted text, capacities json) RETURNS outcome
LANGUAGE plpgsql AS $$
DECLARE
    box container := lock_box(s.box_id);
    m candidate;
BEGIN
    SELECT * INTO m FROM candidate WHERE serial = wanted FOR NO KEY UPDATE;
    IF m.box_id = box.id AND box.state <> 'shipped' THEN
        PERFORM require_free(ARRAY[wanted]);
        RETURN answer(s, 'repeat', 'already in ' || in_words(box), wanted, false);
    END IF;
    IF box.state IS DISTINCT FROM 'open' OR (box.model <> m.model AND places_taken(box) = 0) THEN
        s := open_box_at(s, m.model, capacities);
        box := lock_box(s.box_id);
    END IF;
    RETURN after_packing(s, box, wanted, (pack_box(box, ARRAY[m])).taken);
END $$;

-- Scanning an open box goes on with it, such as one that the last shift left.
CREATE FUNCTION scan_box(s station, wanted bigint) RETURNS outcome
LANGUAGE plpgsql AS $$
DECLARE
    box container := lock_box(wanted);
BEGIN
    IF box.id = s.box_id THEN
        RETURN answer(s, 'repeat', 'this is ' || in_words(box), box.name, false);
    END IF;
    PERFORM require_room(box, 1);
    s.box_id := box.id;
    s.strays := '{}';
    RETURN answer(s, 'ok', 'going on with ' || in_words(box), box.name, false);
END $$;

CREATE FUNCTION scan_close(s station) RETURNS outcome
LANGUAGE plpgsql AS $$
DECLARE
    box container := lock_box(s.box_id);
BEGIN
    IF box.state IS DISTINCT FROM 'open' OR places_taken(box) = 0 THEN
        s.strays := '{}';
        RETURN answer(s, 'repeat', 'no box is waiting to be closed', box.name, false);
    END IF;
    PERFORM mark_closed(box);
    RETURN answer(s, 'ok', 'closed ' || in_words(box), box.name, true);
END $$;

-- Undo takes back the last scan. When that was refused, there is nothing to take out, and a good
-- module must not be taken in its place.
CREATE FUNCTION scan_undo(s station) RETURNS outcome
LANGUAGE plpgsql AS $$
DECLARE
    box container := lock_box(s.box_id);
    last text;
BEGIN
    IF s.last_refused THEN
        UPDATE refusal SET dismissed_at = now(), dismissed_by = s.actor, note = 'undone at the station'
        WHERE id = s.last_refusal_id AND dismissed_at IS NULL RETURNING stray INTO last;
        s.strays := array_remove(s.strays, last);
        RETURN answer(s, 'ok', 'the last scan was refused, so nothing was taken out', NULL, false);
    END IF;
    SELECT serial INTO last FROM module m WHERE box_id = box.id
    ORDER BY (SELECT max(event_id) FROM movement WHERE serial = m.serial) DESC, serial DESC LIMIT 1;
    IF last IS NULL OR box.state = 'shipped' OR box.pallet_id IS NOT NULL THEN
        PERFORM fail('refused', 'there is nothing to undo at this station');
    END IF;
    PERFORM take_out_of_box(box.id, ARRAY[last], 'undone at the station');
    RETURN answer(s, 'ok', concat('take it out of ', in_words(box),
                               CASE box.state WHEN 'closed' THEN '; remove the box''s label' END),
               last, false);
END $$;

CREATE FUNCTION scan_to_pack(s station, key text, capacities json) RETURNS outcome
LANGUAGE plpgsql AS $$
DECLARE
    scanned item;
BEGIN
    PERFORM lock_stock(alone => key = 'CMD.UNDO');
    IF key = 'CMD.UNDO' THEN
        RETURN scan_undo(s);
    ELSIF key = 'CMD.CLOSE' THEN
        RETURN scan_close(s);
    END IF;
    scanned := require_item(key, '{module, box}');
    IF scanned.kind = 'box' THEN
        RETURN scan_box(s, scanned.id);
    END IF;
    RETURN scan_module(s, scanned.serial, capacities);
END $$;

-- Each scan ships at once. They go in one shipment while the customer, the reference and the day
-- stay the same.
CREATE FUNCTION scan_to_ship(s station, key text, customer_name text, given_reference text)
RETURNS outcome
LANGUAGE plpgsql AS $$
DECLARE
    scanned item;
BEGIN
    IF key = 'CMD.CLOSE' THEN
        s.shipment_id := NULL;
        RETURN answer(s, 'ok', 'the next scan starts a new shipment', NULL, false);
    ELSIF key = 'CMD.UNDO' THEN
        PERFORM fail('refused', 'what has been shipped cannot be undone',
                     'if it is not leaving, record it with `lotmark return`');
    ELSIF customer_name IS NULL THEN
        PERFORM fail('usage', 'shipping needs the customer, in "to"');
    END IF;
    PERFORM lock_stock(alone => true);
    scanned := require_item(key, '{module, box, pallet}');
    s.shipment_id := (SELECT container.id FROM container JOIN customer ON customer.id = customer_id
                      WHERE container.id = s.shipment_id AND shipped_on = work_time()::date
                        AND customer.key = customer_key(customer_name)
                        AND reference IS NOT DISTINCT FROM given_reference);
    IF s.shipment_id IN ((SELECT shipment_id FROM module WHERE serial = scanned.serial),
                         (SELECT shipment_id FROM container WHERE id = scanned.id)) THEN
        RETURN answer(s, 'repeat', 'already in shipment ' || name_of(s.shipment_id), scanned.name, false);
    END IF;
    s.shipment_id := coalesce(s.shipment_id, open_shipment(customer_name, given_reference));
    PERFORM ship_items(ARRAY[scanned], s.shipment_id);
    RETURN answer(s, 'ok', format('shipped to %s in %s', customer_of(s.shipment_id),
                               name_of(s.shipment_id)), scanned.name, false);
END $$;

CREATE FUNCTION lock_station(wanted text, new_mode text, who text) RETURNS station
LANGUAGE plpgsql AS $$
DECLARE
    s station;
BEGIN
    LOOP
        SELECT * INTO s FROM station WHERE name = wanted FOR NO KEY UPDATE;
        EXIT WHEN FOUND;
        INSERT INTO station (name, mode, actor, last_heard, missed_restore)
        VALUES (wanted, new_mode, '', now(), EXISTS (SELECT FROM unconfirmed_restore))
        ON CONFLICT DO NOTHING;
    END LOOP;
    s.mode := new_mode;
    s.actor := who;
    RETURN s;
END $$;

CREATE FUNCTION save_station(s station) RETURNS json
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE station
    SET (mode, actor, last_heard, queued, box_id, shipment_id, strays, last_refused, last_refusal_id,
         missed_restore)
      = (s.mode, s.actor, now(), s.queued, s.box_id, s.shipment_id, s.strays, s.last_refused,
         s.last_refusal_id, s.missed_restore)
    WHERE name = s.name;
    RETURN station_json(s);
END $$;

CREATE FUNCTION station_json(s station) RETURNS json
LANGUAGE plpgsql AS $$
BEGIN
    RETURN json_build_object(
        'station', s.name, 'mode', s.mode,
        'box', CASE WHEN s.mode = 'pack' AND s.box_id IS NOT NULL THEN container_json(s.box_id) END,
        'shipment', CASE WHEN s.mode = 'ship' AND s.shipment_id IS NOT NULL
                         THEN container_json(s.shipment_id) END,
        'strays', s.strays,
        'refusals', (SELECT count(*) FROM refusal WHERE station = s.name AND dismissed_at IS NULL));
END $$;

-- Lists a refusal that the operator could not be told of. The module is in the real box by now, and
-- keeps its place there, so that the boxes after it still hold what is recorded.
CREATE FUNCTION keep_refusal(done outcome, scan jsonb) RETURNS outcome
LANGUAGE plpgsql AS $$
DECLARE
    s station := done.station;
    scanned item := (SELECT known::item FROM find_item(scan ->> 'key') known);
    why text := clean_text(replace(done.message, E'\n  ', '; '));
    module_id text;
    box container;
BEGIN
    IF s.mode = 'pack' AND coalesce(scanned.kind = 'module', (scan ->> 'is_serial')::boolean) THEN
        PERFORM lock_stock(alone => false);
        module_id := coalesce(scanned.serial, scan ->> 'key');
        box := lock_box(s.box_id);
        -- A closed box has forgotten its strays, and the other barcode of one is refused alike.
        IF module_id <> ALL (s.strays) AND module_id <> ALL (modules_in(box.id))
           AND NOT EXISTS (SELECT FROM refusal
                           WHERE box.state <> 'open' AND station = s.name AND dismissed_at IS NULL
                             AND box_id = box.id AND message = why) THEN
            s.strays := s.strays || module_id;
            done.closed := box.id IS NOT NULL
                AND close_if_full(box, places_taken(box), cardinality(s.strays));
        END IF;
    END IF;
    INSERT INTO refusal (at, station, mode, text, message, stray, box_id)
    VALUES (work_time(), s.name, s.mode, clean_text(scan ->> 'text'), why, module_id,
            CASE box.state WHEN 'open' THEN box.id END)
    RETURNING id INTO s.last_refusal_id;
    done.station := s;
    RETURN done;
END $$;

-- A clock that lost its setting starts again in 1970 or 2000. Its scans count as made now.
CREATE FUNCTION believed(at timestamptz) RETURNS timestamptz
LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE WHEN at BETWEEN '2020-01-01' AND clock_timestamp() THEN at END;
END $$;

-- After a restore, the record does not know how full the real box at a station is. So the boxes that
-- its queue fills are listed to be checked, and the first scan that its operator sees says so. A scan
-- that was under way when the database failed is not marked as queued, but its time tells.
CREATE FUNCTION warn_packer_of_restore(done outcome, queued boolean, OUT s station, OUT warnings text[])
LANGUAGE plpgsql AS $$
DECLARE
    box container := lock_box((done.station).box_id);
BEGIN
    s := done.station;
    s.missed_restore := queued OR work_time() < (SELECT max(at) FROM restore);
    IF s.missed_restore THEN
        PERFORM list_to_check(box.id, 'it was packed offline at the time of a restore');
    END IF;
    warnings := ARRAY['the database was restored, so ' || CASE
        WHEN NOT s.missed_restore AND modules_in(box.id) = ARRAY[done.id]
            THEN 'start a new box with this module, and set the old box aside'
        ELSE 'check what the real box holds' END];
END $$;

-- A station of release 1.0 shows only the message, so the warnings are in that too.
CREATE FUNCTION conclude_scan(done outcome, code text, hint text, warnings text[]) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    s station := done.station;
BEGIN
    IF done.closed THEN
        s.strays := '{}';
    END IF;
    done.message := array_to_string(done.message || warnings, '. WARNING: ');
    RETURN joined(to_json(ROW(done.verdict, done.id, done.message, code, hint, done.closed, NULL,
                              warnings)::scan_result),
                  save_station(s));
END $$;

-- A lookup changes nothing, not even at a station that packs under the same name. Only a station that
-- is there to look things up is noted as heard.
CREATE FUNCTION station_lookup(scan jsonb) RETURNS json
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    result scan_result := ROW('ok', NULL, 'found', NULL, NULL, false, NULL, '{}');
    s station;
BEGIN
    BEGIN
        PERFORM fail(scan ->> 'code', scan ->> 'problem', scan ->> 'hint') WHERE scan ->> 'key' IS NULL;
        result.id := (require_item(scan ->> 'key', NULL)).name;
        result.item := look_up(scan ->> 'key');
    EXCEPTION WHEN SQLSTATE 'LM000' THEN
        GET STACKED DIAGNOSTICS result.code = PG_EXCEPTION_DETAIL, result.hint = PG_EXCEPTION_HINT;
        result.verdict := 'refused';
        result.message := SQLERRM;
        result.hint := nullif(result.hint, '');
    END;
    SELECT * INTO s FROM station WHERE name = scan ->> 'station';
    IF NOT FOUND OR s.mode = 'lookup' THEN
        s := lock_station(scan ->> 'station', 'lookup', current_setting('lotmark.actor'));
        PERFORM save_station(s);
    END IF;
    s.mode := 'lookup';
    RETURN joined(to_json(result), station_json(s));
END $$;

-- `scan` has station, mode, text, key (or else problem, code and hint), is_serial, at, queued,
-- to and ref. A refusal is an answer too, so that the station is still heard.
CREATE FUNCTION station_scan(scan jsonb, capacities json,
                             who text DEFAULT current_setting('lotmark.actor')) RETURNS json
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    s station := lock_station(scan ->> 'station', scan ->> 'mode', who);
    key text := scan ->> 'key';
    done outcome;
    queued boolean := coalesce((scan ->> 'queued')::boolean, false);
    warned record;
    warnings text[] := '{}';
    code text;
    hint text;
BEGIN
    PERFORM set_author(s.actor, s.name, believed((scan ->> 'at')::timestamptz));
    BEGIN
        IF key IS NULL THEN
            PERFORM fail(scan ->> 'code', scan ->> 'problem', scan ->> 'hint');
        ELSIF s.mode = 'pack' THEN
            done := scan_to_pack(s, key, capacities);
            IF s.missed_restore AND (done.station).box_id IS NOT NULL THEN
                warned := warn_packer_of_restore(done, queued);
                done.station := warned.s;
                warnings := warned.warnings;
            END IF;
        ELSE
            done := scan_to_ship(s, key, scan ->> 'to', scan ->> 'ref');
            warnings := CASE WHEN done.id IS NULL THEN warnings ELSE shipping_warnings() END;
        END IF;
        s := done.station;
        s.last_refused := s.last_refused AND (done.verdict = 'repeat' OR s.mode <> 'pack');
    EXCEPTION WHEN SQLSTATE 'LM000' THEN
        GET STACKED DIAGNOSTICS code = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
        done := answer(s, 'refused', SQLERRM, NULL, false);
        IF queued THEN
            done := keep_refusal(done, scan);
        END IF;
        IF s.mode = 'pack' THEN -- a scan in another mode is not what an undo takes back
            s := done.station;
            s.last_refused := key IS DISTINCT FROM 'CMD.UNDO';
            s.last_refusal_id := CASE WHEN queued THEN s.last_refusal_id END;
        END IF;
    END;
    done.station := s;
    RETURN conclude_scan(done, code, nullif(hint, ''), warnings);
END $$;

CREATE FUNCTION station_heartbeat(wanted text, new_mode text, waiting integer) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    s station := lock_station(wanted, new_mode, current_setting('lotmark.actor'));
BEGIN
    s.queued := coalesce(waiting, 0);
    RETURN save_station(s);
END $$;
