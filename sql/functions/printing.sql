-- Print jobs: which labels may go out, and the record that is made before they do.
--
-- A plan that was made while the record was small would read all of it for each label as a job
-- makes it grow, hence enable_seqscan.

-- The print that decides a label's state: its latest that is not void. Only a container's print has
-- a `content`.
CREATE FUNCTION last_print(wanted text) RETURNS SETOF print
LANGUAGE sql STABLE AS $$
    SELECT * FROM print
    WHERE key = wanted AND state <> 'void' AND (content IS NULL OR NOT reopened_after(key, event_id))
    ORDER BY event_id DESC LIMIT 1
$$;

CREATE FUNCTION state_now(p print) RETURNS text
LANGUAGE sql AS $$
    SELECT CASE WHEN p.state <> 'sending' THEN p.state
                WHEN print_job_is_alive(p.job_id) THEN 'sending' ELSE 'uncertain' END
$$;

-- NULL when it was never printed.
CREATE FUNCTION print_state(wanted text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT state_now(p) FROM last_print(wanted) p);
END $$;

CREATE FUNCTION label_name(wanted text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT name FROM container WHERE key = wanted), wanted COLLATE "default")
$$;

-- An open container's label has today's date, which does not make it another label.
CREATE FUNCTION label_content(facts json) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT md5((facts::jsonb - 'date')::text)
$$;

-- Adds an event to the history of each label's module or container, and says which.
CREATE FUNCTION record_print_event(kind text, keys text[], job integer, reason text)
RETURNS TABLE (key text, event_id bigint)
LANGUAGE plpgsql AS $$
DECLARE
    detail jsonb := (SELECT jsonb_build_object('printer', printer, 'job', id)
                     FROM print_job WHERE id = job);
    serials text[] := ARRAY(SELECT k FROM unnest(keys) k
                            WHERE (SELECT true FROM module WHERE serial = k));
    about_modules bigint;
BEGIN
    IF cardinality(serials) > 0 THEN
        about_modules := record_event(kind, cardinality(serials), reason => reason,
                                      detail => detail);
        PERFORM record_mention(about_modules, serials);
        RETURN QUERY SELECT unnest(serials), about_modules;
    END IF;
    IF cardinality(serials) < cardinality(keys) THEN
        RETURN QUERY
        SELECT c.key COLLATE "default",
               record_event(record_print_event.kind, cardinality(modules_in(c.id)), c.id,
                            reason => reason, detail => detail)
        FROM container c WHERE c.key = ANY (keys);
    END IF;
END $$;

