-- What a supervisor watches: stations, refused scans and the day's figures.

CREATE FUNCTION list_stations() RETURNS SETOF json
LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'kind', 'station', 'id', name, 'mode', mode, 'by', actor,
        'last_heard', date_trunc('second', last_heard),
        'silent_seconds', greatest(floor(extract(epoch FROM now() - last_heard)), 0),
        'queued', queued, 'box', CASE mode WHEN 'pack' THEN name_of(box_id) END,
        'refusals', (SELECT count(*) FROM refusal WHERE station = name AND dismissed_at IS NULL))
    FROM station ORDER BY name
$$;

CREATE FUNCTION refusal_json(r refusal) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'kind', 'refusal', 'id', r.id, 'at', date_trunc('second', r.at), 'station', r.station,
        'mode', r.mode, 'text', r.text, 'message', r.message, 'box', name_of(r.box_id),
        'dismissed_by', r.dismissed_by, 'note', r.note)
$$;

CREATE FUNCTION list_refusals(wanted_station text, dismissed_too boolean) RETURNS SETOF json
LANGUAGE sql STABLE AS $$
    SELECT refusal_json(refusal) FROM refusal
    WHERE (dismissed_too OR dismissed_at IS NULL) AND station = coalesce(wanted_station, station)
    ORDER BY id
$$;

CREATE FUNCTION dismiss_refusal(wanted bigint, reason text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    dealt_with refusal;
BEGIN
    UPDATE refusal
    SET dismissed_at = now(), dismissed_by = current_setting('lotmark.actor'), note = reason
    WHERE id = wanted AND dismissed_at IS NULL RETURNING * INTO dealt_with;
    IF NOT FOUND THEN
        PERFORM fail('not_found', format('no refused scan %s is waiting', wanted),
                     '`lotmark refusal list` shows them');
    END IF;
    RETURN refusal_json(dealt_with);
END $$;

-- Modules issued, put in boxes and shipped on one of the factory's days, by product line and hour.
-- One that is packed or shipped again on the same day counts once, in the hour of the first time.
CREATE FUNCTION day_figures(day date) RETURNS json
LANGUAGE sql STABLE AS $$
    WITH done AS MATERIALIZED (
        SELECT event.id, event.kind, container_id, extract(hour FROM at)::integer AS hour
        FROM event LEFT JOIN container ON container.id = container_id
        WHERE at >= day::timestamptz AND at < (day + 1)::timestamptz
          AND (event.kind IN ('issue', 'ship') OR (event.kind = 'pack' AND container.kind = 'box'))
    ), moved AS (
        SELECT kind, min(hour) AS hour, serial
        FROM done JOIN movement ON movement.event_id = done.id
        WHERE movement.event_id >= (SELECT min(id) FROM done)
          AND movement.event_id <= (SELECT max(id) FROM done)
        GROUP BY kind, serial
    ), by_batch AS (
        SELECT kind, hour, batch.id AS batch_id, batch.count
        FROM done JOIN batch ON batch.event_id = done.id
        UNION ALL
        SELECT kind, hour, (SELECT batch_id FROM module WHERE serial = moved.serial) AS batch_id,
               count(*)
        FROM moved GROUP BY 1, 2, 3
    ), cells AS (
        SELECT fields -> 'line' ->> 'code' AS line, hour,
               coalesce(sum(by_batch.count) FILTER (WHERE kind = 'issue'), 0) AS issued,
               coalesce(sum(by_batch.count) FILTER (WHERE kind = 'pack'), 0) AS packed,
               coalesce(sum(by_batch.count) FILTER (WHERE kind = 'ship'), 0) AS shipped
        FROM by_batch JOIN batch ON batch.id = batch_id
        GROUP BY 1, 2
    )
    SELECT json_build_object(
        'kind', 'day', 'date', day, 'timezone', current_setting('TimeZone'),
        'now', date_trunc('second', now()),
        'issued', coalesce(sum(issued), 0), 'packed', coalesce(sum(packed), 0),
        'shipped', coalesce(sum(shipped), 0),
        'hours', ARRAY(SELECT to_json(cells) FROM cells ORDER BY line, hour),
        'holds', ARRAY(SELECT list_holds(false)), 'stations', ARRAY(SELECT list_stations()),
        'uncertain_labels', ARRAY(SELECT list_uncertain_labels()), 'restore', restore_json())
    FROM cells
$$;
