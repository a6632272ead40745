-- Subscriptions and their queues. src/exchange/delivery.c does the sending.

-- A URL's query may hold a key.
CREATE FUNCTION url_to_show(url text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT regexp_replace(url, '[?#].*', '?...')
$$;

CREATE FUNCTION events_waiting(wanted integer) RETURNS bigint
LANGUAGE sql STABLE AS $$
    SELECT (SELECT count(*) FROM outbox WHERE subscription_id = wanted)
         + (SELECT count(*) FROM outgoing WHERE subscription_id = wanted)
$$;

-- The age of the oldest event that waits.
CREATE FUNCTION lag_seconds(wanted integer) RETURNS bigint
LANGUAGE sql STABLE AS $$
    SELECT greatest(floor(extract(epoch FROM now() - min(recorded_at))), 0)::bigint FROM event
    WHERE id = coalesce(
        (SELECT event_id FROM outgoing WHERE subscription_id = wanted ORDER BY id LIMIT 1),
        (SELECT min(event_id) FROM outbox WHERE subscription_id = wanted))
$$;

-- It has neither the secret nor the headers.
CREATE FUNCTION subscription_json(s subscription) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'kind', 'subscription', 'name', s.name, 'type', s.type, 'url', url_to_show(s.url),
        'base_uri', s.base_uri, 'has_credentials', s.headers IS NOT NULL,
        'timeout', s.timeout_seconds, 'waiting', events_waiting(s.id),
        'lag_seconds', lag_seconds(s.id), 'delivered', s.delivered,
        'delivered_at', date_trunc('second', s.delivered_at), 'failures', s.failures,
        'retry_at', date_trunc('second', s.retry_at),
        'last_error', CASE WHEN s.error_at IS NOT NULL THEN json_build_object(
            'code', s.error_code, 'message', s.error_message,
            'at', date_trunc('second', s.error_at)) END)
$$;

CREATE FUNCTION require_subscription(wanted text) RETURNS subscription
LANGUAGE plpgsql AS $$
DECLARE
    s subscription;
BEGIN
    SELECT * INTO s FROM subscription WHERE name_key(name) = name_key(wanted) FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        PERFORM fail('not_found', format('there is no subscription named %s', wanted),
                     '`lotmark subscription list` shows them');
    END IF;
    RETURN s;
END $$;

CREATE FUNCTION record_subscription(what text, s subscription, more jsonb DEFAULT '{}')
RETURNS bigint
LANGUAGE sql AS $$
    SELECT record_event('subscription', 0,
                        detail => jsonb_build_object(what, s.name, 'url', url_to_show(s.url)) || more)
$$;

CREATE FUNCTION event_writers() RETURNS text[]
LANGUAGE sql AS $$
    SELECT ARRAY(SELECT virtualtransaction FROM pg_locks
                 WHERE relation = 'event'::regclass AND mode = 'RowExclusiveLock'
                   AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
                   AND pid IS DISTINCT FROM pg_backend_pid())
$$;

-- An event number up to which no more events can appear, or NULL while a long transaction leaves
-- that open. Transactions commit out of order, but each locks the table before it takes a number.
-- So it is enough to outlast those that have the lock now, and none of them is kept waiting.
CREATE FUNCTION settled_event() RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    newest bigint := (SELECT max(id) FROM event);
    writers text[] := event_writers();
    pause float8 := 0.004; -- seconds, doubled each time
BEGIN
    WHILE writers && event_writers() LOOP
        IF pause > 1 THEN
            RETURN NULL;
        END IF;
        PERFORM pg_sleep(pause);
        pause := pause * 2;
    END LOOP;
    RETURN newest;
END $$;

-- Every exchanged event is recorded under one of these two locks, so none is under way after this.
CREATE FUNCTION hold_events_back() RETURNS void
LANGUAGE sql AS $$
    SELECT lock_stock(alone => true), lock_ids(alone => true)
$$;

-- The bulk of a long history is queued before the plant is made to wait for the rest.
CREATE FUNCTION queue_history(subscriber integer, first_day date) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    settled bigint := coalesce(settled_event(), 0);
    first bigint := (SELECT min(id) FROM event WHERE at >= first_day::timestamptz AND id <= settled);
BEGIN
    INSERT INTO outbox (subscription_id, event_id)
    SELECT subscriber, id FROM event WHERE id BETWEEN first AND settled AND is_exchanged(kind);
    PERFORM hold_events_back();
    first := coalesce(first, (SELECT min(id) FROM event
                              WHERE at >= first_day::timestamptz AND id > settled));
    INSERT INTO outbox (subscription_id, event_id)
    SELECT subscriber, id FROM event WHERE id > settled AND id >= first AND is_exchanged(kind);
END $$;