CREATE FUNCTION advance_prints(job integer, through integer, reached text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE print SET state = reached WHERE job_id = job AND state = 'sending' AND place <= through;
END $$;

-- Ends a job. Its labels up to `done` came out, and those up to `delivered` reached a printer
-- that gives no status. Any others are uncertain.
CREATE FUNCTION end_print_job(job integer, done integer, delivered integer, trouble text)
RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    others text[];
BEGIN
    PERFORM lock_prints();
    PERFORM advance_prints(job, done, 'confirmed');
    PERFORM advance_prints(job, delivered, 'sent');
    WITH ended AS (UPDATE print SET state = 'uncertain' WHERE job_id = job AND state = 'sending'
                   RETURNING key)
    SELECT array_agg(key) INTO others FROM ended;
    IF others IS NOT NULL THEN
        UPDATE print_job SET problem = trouble WHERE id = job;
        PERFORM record_print_event('uncertain', others, job, trouble);
    END IF;
END $$;

CREATE FUNCTION dead_print_jobs() RETURNS integer[]
LANGUAGE plpgsql AS $$
BEGIN
    RETURN ARRAY(SELECT job_id
                 FROM (SELECT DISTINCT job_id FROM print WHERE state = 'sending' OFFSET 0) unfinished
                 WHERE NOT print_job_is_alive(job_id));
END $$;

CREATE FUNCTION notice_dead_print_jobs() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lock_prints();
    PERFORM end_print_job(job, 0, 0, 'the program stopped while it was sending')
    FROM unnest(dead_print_jobs()) job;
END $$;

-- A backup does not know what was printed after it. So in the lots of these modules, a nameplate
-- that is older than the last restore and has no print becomes uncertain, once.
CREATE FUNCTION doubt_restored_nameplates(keys text[]) RETURNS void
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    latest restore := (SELECT r FROM restore r ORDER BY id DESC LIMIT 1);
    trouble text := format('the database was restored on %s, and does not know what was printed '
                           'after its backup', latest.at::date);
    lot integer;
    serials text[];
    job integer;
BEGIN
    IF latest.id IS NULL THEN
        RETURN;
    END IF;
    FOR lot IN SELECT DISTINCT lot_id FROM batch
               WHERE id = ANY (ARRAY(SELECT DISTINCT batch_id FROM module WHERE serial = ANY (keys)))
    LOOP
        serials := ARRAY(
            SELECT serial FROM module m
            WHERE batch_id = ANY (ARRAY(SELECT batch.id FROM batch JOIN event ON event.id = event_id
                                        WHERE lot_id = lot AND recorded_at < latest.at))
              AND m.state <> 'scrapped'
              AND NOT EXISTS (SELECT FROM print p JOIN print_job j ON j.id = job_id
                              WHERE key = serial AND (p.state <> 'void' OR restore_id = latest.id)
                              OFFSET 0));
        CONTINUE WHEN cardinality(serials) = 0;
        INSERT INTO print_job (restore_id, problem) VALUES (latest.id, trouble)
        RETURNING id INTO job;
        INSERT INTO print (event_id, job_id, place, is_first, key, state)
        SELECT event_id, job, row_number() OVER (ORDER BY key COLLATE "C"), true, key, 'uncertain'
        FROM record_print_event('uncertain', serials, job, trouble);
    END LOOP;
END $$;

-- Takes the lock, and brings the record of these labels up to date after any crash or restore.
CREATE FUNCTION review_prints(keys text[]) RETURNS void
LANGUAGE sql AS $$
    SELECT notice_restore(), notice_dead_print_jobs(), doubt_restored_nameplates(keys)
$$;

-- What a job may do with each label. It prints those that are 'due'; the others are 'scrapped',
-- 'sending' in another job, 'uncertain' or 'printed'. `reprint_before` is NULL except in a reprint.
CREATE FUNCTION print_verdicts(keys text[], reprint_before integer)
RETURNS TABLE (place bigint, key text, verdict text, content text, last print)
LANGUAGE sql STABLE AS $$
    SELECT given.place, given.key,
           CASE WHEN (SELECT state FROM module WHERE serial = given.key) = 'scrapped'
                    THEN 'scrapped'
                WHEN last.state = 'sending' THEN 'sending'
                WHEN last.state IS NULL OR last.content <> current.content
                     OR last.job_id < reprint_before THEN 'due'
                WHEN last.state = 'uncertain' THEN 'uncertain'
                ELSE 'printed' END,
           current.content, last
    FROM unnest(keys) WITH ORDINALITY given (key, place)
    LEFT JOIN LATERAL last_print(given.key) last ON true
    LEFT JOIN LATERAL (SELECT label_content(container_label_facts(id)) AS content
                       FROM container c WHERE c.key = given.key OFFSET 0) current ON true
$$;

CREATE FUNCTION refuse_to_print(last print, total bigint) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    job print_job := (SELECT j FROM print_job j WHERE id = last.job_id);
    subject text := 'the label of ' || label_name(last.key) || and_more(total);
BEGIN
    IF last.state = 'uncertain' THEN
        PERFORM fail('refused', format('%s is uncertain: %s', subject, job.problem),
                     format('scan the last good label into `lotmark print settle ID`, or use `print '
                            'confirm` if they came out and `print void` if they did not, with '
                            '--job %s', job.id));
    END IF;
    PERFORM fail('refused',
                 subject || ' was already printed'
                     || coalesce(' on ' || job.printer || ' ' || author_in_words(last.event_id),
                                 ', before the database was restored'),
                 'to print it again, destroy the old one and give --reprint REASON');
END $$;

CREATE FUNCTION print_request(ids text[], reason text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT md5(jsonb_build_array(ARRAY(SELECT DISTINCT id COLLATE "C" FROM unnest(ids) id ORDER BY 1),
                                 reason)::text)
$$;

-- The verdict on each label in `keys`, which `ids` stand for, and the `since` of the job to come.
-- Repeating a command that was not finished prints the rest, also when it is a reprint. Otherwise
-- a lot's printed labels are left out, and a printed label that is named is refused unless the
-- job is `automatic`.
CREATE FUNCTION plan_print_job(ids text[], keys text[], reason text, automatic boolean)
RETURNS TABLE (verdict text, since integer)
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    asked text := print_request(ids, reason);
    named text[] := ids || ARRAY(SELECT serial FROM module WHERE customer_serial = ANY (ids));
    reprint_before integer;
    verdicts text[];
    obstacle record;
BEGIN
    PERFORM review_prints(keys);
    SELECT j.since INTO since FROM print_job j WHERE request = asked
    ORDER BY id DESC LIMIT 1;
    IF NOT FOUND OR NOT EXISTS (
        SELECT FROM print_verdicts(keys, CASE WHEN reason IS NOT NULL THEN since END) v
        WHERE v.verdict IN ('due', 'sending', 'uncertain')) THEN
        since := (SELECT coalesce(max(id), 0) + 1 FROM print_job);
    ELSE
        named := '{}';
    END IF;
    reprint_before := CASE WHEN reason IS NOT NULL THEN since END;
    verdicts := ARRAY(SELECT v.verdict FROM print_verdicts(keys, reprint_before) v ORDER BY place);

    SELECT last, count(*) OVER (PARTITION BY v.verdict) AS total INTO obstacle
    FROM print_verdicts(CASE WHEN verdicts && '{due, sending}'
                             THEN ARRAY(SELECT unnest(named) INTERSECT SELECT unnest(keys))
                             ELSE keys END, reprint_before) v
    WHERE v.verdict = 'uncertain' OR (v.verdict = 'printed' AND NOT automatic)
    ORDER BY v.verdict = 'printed', key LIMIT 1;
    IF FOUND THEN
        PERFORM refuse_to_print(obstacle.last, obstacle.total);
    END IF;
    RETURN QUERY SELECT unnest(verdicts), since;
END $$;

CREATE FUNCTION start_print_job(printer text, device text, has_status boolean, ids text[],
                                reason text, since integer) RETURNS integer
LANGUAGE plpgsql AS $$
DECLARE
    job integer;
BEGIN
    PERFORM notice_dead_print_jobs();
    INSERT INTO print_job (printer, device, has_status, reason, request, since, restore_id)
    VALUES (printer, device, has_status, reason, print_request(ids, reason), since,
            (SELECT max(id) FROM restore))
    RETURNING id INTO job;
    PERFORM hold_print_job(job);
    RETURN job;
END $$;

-- Confirms the first `done` of the labels that the job has `taken`, and records the due ones of
-- its next batch, which the caller may send after the commit. `facts` has what each container's
-- label was drawn from, and '' for a module. Returns each label's verdict, and whether another
-- copy of it may exist.
CREATE FUNCTION claim_prints(job integer, done integer, taken integer, keys text[], facts text[])
RETURNS TABLE (verdict text, has_copy boolean)
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    j print_job := (SELECT print_job FROM print_job WHERE id = job);
    reprint_before integer := CASE WHEN j.reason IS NOT NULL THEN j.since END;
    label record;
    copied text[];
    is_first_print boolean;
    due print[] := '{}';
BEGIN
    -- The history must have a container's label and its reopening in their true order.
    IF '' <> ANY (facts) THEN
        PERFORM lock_stock(alone => false);
    END IF;
    PERFORM lock_prints();
    PERFORM advance_prints(job, done, 'confirmed');
    IF NOT print_job_is_alive(job) THEN
        PERFORM fail('unreachable', 'lost the database during the job');
    END IF;
    copied := ARRAY(SELECT key FROM copy_events(keys));
    FOR label IN SELECT * FROM print_verdicts(keys, reprint_before) ORDER BY place LOOP
        verdict := label.verdict;
        has_copy := label.key = ANY (copied);
        IF verdict = 'due' THEN
            IF label.content <> label_content(nullif(facts[label.place], '')::json) THEN
                PERFORM fail('refused', format('%s changed while its label waited for the printer',
                                               label_name(label.key)), 'print it again');
            END IF;
            is_first_print := true;
            IF has_copy THEN
                is_first_print := NOT EXISTS (SELECT FROM print
                                              WHERE key = label.key AND state <> 'void');
            END IF;
            due := due || ROW(NULL, job, taken + cardinality(due) + 1, is_first_print, label.key,
                              'sending', label.content)::print;
        END IF;
        RETURN NEXT;
    END LOOP;
    INSERT INTO print (event_id, job_id, place, is_first, key, state, content)
    SELECT noted.event_id, job_id, place, is_first, d.key, state, content
    FROM unnest(due) d
    JOIN record_print_event(CASE WHEN j.reason IS NULL THEN 'print' ELSE 'reprint' END,
                            ARRAY(SELECT key FROM unnest(due)), job, j.reason) noted
        ON noted.key = d.key;
END $$;

-- For `db check`: every print is in the history, and the history knows of no other.
CREATE FUNCTION unrecorded_prints() RETURNS SETOF problem
LANGUAGE sql STABLE AS $$
    WITH history AS (
        SELECT key, event_id, kind
        FROM (SELECT serial AS key, event_id FROM mention
              UNION ALL
              SELECT key, event_id FROM involvement JOIN container ON id = container_id) link
        JOIN event ON id = event_id
        WHERE kind IN ('print', 'reprint', 'uncertain'))
    SELECT label_name(key),
           CASE WHEN job_id IS NULL THEN 'was printed, but the print record does not have it'
                ELSE format('is in print job %s, but its history does not say so', job_id) END
    FROM print FULL JOIN history USING (key, event_id)
    WHERE kind IS NULL OR (job_id IS NULL AND kind <> 'uncertain')
$$;
