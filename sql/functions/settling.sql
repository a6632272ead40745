-- What became of labels, and a person's word on the uncertain ones.

-- The labels that these IDs stand for, with their record brought up to date.
CREATE FUNCTION reviewed_labels(ids text[]) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    items item[] := require_items(ids, '{module, lot, box, pallet}');
    keys text[] := serials_of(ARRAY(SELECT i FROM unnest(items) i WHERE kind IN ('module', 'lot')))
        || ARRAY(SELECT key FROM container
                 WHERE id = ANY (ids_of(items, 'box') || ids_of(items, 'pallet')));
BEGIN
    PERFORM review_prints(keys);
    RETURN keys;
END $$;

-- The labels by job and state. With no IDs, those that are uncertain or on their way.
CREATE FUNCTION print_status(ids text[]) RETURNS SETOF json
LANGUAGE plpgsql AS $$
DECLARE
    keys text[] := reviewed_labels(ids);
    states text[] := '{unprinted, sending, confirmed, sent, uncertain}';
BEGIN
    IF cardinality(ids) = 0 THEN
        keys := ARRAY(SELECT DISTINCT key FROM print WHERE state IN ('sending', 'uncertain'));
        states := '{sending, uncertain}';
    END IF;
    RETURN QUERY
    SELECT json_build_object(
        'state', state, 'count', cardinality(labels), 'labels', labels, 'job', job_id,
        'printer', printer, 'by', actor, 'station', station, 'at', date_trunc('second', at),
        'reason', j.reason, 'problem', CASE state WHEN 'uncertain' THEN problem END,
        'copies', copies,
        'last_copy', (SELECT json_build_object('event', kind, 'by', actor, 'station', station,
                                               'at', date_trunc('second', at))
                      FROM event WHERE id = last_copy))
    FROM (SELECT job_id, coalesce(last.state, 'unprinted') AS state, min(last.event_id) AS event_id,
                 min(place) AS place, array_agg(label_name(k) ORDER BY place, k COLLATE "C") AS labels,
                 count(copy.event_id) AS copies, max(copy.event_id) AS last_copy
          FROM unnest(keys) k LEFT JOIN LATERAL last_print(k) last ON true
          LEFT JOIN earlier_copies(keys) copy ON copy.key = k
          WHERE (SELECT state FROM module WHERE serial = k) IS DISTINCT FROM 'scrapped'
          GROUP BY 1, 2) part
    LEFT JOIN print_job j ON j.id = job_id
    LEFT JOIN event ON event.id = event_id
    WHERE state = ANY (states)
    ORDER BY job_id, place;
END $$;

-- Settles the uncertain labels among `good` as confirmed, and those among `bad` as void. Under
-- "printers" are those that may still hold a void label: no job has found them empty since.
CREATE FUNCTION settle_prints(good text[], bad text[], reason text) RETURNS json
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    label print;
    settled print[];
BEGIN
    FOR label IN
        SELECT event_id, job_id, place, is_first, last.key, verdict.state, content
        FROM (SELECT unnest(good), 'confirmed' UNION ALL SELECT unnest(bad), 'void')
                 verdict (key, state),
             last_print(verdict.key) last
        WHERE last.state = 'uncertain' ORDER BY job_id, place
    LOOP
        UPDATE print SET state = label.state WHERE (job_id, place) = (label.job_id, label.place);
        settled := array_append(settled, label);
    END LOOP;
    IF settled IS NULL THEN
        PERFORM fail('refused', 'none of these labels is uncertain',
                     '`lotmark print status` lists those that are');
    END IF;
    PERFORM record_print_event(CASE state WHEN 'void' THEN 'void' ELSE 'confirm' END,
                               array_agg(key), job_id, reason)
    FROM unnest(settled) GROUP BY job_id, state;
    RETURN json_build_object(
        'confirmed', ARRAY(SELECT label_name(key) FROM unnest(settled) WHERE state = 'confirmed'),
        'void', ARRAY(SELECT label_name(key) FROM unnest(settled) WHERE state = 'void'),
        'printers', ARRAY(
            SELECT json_build_object('name', printer, 'uri', device) FROM print_job j
            WHERE id IN (SELECT job_id FROM unnest(settled) WHERE state = 'void') AND has_status
              AND NOT EXISTS (SELECT FROM print_job later
                              WHERE device = j.device AND has_status AND later.id > j.id)));
