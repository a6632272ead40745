-- What goes on labels, and the note that they were written. src/ops/label_values.h has the shape
-- of the facts.

CREATE FUNCTION label_batches(ids integer[]) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT coalesce(json_agg(json_build_object('lot', lot.name, 'model', lot.model, 'zbd', zbd,
                                               'date', date, 'fields', fields)
                             ORDER BY batch.id), '[]')
    FROM batch JOIN lot ON lot.id = lot_id
    WHERE batch.id = ANY (ids)
$$;

-- A closed container is dated the day it was closed, so that a second label matches the first.
CREATE FUNCTION container_label_facts(wanted bigint) RETURNS json
LANGUAGE plpgsql STABLE AS $$
DECLARE
    c container := (SELECT container FROM container WHERE id = wanted);
    serials text[] := modules_in(wanted);
BEGIN
    RETURN (SELECT json_build_object(
        'kind', c.kind, 'id', c.name, 'model', c.model, 'open', c.state = 'open',
        'capacity', c.capacity,
        'date', coalesce((SELECT max(at)::date FROM involvement JOIN event ON event.id = event_id
                          WHERE involvement.container_id = wanted AND c.state <> 'open'
                            AND kind IN ('close', 'import')), current_date),
        'batches', label_batches(array_agg(DISTINCT batch_id)),
        'serials', array_agg(serial ORDER BY serial),
        'customer_serials', array_agg(customer_serial ORDER BY serial)
                                FILTER (WHERE customer_serial IS NOT NULL),
        'boxes', ARRAY(SELECT name FROM container WHERE pallet_id = wanted ORDER BY key))
    FROM module WHERE serial = ANY (serials));
END $$;

-- A lot's scrapped modules are left out. One that is named, or is in a named box, is refused.
CREATE FUNCTION require_not_scrapped(items item[]) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    serials text[] := serials_of(ARRAY(SELECT i FROM unnest(items) i WHERE kind <> 'lot'));
    m module;
BEGIN
    SELECT * INTO m FROM module WHERE serial = ANY (serials) AND state = 'scrapped'
    ORDER BY serial LIMIT 1;
    IF FOUND THEN
        PERFORM fail('refused',
                     format('%s is scrapped, so no label may carry it; it is %s', m.serial,
                            place_in_words(m.box_id, NULL)),
                     CASE WHEN m.box_id IS NULL THEN 'leave it out'
                          ELSE 'take it out with `lotmark unpack`' END);
    END IF;
END $$;

-- The labels of these IDs, each once, in the order given. `facts` is NULL for a module whose
-- facts are those of the row before. Scrapped modules come last, with the kind 'scrapped'.
CREATE FUNCTION label_subjects(keys text[], most bigint)
RETURNS TABLE (kind text, id text, customer_serial text, facts json)
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan SET jit = off AS $$
DECLARE
    items item[] := require_items(keys, '{module, lot, box, pallet}');
    total bigint := (SELECT coalesce(sum(count), 0) FROM batch
                     WHERE lot_id = ANY (ids_of(items, 'lot')))
                    + cardinality(items) - cardinality(ids_of(items, 'lot'));
BEGIN
    IF total > most THEN
        PERFORM fail('limit', format('%s labels are more than the %s of one run', total, most),
                     'give fewer IDs at a time');
    END IF;
    PERFORM require_not_scrapped(items);
    RETURN QUERY
    WITH named AS (
        SELECT place, found.* FROM unnest(keys) WITH ORDINALITY given (key, place),
                                   find_item(key) found
    ), plate AS (
        SELECT place, m.* FROM named JOIN module m USING (serial)
        UNION ALL
        SELECT place, m.*
        FROM named JOIN batch ON named.kind = 'lot' AND batch.lot_id = named.id,
             LATERAL (SELECT * FROM module WHERE batch_id = batch.id OFFSET 0) m
    ), subject AS (
        (SELECT DISTINCT ON (p.serial) place, p.serial AS name, p.customer_serial, batch_id,
                NULL::bigint AS container_id,
                CASE state WHEN 'scrapped' THEN state ELSE 'module' END AS kind
         FROM plate p ORDER BY p.serial, place)
        UNION ALL
        SELECT min(place), name COLLATE "C", NULL, NULL, named.id, named.kind
        FROM named WHERE named.kind IN ('box', 'pallet') GROUP BY name, named.id, named.kind
    )
    SELECT s.kind, s.name COLLATE "default", s.customer_serial COLLATE "default",
           CASE WHEN container_id IS NOT NULL THEN container_label_facts(container_id)
                WHEN batch_id IS DISTINCT FROM lag(batch_id) OVER in_order
                THEN json_build_object('kind', 'module', 'batches', label_batches(ARRAY[batch_id]))
           END
    FROM subject s
    WINDOW in_order AS (ORDER BY s.kind = 'scrapped', place, name)
    ORDER BY s.kind = 'scrapped', place, name;
END $$;

-- Notes in their history that labels were written to a file, and returns how many modules and how
-- many containers had an earlier copy. With `first_copy`, any such label refuses them all.
CREATE FUNCTION record_labels(serials text[], containers text[], format text, file text, reason text,
                              first_copy boolean, OUT of_modules bigint, OUT of_containers bigint)
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    detail jsonb := jsonb_build_object('format', format, 'file', file);
    earlier record;
BEGIN
    PERFORM lock_prints();
    SELECT count(*), count(*) FILTER (WHERE key <> ALL (containers)) AS modules, min(key) AS key,
           max(event_id) AS event_id
    INTO earlier FROM earlier_copies(serials || containers);
    IF first_copy AND earlier.count > 0 THEN
        PERFORM fail('refused',
                     format('the label of %s%s may exist already; the latest copy was made %s',
                            label_name(earlier.key), and_more(earlier.count),
                            author_in_words(earlier.event_id)),
                     'to make another copy, destroy the old one and give a reason');
    END IF;
    IF cardinality(serials) > 0 THEN
        PERFORM record_mention(record_event('label', cardinality(serials), reason => reason,
                                            detail => detail), serials);
    END IF;
    PERFORM record_event('label', cardinality(modules_in(id)), id, reason => reason, detail => detail)
    FROM unnest(require_items(containers));
    of_modules := earlier.modules;
    of_containers := earlier.count - earlier.modules;
END $$;