CREATE FUNCTION subscription_warnings(s subscription) RETURNS text[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT array_remove(ARRAY[
        CASE WHEN s.url ~* '^http://' AND s.url !~* '^http://(localhost|127\.0\.0\.1|\[::1\])([:/]|$)'
             THEN 'over http, anyone on the way can read the events and any credentials' END,
        CASE WHEN s.type = 'webhook' AND s.url ~ '/capture/?$'
             THEN 'that looks like an EPCIS repository; without --capture, nothing checks that it '
                  'stores what it takes' END], NULL)
$$;

CREATE FUNCTION add_subscription(new_name text, new_type text, new_url text, new_secret text,
                                 new_headers text, seconds integer, given_base text, first_day date,
                                 most integer) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    s subscription;
BEGIN
    INSERT INTO subscription (name, type, url, secret, headers, timeout_seconds, base_uri)
    VALUES (new_name, new_type, new_url, new_secret, nullif(new_headers, ''), seconds,
            base_uri(given_base))
    ON CONFLICT (name_key(name)) DO NOTHING RETURNING * INTO s;
    IF NOT FOUND THEN
        PERFORM fail('refused', format('there is a subscription named %s already', new_name),
                     'choose another name, or use `lotmark subscription change`');
    END IF;
    IF first_day IS NOT NULL THEN
        PERFORM queue_history(s.id, first_day);
    END IF;
    PERFORM hold_events_back();
    IF (SELECT count(*) FROM subscription) > most THEN
        PERFORM fail('limit', format('there are %s subscriptions already, which is the limit', most),
                     'remove one, or let one receiver pass the events on');
    END IF;
    PERFORM record_subscription('added', s);
    RETURN joined(subscription_json(s), json_build_object(
        'warnings', base_uri_warnings(s.base_uri) || subscription_warnings(s)));
END $$;

-- A NULL leaves that as it is, and empty headers are none. The next attempt comes at once.
CREATE FUNCTION change_subscription(wanted text, new_url text, new_secret text, new_headers text,
                                    seconds integer) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    s subscription := require_subscription(wanted);
    origin CONSTANT text := '^[^/]*//[^/?#]*';
BEGIN
    IF new_secret IS NOT NULL AND s.type <> 'webhook' THEN
        PERFORM fail('refused', format('%s is not a webhook, so it has no secret', s.name));
    ELSIF s.headers IS NOT NULL AND new_headers IS NULL
          AND name_key(substring(new_url FROM origin)) <> name_key(substring(s.url FROM origin)) THEN
        PERFORM fail('refused', format('the credentials of %s are for %s', s.name,
                                       substring(s.url FROM origin)),
                     'give those of the new receiver as well, or --no-credentials');
    END IF;
    UPDATE subscription
    SET url = coalesce(new_url, url), secret = coalesce(new_secret, secret),
        headers = nullif(coalesce(new_headers, headers), ''),
        timeout_seconds = coalesce(seconds, timeout_seconds), retry_at = NULL,
        job_url = CASE WHEN coalesce(new_url, url) = url THEN job_url END
    WHERE id = s.id RETURNING * INTO s;
    PERFORM record_subscription('changed', s);
    RETURN joined(subscription_json(s), json_build_object('warnings', subscription_warnings(s)));
END $$;

CREATE FUNCTION remove_subscription(wanted text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    s subscription := require_subscription(wanted);
    result json := subscription_json(s);
BEGIN
    DELETE FROM subscription WHERE id = s.id;
    DELETE FROM outbox WHERE subscription_id = s.id;
    PERFORM hold_events_back();
    DELETE FROM outbox WHERE subscription_id = s.id; -- what came meanwhile
    PERFORM record_subscription('removed', s);
    RETURN result;
END $$;

CREATE FUNCTION skip_document(wanted text, reason text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    s subscription := require_subscription(wanted);
    skipped text[];
BEGIN
    IF s.failures = 0 OR s.sending_through IS NULL THEN
        PERFORM fail('refused', format('no document of %s has failed, so there is none to skip', s.name));
    END IF;
    WITH gone AS (DELETE FROM outgoing WHERE subscription_id = s.id AND id <= s.sending_through
                  RETURNING id, body)
    SELECT array_agg(body::json ->> 'eventID' ORDER BY id) INTO skipped FROM gone;
    UPDATE subscription SET sending_through = NULL, job_url = NULL, failures = 0, retry_at = NULL
    WHERE id = s.id RETURNING * INTO s;
    PERFORM record_subscription('skipped', s, jsonb_build_object('events', skipped, 'reason', reason));
    RETURN joined(subscription_json(s), json_build_object('skipped', skipped));
END $$;

-- Delivery. One connection at a time sends to a subscription, and it alone calls the functions
-- after these two. No transaction stays open while it waits for a receiver.

CREATE FUNCTION claim_subscription(wanted integer) RETURNS boolean
LANGUAGE sql AS $$
    SELECT pg_try_advisory_lock(19534, wanted)
$$;

CREATE FUNCTION leave_subscription(wanted integer) RETURNS boolean
LANGUAGE sql AS $$
    SELECT pg_advisory_unlock(19534, wanted)
$$;

CREATE FUNCTION is_due(s subscription) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT coalesce(s.retry_at <= now(), true)
       AND (EXISTS (SELECT FROM outgoing WHERE subscription_id = s.id)
            OR EXISTS (SELECT FROM outbox WHERE subscription_id = s.id))
$$;

-- Takes events off the front of the outbox and opens the cursor `epcis` on them, for the caller to
-- put in `outgoing` before it commits. No row when there is none to take.
CREATE FUNCTION open_outbox(wanted integer) RETURNS TABLE (uri text, has_more boolean)
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    most_events CONSTANT integer := 1000;
    base text := (SELECT base_uri FROM subscription WHERE id = wanted FOR KEY SHARE);
    settled bigint := settled_event();
    span record;
BEGIN
    SELECT min(event_id) AS first, max(event_id) AS last, count(*) AS taken INTO span
    FROM (SELECT event_id FROM outbox WHERE subscription_id = wanted AND event_id <= settled
          ORDER BY event_id LIMIT most_events) front;
    IF base IS NULL OR span.taken = 0 THEN
        RETURN;
    END IF;
    DELETE FROM outbox WHERE subscription_id = wanted AND event_id <= span.last;
    PERFORM open_epcis(span.first, span.last);
    RETURN QUERY SELECT base, span.taken = most_events;
END $$;

CREATE FUNCTION add_outgoing(wanted integer, events bigint[], bodies text[]) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO outgoing (subscription_id, event_id, body)
    SELECT wanted, event, body FROM unnest(events, bodies) WITH ORDINALITY given (event, body, place)
    ORDER BY place
$$;

-- The document under way, or else the next. No row when `outgoing` has nothing. A queue's
-- statistics are always out of date, so its front is read by the index whatever they say.
CREATE FUNCTION next_document(wanted integer)
RETURNS TABLE (through bigint, events text, type text, url text, base_uri text, secret text,
               headers text, timeout_seconds integer, job_url text)
LANGUAGE plpgsql SET enable_sort = off SET enable_seqscan = off AS $$
#variable_conflict use_column
DECLARE
    most_bytes CONSTANT integer := 512 * 1024; -- a usual limit of proxies is twice this
BEGIN
    UPDATE subscription s
    SET sending_through = (
        SELECT max(id) FROM (SELECT id, row_number() OVER queue AS place,
                                    sum(octet_length(body)) OVER queue AS bytes
                             FROM outgoing WHERE subscription_id = wanted
                             WINDOW queue AS (ORDER BY id) ORDER BY id LIMIT s.batch_size) front
        WHERE bytes <= most_bytes OR place = 1)
    WHERE id = wanted AND sending_through IS NULL
      AND EXISTS (SELECT FROM outgoing WHERE subscription_id = wanted);

    RETURN QUERY
    SELECT sending_through, (SELECT string_agg(body, E',\n' ORDER BY id) FROM outgoing
                             WHERE subscription_id = wanted AND id <= sending_through),
           type, url, base_uri, secret, headers, timeout_seconds, job_url
    FROM subscription WHERE id = wanted AND sending_through IS NOT NULL;
END $$;

-- These four do nothing to a document that has been skipped meanwhile.

CREATE FUNCTION note_job(wanted integer, through bigint, job text) RETURNS void
LANGUAGE sql AS $$
    UPDATE subscription SET job_url = job WHERE id = wanted AND sending_through = through
$$;

-- Returns how many events that was.
CREATE FUNCTION note_delivery(wanted integer, through bigint) RETURNS bigint
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    sent bigint := 0;
BEGIN
    PERFORM FROM subscription WHERE id = wanted AND sending_through = through FOR NO KEY UPDATE;
    IF FOUND THEN
        DELETE FROM outgoing WHERE subscription_id = wanted AND id <= through;
        GET DIAGNOSTICS sent = ROW_COUNT;
        UPDATE subscription
        SET sending_through = NULL, job_url = NULL, failures = 0, retry_at = NULL,
            delivered = delivered + sent, delivered_at = now()
        WHERE id = wanted;
    END IF;
    RETURN sent;
END $$;

-- The pause doubles from a second to ten minutes. Chance keeps many senders out of step. A
-- receiver may ask for a longer one, but a slip of its clock must not stop delivery for days.
CREATE FUNCTION note_failure(wanted integer, through bigint, code text, message text,
                             seconds_asked bigint) RETURNS void
LANGUAGE sql AS $$
    UPDATE subscription
    SET failures = failures + 1, error_code = code, error_message = clean_text(message),
        error_at = now(),
        retry_at = now() + interval '1s' * greatest(
            least(2 ^ least(failures, 20), 600) * (0.8 + random() / 5), least(seconds_asked, 3600))
    WHERE id = wanted AND sending_through = through
$$;

-- Halves a document that was too large, and those after it. No row when it has only one event.
CREATE FUNCTION halve_document(wanted integer, through bigint) RETURNS SETOF integer
LANGUAGE sql AS $$
    UPDATE subscription SET batch_size = size / 2, sending_through = NULL
    FROM (SELECT count(*) AS size FROM outgoing
          WHERE subscription_id = wanted AND id <= through) document
    WHERE id = wanted AND sending_through = through AND size > 1
    RETURNING batch_size
$$;