END $$;

-- The labels that a person means by these IDs: with a `job`, only those of that job. What is true of
-- one job's labels says nothing of another's. A label that is wrongly void is printed twice, so for
-- that a lot never stands for the labels of several jobs.
CREATE FUNCTION labels_to_settle(ids text[], job bigint, to_void boolean) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    keys text[] := reviewed_labels(ids);
    lots bigint[] := ids_of(require_items(ids), 'lot');
    mixed record;
BEGIN
    IF job IS NOT NULL THEN
        keys := ARRAY(SELECT unnest(keys)
                      INTERSECT SELECT key FROM uncertain_labels() WHERE job_id = job);
        IF cardinality(keys) = 0 THEN
            PERFORM fail('refused', format('print job %s has no uncertain labels among these', job),
                         '`lotmark print status` lists the uncertain labels of each job');
        END IF;
        RETURN keys;
    END IF;
    SELECT (SELECT name FROM lot WHERE id = lot_id), count(*) AS total,
           string_agg(format('%s of job %s', labels, job_id), ', ' ORDER BY job_id) AS jobs
    INTO mixed
    FROM (SELECT lot_id, job_id, count(*) AS labels FROM uncertain_labels()
          WHERE lot_id = ANY (lots) GROUP BY 1, 2) of_job
    GROUP BY lot_id HAVING count(*) > 1 ORDER BY lot_id LIMIT 1;
    IF FOUND AND to_void THEN
        PERFORM fail('refused', format('lot %s has uncertain labels of %s print jobs: %s',
                                       mixed.name, mixed.total, mixed.jobs),
                     'settle one job at a time, with --job N; `lotmark print status` lists the '
                     'labels of each');
    END IF;
    RETURN keys;
END $$;

-- Labels come out in order, so those of its job up to the last good one are good too. With a `job`,
-- a label of any other is refused.
CREATE FUNCTION settle_after(id text, job bigint) RETURNS json
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    other_ways CONSTANT text := '`lotmark print status` lists the uncertain labels; if none of a '
                                'job''s came out, use `lotmark print void ID --job N`';
    scanned item := (require_items(ARRAY[id], '{module, box, pallet}'))[1];
    keys text[] := reviewed_labels(ARRAY[id]);
    last print;
    later text;
    good text[];
    bad text[];
BEGIN
    SELECT * INTO last FROM last_print(keys[1]);
    IF NOT FOUND THEN
        PERFORM fail('refused', format('%s was not sent to a printer', scanned.name), other_ways);
    END IF;
    IF last.job_id <> job THEN
        PERFORM fail('refused', format('the label of %s is from print job %s, not from job %s',
                                       scanned.name, last.job_id, job), other_ways);
    END IF;
    SELECT array_agg(key) FILTER (WHERE place <= last.place),
           array_agg(key) FILTER (WHERE place > last.place)
    INTO good, bad
    FROM print p
    WHERE job_id = last.job_id AND state = 'uncertain'
      AND job_id = (SELECT job_id FROM last_print(p.key));
    IF good IS NULL AND bad IS NULL THEN
        PERFORM fail('refused', format('the job that printed %s has no uncertain labels',
                                       scanned.name), other_ways);
    END IF;
    SELECT label_name(key) INTO later FROM print
    WHERE job_id = last.job_id AND place > last.place AND state = 'confirmed'
    ORDER BY place DESC LIMIT 1;
    IF FOUND THEN
        PERFORM fail('refused',
                     format('%s is not the last label that came out: %s is confirmed, and came '
                            'after it', scanned.name, later),
                     'scan that one or a later one; a spoilt label needs `print --reprint REASON`');
    END IF;
    RETURN settle_prints(good, bad, 'the last good label was ' || scanned.name);
END $$;
