-- What follows when the data come back from a backup, and the floor has gone on without them.

-- The numbers that were given out after the backup are unknown, so each kind goes on from a number
-- that the clock gives. That holds as well when one backup is restored twice. The rates are far
-- above any plant's average, and the 32-bit numbers last until 2060.
CREATE FUNCTION skip_lost_numbers(last_stored timestamptz) RETURNS void
LANGUAGE sql AS $$
    SELECT setval(numbers, greatest(
               per_second * extract(epoch FROM clock_timestamp() - '2026-01-01Z'),
               nextval(numbers) + per_second * extract(epoch FROM clock_timestamp() - last_stored),
               nextval(numbers))::bigint)
    FROM (VALUES ('hold', 2), ('print_job', 2), ('token', 2), ('refusal', 20), ('event', 100000))
             rates (name, per_second),
         pg_get_serial_sequence('lotmark.' || name, 'id') numbers
$$;

-- Lists a box or a pallet as one whose record may differ from what it holds, and says why in its
-- history.
CREATE FUNCTION list_to_check(wanted bigint, reason text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO restore_container (restore_id, container_id)
    VALUES ((SELECT max(id) FROM restore), wanted) ON CONFLICT DO NOTHING;
    IF FOUND THEN
        PERFORM record_event('restore', 0, wanted, reason => reason);
    END IF;
END $$;

-- The date in the time zone that is furthest ahead. A restore may lose a change of the plant's zone.
CREATE FUNCTION latest_date_at(moment timestamptz) RETURNS date
LANGUAGE sql IMMUTABLE AS $$
    SELECT (moment AT TIME ZONE interval '14 hours')::date
$$;

-- Notes a restore from a backup, after which each counter must be set by a person. Lots that the
-- backup lacks may have been dated tomorrow, or as far ahead as this plant has ever dated one.
CREATE FUNCTION record_restore(through date) RETURNS date
LANGUAGE plpgsql AS $$
DECLARE
    last_stored timestamptz := (SELECT recorded_at FROM event WHERE kind <> 'upgrade'
                                ORDER BY id DESC LIMIT 1);
BEGIN
    PERFORM lock_stock(alone => true), lock_ids(alone => true);
    IF coalesce(current_setting('lotmark.actor', true), '') = '' THEN
        PERFORM set_author(session_user, 'database', NULL);
    END IF;
    through := greatest(through, current_date + 1, latest_date_at(now()),
                        current_date + (SELECT max(batch.date - event.at::date)
                                        FROM batch JOIN event ON event.id = event_id
                                        WHERE event.kind = 'issue'));
    INSERT INTO restore (through, since, last_stored)
    VALUES (through, date_trunc('month', coalesce(last_stored, now()) - interval '1 week'),
            last_stored);
    UPDATE setting SET value = storage_identity() WHERE key = 'storage_identity';
    PERFORM skip_lost_numbers(last_stored);
    PERFORM record_event('restore', 0, detail => jsonb_build_object('through', through));

    -- What was open may have been filled and shipped since, so no station goes on with it.
    UPDATE station SET box_id = NULL, shipment_id = NULL, strays = '{}', last_refused = false,
                       last_refusal_id = NULL, missed_restore = true;
    PERFORM list_to_check(id, 'it was open at the backup, and may have been filled or shipped since')
    FROM (SELECT id FROM container WHERE state = 'open' ORDER BY id) unfinished;
    RETURN through;
END $$;

-- The latest date that a label lost in this restore is taken to have. The day after the restore is
-- worked out anew, because the plant's time zone may have been set again since.
CREATE FUNCTION guarded_through(r restore) RETURNS date
LANGUAGE sql STABLE AS $$
    SELECT greatest(r.through, r.at::date + 1,
                    (SELECT through FROM restore_confirmation WHERE restore_id = r.id))
$$;

-- Whether labels that a restore lost may have the prefix of the day `period`. A serial that prints
-- only part of the year has the same prefix every `cycle` years; for others that is NULL.
CREATE FUNCTION may_have_lost(r restore, period date, cycle integer) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT period <= guarded_through(r)
        OR EXISTS (SELECT FROM generate_series(cycle, 100, cycle) years
                   WHERE period - make_interval(years => years) BETWEEN r.since AND greatest(
                       r.through, (SELECT through FROM restore_confirmation WHERE restore_id = r.id)))
$$;

CREATE FUNCTION storage_is_new() RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT value FROM setting WHERE key = 'storage_identity') <> storage_identity();
END $$;

-- Notices a dump that was loaded without Lotmark's help.
CREATE FUNCTION notice_restore() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF storage_is_new() THEN
        PERFORM lock_stock(alone => true);
        PERFORM record_restore(NULL) WHERE storage_is_new(); -- another may have been first
    END IF;
