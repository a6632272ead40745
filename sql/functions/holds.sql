-- Holds. Each covers the modules that matched when it was placed, and they stack.

-- The lock stops every scan, so a list with an unknown ID is refused without it.
CREATE FUNCTION lock_stock_for(selection jsonb) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM selected_items(selection) WHERE selection ? 'ids';
    PERFORM lock_stock(alone => true);
END $$;

CREATE FUNCTION place_hold(selection jsonb, reason text, dry_run boolean) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    condition text;
    summary json;
    serials text[];
    placed integer;
BEGIN
    IF NOT dry_run THEN
        PERFORM lock_stock_for(selection);
    END IF;
    condition := selection_condition(selection);
    summary := summary_json(condition);
    IF NOT dry_run THEN
        serials := selected_serials(condition);
        IF cardinality(serials) = 0 THEN
            PERFORM fail('not_found', 'no module matches, so nothing was held',
                         'try the filters with `lotmark trace`');
        END IF;
        INSERT INTO hold (reason, selection) VALUES (reason, selection) RETURNING id INTO placed;
        INSERT INTO held (hold_id, serial) SELECT placed, unnest(serials);
        PERFORM record_mention(record_event('hold', cardinality(serials), reason => reason,
                                            hold => placed), serials);
    END IF;
    RETURN joined(json_build_object('kind', 'hold', 'id', hold_name(placed), 'reason', reason,
                                    'dry_run', dry_run, 'unknown_count', unknown_count(selection)),
                  summary);
END $$;

-- Which hold a release that names none means: the only one on these modules, or else the only one
-- that covers exactly them. If that leaves several, one whose reason is repeated word for word.
CREATE FUNCTION hold_meant(serials text[], given_reason text) RETURNS integer
LANGUAGE plpgsql AS $$
DECLARE
    choice record;
BEGIN
    SELECT count(*) AS holds, min(id) AS only_one,
           array_agg(id) FILTER (WHERE exact) AS exact,
           array_agg(id) FILTER (WHERE name_key(reason) = name_key(given_reason)) AS named,
           string_agg(format('%s (%s)', hold_name(id), reason), ', ' ORDER BY id) AS words
    INTO choice
    FROM (SELECT hold_id, count(*) = cardinality(serials)
                          AND count(*) = (SELECT count(*) FROM held WHERE hold_id = these.hold_id)
                          AS exact
          FROM held these WHERE serial = ANY (serials) GROUP BY hold_id) covering
    JOIN hold ON hold.id = hold_id;

    IF choice.holds <= 1 THEN
        RETURN choice.only_one;
    ELSIF cardinality(choice.named) = 1 AND (choice.exact IS NULL OR choice.named <@ choice.exact) THEN
        RETURN choice.named[1];
    ELSIF cardinality(choice.exact) = 1 AND choice.named IS NULL THEN
        RETURN choice.exact[1];
    END IF;
    PERFORM fail('ambiguous', format('%s holds apply: %s', choice.holds, choice.words),
                 format('say which to release, such as hold=%s', hold_name(choice.only_one)));
END $$;

-- Returns a result for each hold that lost modules.
CREATE FUNCTION release_hold(selection jsonb, reason text, dry_run boolean) RETURNS SETOF json
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    serials text[];
    holds integer[];
    freed record;
BEGIN
    IF NOT dry_run THEN
        PERFORM lock_stock_for(selection);
    END IF;
    serials := selected_serials(selection_condition(selection));
    holds := coalesce(selected_holds(selection), ARRAY[hold_meant(serials, reason)]);
    FOR freed IN SELECT hold_id, array_agg(serial ORDER BY serial) AS serials FROM held
                 WHERE hold_id = ANY (holds) AND serial = ANY (serials)
                 GROUP BY hold_id ORDER BY hold_id
    LOOP
        RETURN NEXT json_build_object(
            'kind', 'release', 'id', hold_name(freed.hold_id), 'reason', reason, 'dry_run', dry_run,
            'count', cardinality(freed.serials),
            'remaining', (SELECT count(*) FROM held WHERE hold_id = freed.hold_id)
                         - cardinality(freed.serials),
            'still_held', (SELECT count(DISTINCT serial) FROM held
                           WHERE serial = ANY (freed.serials) AND hold_id <> ALL (holds)));
        CONTINUE WHEN dry_run;
        DELETE FROM held WHERE hold_id = freed.hold_id AND serial = ANY (freed.serials);
        PERFORM record_mention(record_event('release', cardinality(freed.serials), reason => reason,
                                            hold => freed.hold_id), freed.serials);
    END LOOP;
    IF NOT FOUND THEN
        PERFORM fail('refused', 'no module that matches is on hold',
                     '`lotmark hold list` shows the holds');
    END IF;
END $$;

CREATE FUNCTION list_holds(released_too boolean) RETURNS SETOF json
LANGUAGE sql STABLE AS $$
    SELECT json_build_object('kind', 'hold', 'id', hold_name(hold.id), 'reason', hold.reason,
                             'count', now.count, 'placed_on', event.count,
                             'at', date_trunc('second', at), 'by', actor, 'station', station)
    FROM hold
    JOIN event ON event.hold_id = hold.id AND event.kind = 'hold',
    LATERAL (SELECT count(*) FROM held WHERE hold_id = hold.id) now
    WHERE released_too OR now.count > 0
    ORDER BY hold.id
$$;
