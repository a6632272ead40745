-- Suggestions for an ID that is not stored. src/ops/near_ids.c finds the same for many IDs at once,
-- and a test holds the two to the same answers.

CREATE VIEW stored_id (key, name) AS
    SELECT serial, NULL::text FROM module
    UNION ALL SELECT customer_serial, NULL FROM module
    UNION ALL SELECT key, name FROM container
    UNION ALL SELECT key, name FROM lot;

-- The stored IDs that come before `bound`, the last first: a line for each, with its key and, after
-- a tab, any name. A NULL bound is the end.
CREATE FUNCTION ids_before(bound text, most integer) RETURNS text
LANGUAGE plpgsql STABLE SET enable_seqscan = off SET enable_sort = off AS $$
DECLARE
    below text := coalesce(bound, (SELECT max(key) || '~' FROM stored_id));
BEGIN
    RETURN (SELECT string_agg(coalesce(key || E'\t' || name, key), E'\n')
            FROM (SELECT * FROM stored_id WHERE key < below ORDER BY key DESC LIMIT most) page);
END $$;

-- The stored IDs among `keys`, as they are written.
CREATE FUNCTION last_three_stored(keys text[]) RETURNS text[]
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
    RETURN ARRAY(SELECT coalesce(name, key)
                 FROM (SELECT * FROM stored_id WHERE key = ANY (keys) OFFSET 0) stored
                 ORDER BY key DESC LIMIT 3);
END $$;

-- How many characters at the start of `typed` are those of some stored ID. A slip can be no later.
CREATE FUNCTION known_start(typed text) RETURNS integer
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
    RETURN (SELECT coalesce(max(size), 0)
            FROM unnest(ARRAY[(SELECT max(key) FROM stored_id WHERE key < typed),
                              (SELECT min(key) FROM stored_id WHERE key >= typed)]) neighbour,
                 generate_series(1, length(typed)) size
            WHERE starts_with(neighbour, left(typed, size)));
END $$;

-- Stored IDs that one slip would turn into `typed`. Only the likeliest kind of slip that gives any
-- counts: characters that look alike, then two in the wrong order, then one wrong, left out or added.
-- After a restore there are none, since the ID may be right and its neighbour another real item.
CREATE FUNCTION near_ids(typed text) RETURNS text[]
LANGUAGE plpgsql STABLE AS $$
DECLARE
    near text[] := '{}';
BEGIN
    IF length(typed) > 64 OR lost_id_hint() IS NOT NULL THEN
        RETURN near;
    END IF;
    near := last_three_stored(array_remove(translate(typed, 'OI', '01') || ARRAY(
        SELECT overlay(typed PLACING translate(substr(typed, at, 1), 'O0I1S5B8Z2', '0O1I5S8B2Z')
                       FROM at)
        FROM generate_series(1, length(typed)) at), typed));
    IF near = '{}' THEN
        near := last_three_stored(array_remove(ARRAY(
            SELECT overlay(typed PLACING reverse(substr(typed, at, 2)) FROM at)
            FROM generate_series(1, length(typed)) at), typed));
    END IF;
    IF near = '{}' THEN
        near := last_three_stored(array_remove(ARRAY(
            SELECT overlay(typed PLACING replacement FROM at FOR replaced)
            FROM generate_series(1, known_start(typed) + 1) at,
                 generate_series(0, 1) replaced,
                 unnest(string_to_array('0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ', NULL) || ''::text)
                     replacement), typed));
    END IF;
    RETURN near;
END $$;
