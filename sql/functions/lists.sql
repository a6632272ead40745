-- What only the database can tell of a list of IDs. src/ops/lists.c reads the list.

-- What the list says of an ID that is no serial. A `quantity` of 0 is none.
CREATE TYPE listed AS (quantity bigint, is_among_serials boolean, may_be_text boolean);

-- `twins` has the other serial in the row of each of `serials`, or the same again. Returns the
-- `keys` that are not to be used, by their number from 0. One with no message is only words.
CREATE FUNCTION check_list(serials text[], twins text[], keys text[], facts listed[],
                           is_strict boolean)
RETURNS TABLE (number bigint, message text, hint text)
LANGUAGE plpgsql AS $$
DECLARE
    modules text[];
    one record;
    held text[];
    named bigint;
BEGIN
    PERFORM fail('ambiguous',
                 format('%s and %s are in one row, but are not the serials of one module', own, twin),
                 'correct the row, or leave one of the columns out, as in --columns C=ignore')
    FROM unnest(serials, twins) pair (own, twin)
    WHERE own <> twin AND EXISTS (SELECT FROM find_item(own) first, find_item(twin) second
                                  WHERE first.serial IS DISTINCT FROM second.serial)
    LIMIT 1;
    IF cardinality(keys) > 0 THEN
        modules := ARRAY(SELECT DISTINCT known.serial
                         FROM unnest(serials || keys) key, find_item(key) known
                         WHERE known.kind = 'module');
    END IF;

    FOR one IN SELECT entry.*, known.kind, known.name, known::item AS item
               FROM unnest(keys, facts) WITH ORDINALITY
                    entry (key, quantity, is_among_serials, may_be_text, place)
               LEFT JOIN LATERAL find_item(entry.key) known ON true
               WHERE CASE WHEN known.kind IS NULL THEN entry.may_be_text
                          ELSE known.kind <> 'module'
                               AND (entry.quantity > 0 OR cardinality(modules) > 0) END
               ORDER BY place
    LOOP
        number := one.place - 1;
        message := NULL;
        IF one.kind IS NULL THEN
            RETURN NEXT;
            CONTINUE;
        END IF;
        held := serials_of(ARRAY[one.item]);
        named := (SELECT count(*) FROM (SELECT unnest(held) INTERSECT SELECT unnest(modules)) common);
        -- One that holds every listed module is likely the list's title.
        IF named > 0 AND named < cardinality(held)
           AND (is_strict OR one.is_among_serials OR named = cardinality(modules)) THEN
            message := format('the list names %s of the %s in %s %s, and the %3$s too', named,
                              counted(cardinality(held), 'module'), one.kind, one.name);
            hint := format('for just those modules, take the %s out or put it in a column headed '
                           '"%1$s"; for all of them, take the modules out', one.kind);
        ELSIF one.quantity > 0 AND one.quantity <> cardinality(held)
              AND NOT (one.kind = 'pallet' AND one.quantity = (SELECT count(*) FROM container
                                                               WHERE pallet_id = (one.item).id)) THEN
            message := format('the quantity is %s, but %s %s has %s', one.quantity, one.kind,
                              one.name, counted(cardinality(held), 'module'));
            hint := 'list the serials of the modules that are meant; if the column counts something '
                    'else, leave it out, as in --columns Qty=ignore';
        END IF;
        IF message IS NOT NULL THEN
            RETURN NEXT;
            RETURN;
        END IF;
    END LOOP;
END $$;
