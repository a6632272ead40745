-- Serials that differ only in an optional tail. A reader that leaves the tail off cannot tell them
-- apart. Release 1.0 issued such serials, and an import may bring them.

-- For each of these serials without a tail, by its place, the first few stored ones that begin so.
CREATE FUNCTION serials_with_short_forms(forms text[]) RETURNS TABLE (place bigint, serial text)
LANGUAGE sql STABLE SET enable_seqscan = off SET jit = off AS $$
    SELECT place, found.serial
    FROM unnest(forms) WITH ORDINALITY wanted (form, place),
         LATERAL (SELECT serial FROM module WHERE serial BETWEEN form AND form || '~'
                  UNION SELECT customer_serial FROM module
                        WHERE customer_serial BETWEEN form AND form || '~'
                  ORDER BY 1 LIMIT 6) found
    ORDER BY place, found.serial
$$;

-- Names the first `most` groups of such serials in a scheme, and counts the rest.
CREATE FUNCTION short_form_warnings(wanted text, short_length integer, most integer)
RETURNS SETOF text
LANGUAGE sql STABLE AS $$
    WITH shared AS (
        SELECT row_number() OVER (ORDER BY left(serial, short_length)) AS place,
               format('%s are the same without the tail: %s',
                      string_agg(serial, ' and ' ORDER BY serial), left(serial, short_length)) AS warning
        FROM (SELECT serial FROM module JOIN batch ON batch.id = batch_id WHERE scheme = wanted
              UNION SELECT customer_serial FROM module JOIN batch ON batch.id = batch_id
                    WHERE customer_scheme = wanted) serials
        GROUP BY left(serial, short_length) HAVING count(*) > 1)
    SELECT CASE WHEN place <= most THEN warning
                ELSE format('%s more %s serials without the tail are on several modules',
                            (SELECT count(*) FROM shared) - most, wanted) END
    FROM shared WHERE place <= most + 1 ORDER BY place
$$;
