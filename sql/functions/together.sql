-- The scans or lookups of several requests in one statement. See src/ops/together.h.
--
-- `digests` are those of the requests' tokens, which must have one of `roles`. A request that gets
-- no result here has had no effect.

CREATE TYPE shared_result AS (place bigint, actor text, result text);

CREATE FUNCTION look_up_together(digests text[], roles text[], keys text[])
RETURNS SETOF shared_result
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET enable_seqscan = off
SET join_collapse_limit = 1 AS $$
BEGIN
    PERFORM use_factory_time();
    RETURN QUERY SELECT place, t.name, (SELECT * FROM module_lookup(key))::text
                 FROM unnest(digests, keys) WITH ORDINALITY sent (given, key, place)
                 JOIN token_with(given) t ON t.role = ANY (roles);
END $$;

-- A scanned module, with the station and the box that it is offered to. `place` is the scan's.
CREATE TYPE offer AS (place bigint, at timestamptz, s station, box container, m candidate);

-- Locks what the scans concern, opens the boxes that are due, and gives those of modules that may
-- be packed as far as can be told without looking in the box. No two share a box or a module.
CREATE FUNCTION lock_offers(scans jsonb[], actors text[], capacities json) RETURNS offer[]
LANGUAGE plpgsql AS $$
DECLARE
    stations text[] := ARRAY(SELECT scan ->> 'station' FROM unnest(scans) scan);
    o offer;
    offers offer[];
    boxes bigint[];
    serials text[];
BEGIN
    PERFORM lock_stock(alone => false);
    FOR o IN
        SELECT place, believed((scan ->> 'at')::timestamptz), here, box, m
        FROM unnest(scans) WITH ORDINALITY sent (scan, place),
             LATERAL (SELECT * FROM station WHERE name = scan ->> 'station' FOR NO KEY UPDATE) here,
             LATERAL (SELECT * FROM container WHERE id = here.box_id FOR NO KEY UPDATE) box,
             LATERAL (SELECT * FROM candidate
                      WHERE serial = coalesce((SELECT serial FROM module
                                               WHERE customer_serial = scan ->> 'key'),
                                              scan ->> 'key')
                      FOR NO KEY UPDATE) m
        WHERE actors[place] IS NOT NULL AND NOT here.missed_restore
          AND place = array_position(stations, stations[place]) -- none overtakes its station's last
    LOOP
        CONTINUE WHEN (o.box).id = ANY (boxes) OR (o.m).serial = ANY (serials)
                   OR objection(o.m, NULL, NULL) IS NOT NULL;
        boxes := boxes || (o.box).id;
        serials := serials || (o.m).serial;
        o.s.mode := 'pack';
        o.s.actor := actors[o.place];
        IF (o.box).state <> 'open' THEN
            PERFORM set_author((o.s).actor, (o.s).name, o.at);
            o.s := open_box_at(o.s, (o.m).model, capacities);
            o.box := lock_box((o.s).box_id);
        END IF;
        offers := offers || o;
    END LOOP;
    RETURN offers;
END $$;

-- Packs the modules that fit their boxes, and returns each result in the place of its scan. That is
-- what station_scan() would do, but each statement is started once for them all.
CREATE FUNCTION pack_offers(offers offer[]) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    packed record;
    results text[];
BEGIN
    FOR packed IN
        WITH accepted AS (
            SELECT o.*, (o.box).id AS box_id, (o.m).serial, content.count + 1 AS taken
            FROM unnest(offers) o,
                 LATERAL (SELECT count(*), (SELECT zbd FROM batch WHERE id = min(inside.batch_id))
                          FROM module inside WHERE box_id = (o.box).id) content
            WHERE content.count < (o.box).capacity AND objection(o.m, o.box, content.zbd) IS NULL
        ), moved AS (
            UPDATE module SET state = 'packed', box_id = accepted.box_id
            FROM accepted WHERE module.serial = accepted.serial
        ), recorded AS (
            INSERT INTO event (at, kind, actor, station, count, container_id)
            SELECT coalesce(at, clock_timestamp()), 'pack', (s).actor, (s).name, 1, box_id
            FROM accepted
            RETURNING id AS event_id, container_id AS box_id
        ), involved AS (
            INSERT INTO involvement (container_id, event_id) SELECT box_id, event_id FROM recorded
        ), placed AS (
            INSERT INTO movement (event_id, serial, state, box_id, pallet_id)
            SELECT event_id, serial, 'packed', box_id, (box).pallet_id
            FROM recorded JOIN accepted USING (box_id)
        )
        SELECT * FROM accepted
    LOOP
        PERFORM set_author((packed.s).actor, (packed.s).name, packed.at);
        results[packed.place] := conclude_scan(
            after_packing(packed.s, packed.box, packed.serial, packed.taken), NULL, NULL, '{}');
    END LOOP;
    RETURN results;
END $$;

-- The name of each request's token; NULL if it has no right to this, or if its key is not new.
CREATE FUNCTION claim_requests(digests text[], roles text[], keys text[]) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    actors text[] := ARRAY(
        SELECT (SELECT name FROM token_with(given)
                WHERE CASE WHEN role <> ALL (roles) THEN false
                           WHEN key = '' THEN true
                           ELSE pg_try_advisory_xact_lock(request_lock(name, key)) END)
        FROM unnest(digests, keys) sent (given, key));
BEGIN
    -- Release 1.0 stored a quoted key with its quotes. See claim_request() for why there is no IN.
    RETURN ARRAY(SELECT CASE WHEN coalesce(
                     (SELECT true FROM request WHERE actor = who AND key = given),
                     (SELECT true FROM request WHERE actor = who AND key = to_json(given)::text))
                     IS NULL THEN who END
                 FROM unnest(actors, keys) sent (who, given));
END $$;

-- `keys` has '' for a request without an Idempotency-Key, and `form` turns a result into the answer
-- that is stored under one. A wait for a lock fails them all, so that they can run singly and only
-- those that need the lock are kept waiting.
CREATE FUNCTION scan_together(digests text[], roles text[], scans jsonb[], keys text[],
                              fingerprints text[], form text, capacities json)
RETURNS SETOF shared_result
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET enable_seqscan = off
SET enable_hashjoin = off SET enable_mergejoin = off SET lock_timeout = '100ms' AS $$
DECLARE
    actors text[] := claim_requests(digests, roles, keys);
    results text[];
BEGIN
    PERFORM use_factory_time(), notice_restore();
    results := pack_offers(lock_offers(scans, actors, capacities));
    FOR i IN 1..cardinality(scans) LOOP
        IF actors[i] IS NOT NULL THEN
            results[i] := coalesce(results[i], station_scan(scans[i], capacities, actors[i])::text);
            RETURN NEXT (i::bigint, actors[i], results[i]);
        END IF;
    END LOOP;
    INSERT INTO request (actor, key, fingerprint, answer)
    SELECT actors[i], keys[i], fingerprints[i], format(form, results[i])
    FROM generate_subscripts(keys, 1) i WHERE keys[i] <> '' AND actors[i] IS NOT NULL;
END $$;
