-- Suggestions for an ID that is not stored.

-- Stored IDs that one slip would turn into `typed`, the likeliest first.
CREATE FUNCTION near_ids(typed text) RETURNS text[]
LANGUAGE sql STABLE AS $$
    WITH slip (rank, key) AS (
        SELECT 1, translate(typed, 'OI', '01')
        UNION ALL
        SELECT 1, overlay(typed PLACING translate(substr(typed, at, 1), 'O0I1S5B8Z2', '0O1I5S8B2Z')
                          FROM at)
        FROM generate_series(1, length(typed)) at
        UNION ALL
        SELECT 2, overlay(typed PLACING reverse(substr(typed, at, 2)) FROM at)
        FROM generate_series(1, length(typed)) at
        UNION ALL
        SELECT 3, overlay(typed PLACING replacement FROM at FOR replaced)
        FROM generate_series(1, length(typed) + 1) at,
             generate_series(0, 1) replaced,
             unnest(string_to_array('0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ', NULL) || ''::text)
                 replacement
    ), found AS (
        SELECT min(rank) AS rank, key, CASE kind WHEN 'module' THEN key ELSE name END AS name
        FROM slip, find_item(slip.key)
        WHERE key <> typed AND length(typed) <= 64
        GROUP BY 2, 3
    )
    SELECT ARRAY(SELECT name FROM found WHERE rank = (SELECT min(rank) FROM found)
                 ORDER BY key COLLATE "C" DESC LIMIT 3)
$$;
