-- Issuing serials.

-- The last number issued under a prefix. An optional tail never splits a counter, but release 1.0 kept
-- one for each tail, as an import does. So those that differ from it only by a tail count too.
CREATE FUNCTION last_issued(wanted text) RETURNS bigint
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    RETURN (SELECT max(last) FROM counter
            WHERE prefix BETWEEN wanted AND wanted || '~'
               OR prefix = ANY (ARRAY(SELECT left(wanted, generate_series(1, length(wanted))))));
END $$;

-- Takes `count` numbers under a prefix and returns the first. `start` is NULL to go on from the last
-- number. `period` and `cycle` are as for may_have_lost(). `companion` is the prefix that the lot
-- takes next, if any: a restore leaves both in doubt, so both are named.
CREATE FUNCTION reserve_numbers(wanted text, count bigint, start bigint, highest bigint,
                                period date, cycle integer, companion text) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    old counter;
    unsettled restore;
    first bigint;
BEGIN
    PERFORM lock_ids(alone => true);
    PERFORM notice_restore();
    SELECT * INTO old FROM counter WHERE prefix = wanted;
    old.last := coalesce(last_issued(wanted), 0);
    SELECT * INTO unsettled FROM restore
    WHERE id > coalesce(old.restore_id, 0) AND may_have_lost(restore, period, cycle)
    ORDER BY id DESC LIMIT 1;
    IF FOUND AND start IS NULL THEN
        PERFORM fail('refused',
                     format('the database was restored on %s, so labels %s may exist past %s%s, '
                            'the last that it knows', unsettled.at::date, wanted, old.last,
                            ', and ' || companion || ' past '
                                || coalesce(last_issued(companion), 0)),
                     format('find the highest serial on any such label, of any lot, and give %s; '
                            'only if no label is past the record, give --start %s',
                            CASE WHEN companion IS NULL THEN 'all of it with --after SERIAL'
                                 ELSE 'one for each prefix with --after SERIAL,SERIAL' END,
                            greatest(old.last, last_issued(companion)) + 1));
    END IF;

    first := coalesce(start, old.last + 1);
    IF first <= old.last THEN
        PERFORM fail('refused', format('%s is already issued up to %s', wanted, old.last),
                     CASE WHEN unsettled.id IS NULL
                          THEN format('give --start %s or more, or leave it out', old.last + 1)
                          ELSE 'the restore may have lost later ones: find the highest serial on '
                               'any such label, and give all of it with --after SERIAL' END);
    ELSIF count > highest - first + 1 THEN
        PERFORM fail('refused',
                     format('a lot of %s would pass %s: only %s left under %s', count, highest,
                            counted(greatest(highest - first + 1, 0), 'serial is', 'serials are'),
                            wanted),
                     'issue fewer, or use another line or date');
    END IF;
    INSERT INTO counter (prefix, last, restore_id)
    VALUES (wanted, first + count - 1, coalesce(unsettled.id, old.restore_id))
    ON CONFLICT (prefix) DO UPDATE SET last = excluded.last, restore_id = excluded.restore_id;
    RETURN first;
END $$;

-- `facts` has the lot's name and key (or neither), model, date, zbd, schemes and fields.
CREATE FUNCTION issue_lot(facts json, serials text[], customer_serials text[]) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    lot_name text := coalesce(facts ->> 'name', new_id('lot'));
    lot_key text := coalesce(facts ->> 'key', lot_name);
    size integer := cardinality(serials);
    taken item;
    new_lot integer;
    new_batch integer;
BEGIN
    SELECT * INTO taken FROM find_item(lot_key);
    IF FOUND THEN
        PERFORM fail('refused', format('%s is already the ID of a %s', taken.name, taken.kind),
                     'give another --name; letter case, spaces and hyphens do not count');
    END IF;
    INSERT INTO lot (key, name, model) VALUES (lot_key, lot_name, facts ->> 'model')
    RETURNING id INTO new_lot;

    INSERT INTO batch (lot_id, event_id, date, count, zbd, scheme, customer_scheme, first_serial,
                       last_serial, first_customer_serial, last_customer_serial, fields)
    VALUES (new_lot, record_event('issue', size), (facts ->> 'date')::date, size,
            (facts ->> 'zbd')::boolean, facts ->> 'scheme', facts ->> 'customer_scheme',
            serials[1], serials[size], customer_serials[1], customer_serials[size],
            facts -> 'fields')
    RETURNING id INTO new_batch;

    INSERT INTO module (batch_id, serial, customer_serial)
    SELECT new_batch, unnest(serials), unnest(customer_serials);
    RETURN coalesce((SELECT joined(lot_json(new_lot), json_build_object('warnings', ARRAY[warning]))
                     FROM unguarded_lot_warning((facts ->> 'date')::date) warning
                     WHERE warning IS NOT NULL),
                    lot_json(new_lot));
END $$;

-- The field values of a lot, for --like.
CREATE FUNCTION fields_like(key text) RETURNS json
LANGUAGE sql AS $$
    SELECT lot_fields((require_item(key, '{lot}')).id::integer)
$$;

-- The newest `newest` lots, oldest first: at most `most` of those that come after the lot `after`.
-- Any argument may be NULL.
CREATE FUNCTION list_lots(wanted_model text, first_day date, last_day date, newest bigint,
                          after text, most bigint) RETURNS SETOF json
LANGUAGE sql AS $$
    SELECT lot_json(id)
    FROM (SELECT id FROM lot
          WHERE (wanted_model IS NULL OR model = wanted_model)
            AND EXISTS (SELECT FROM batch
                        WHERE lot_id = lot.id AND date BETWEEN coalesce(first_day, '-infinity')
                                                           AND coalesce(last_day, 'infinity'))
          ORDER BY id DESC LIMIT newest) listed
    WHERE after IS NULL OR id > (SELECT (require_item(after, '{lot}')).id)
    ORDER BY id LIMIT most
$$;