END $$;

-- The restores since a supervisor last confirmed that the holds are back.
CREATE VIEW unconfirmed_restore AS
SELECT * FROM restore WHERE id > (SELECT coalesce(max(restore_id), 0) FROM restore_confirmation);

CREATE FUNCTION shipping_warnings() RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(SELECT format('the database was restored on %s, so holds may be missing; a '
                               'supervisor must check them and confirm on the Today page, or with '
                               '`lotmark restore confirm`', at::date)
                 FROM unconfirmed_restore ORDER BY id DESC LIMIT 1);
END $$;

-- The last day that any restore guards.
CREATE FUNCTION last_guarded_day() RETURNS date
LANGUAGE sql STABLE AS $$
    SELECT max(guarded_through(restore)) FROM restore
$$;

-- Until a supervisor has said how far ahead labels were dated, a lot past the guard is in doubt too.
CREATE FUNCTION unguarded_lot_warning(made date) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT format('the database was restored on %s; if labels dated %s were printed before that, '
                  'this lot may repeat their serials, so check before you print it', at::date, made)
    FROM unconfirmed_restore WHERE made > last_guarded_day() ORDER BY id DESC LIMIT 1
$$;

-- What to say of an unknown ID while a restore is unconfirmed; otherwise NULL.
CREATE FUNCTION lost_id_hint() RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT 'if the ID is as on the label, set the item aside: a supervisor must record again '
           'what was lost in the restore'
    WHERE EXISTS (SELECT FROM unconfirmed_restore) OR storage_is_new()
$$;

-- What a supervisor has still to do after a restore, or NULL. `at` is null until the first write
-- after a restore that was made with other tools. It is volatile, to see one that its statement made.
CREATE FUNCTION restore_json() RETURNS json
LANGUAGE sql AS $$
    SELECT json_build_object(
        'kind', 'restore', 'at', date_trunc('second', max(at)),
        'last_stored', date_trunc('second', min(last_stored)), 'through', last_guarded_day(),
        'containers', ARRAY(SELECT name FROM container
                            WHERE id IN (SELECT container_id FROM restore_container
                                         JOIN unconfirmed_restore r ON r.id = restore_id)
                            ORDER BY key))
    FROM unconfirmed_restore HAVING count(*) > 0 OR storage_is_new()
$$;

-- The lots since the restore that a guard through this date would have stopped.
CREATE FUNCTION unguarded_lots(through date) RETURNS text[]
LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT format('lot %s, dated %s, was issued since the restore without a guard; '
                               'compare its serials with the older labels of that day', name, date)
                 FROM batch JOIN lot ON lot.id = lot_id JOIN event ON event.id = event_id
                 WHERE date > last_guarded_day() AND date <= through AND kind = 'issue'
                   AND recorded_at >= (SELECT min(at) FROM unconfirmed_restore)
                 ORDER BY batch.id)
$$;

-- `through` is the latest date on any label, or NULL. No label is over `most_ahead` days ahead.
CREATE FUNCTION confirm_restore(reason text, through date, most_ahead integer) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    confirmed json;
    warnings text[];
BEGIN
    PERFORM lock_stock(alone => true), lock_ids(alone => true);
    PERFORM notice_restore();
    confirmed := restore_json();
    IF confirmed IS NULL THEN
        PERFORM fail('refused', 'no restore is waiting to be confirmed');
    ELSIF through > latest_date_at(now()) + most_ahead THEN
        PERFORM fail('refused', format('%s is more than %s days after today, so no label has it',
                                       through, most_ahead));
    END IF;
    warnings := unguarded_lots(through);
    INSERT INTO restore_confirmation (restore_id, through, event_id)
    VALUES ((SELECT max(id) FROM restore), through,
            record_event('recovery', 0, reason => coalesce(reason, 'the holds are back'),
                         detail => jsonb_build_object('through', greatest(through, last_guarded_day())),
                         others => ARRAY(SELECT container_id FROM restore_container
                                         JOIN unconfirmed_restore r ON r.id = restore_id)));
    RETURN joined((confirmed::jsonb - 'through')::json,
                  json_build_object('through', last_guarded_day(), 'warnings', warnings,
                                    'holds', ARRAY(SELECT list_holds(false))));
END $$;

-- A restore never overwrites history.
CREATE FUNCTION require_nothing_stored() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lock_stock(alone => true), lock_ids(alone => true);
    IF EXISTS (SELECT FROM lot) OR EXISTS (SELECT FROM container) THEN
        PERFORM fail('refused', 'this database is in use, and a restore would overwrite it',
                     'restore into an empty one: set LOTMARK_HOME to a new folder, or --db to a new '
                     'database');
    END IF;
END $$;
