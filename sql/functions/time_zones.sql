-- The names of time zones. An offset is never taken for one: people write GMT+8 for eight hours east
-- of Greenwich, and both PostgreSQL and the zone Etc/GMT+8 mean eight hours west by it.

-- The offset that a person means by "GMT+8", "UTC-05:00" or "+0530", or NULL.
CREATE FUNCTION offset_meant(typed text) RETURNS interval
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN part[1] IN ('-', '−', '–') THEN -1 ELSE 1 END
           * make_interval(mins => (part[2]::numeric * 60)::integer + coalesce(part[3]::integer, 0))
    FROM regexp_match(replace(name_key(typed), ' ', ''),
                      '^(?:posix/)?(?:etc/)?\(?(?:gmt|utc|ut)?(\+|-|−|–)?([0-9]{1,2}?(?:\.[0-9]+)?)'
                      '(?::?([0-5][0-9]))?(?:\).*)?$') part
$$;

CREATE FUNCTION offset_text(east interval) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN east < '0' THEN '-' || to_char(-east, 'HH24:MI')
                ELSE '+' || to_char(east, 'HH24:MI') END
$$;

-- A few zones that are now at this offset, those of the industry's usual places first; or NULL.
CREATE FUNCTION zones_at(east interval, abbreviation text DEFAULT NULL) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT string_agg(name, ', ') FROM (
        SELECT name FROM pg_timezone_names
        WHERE utc_offset = east AND name_key(abbrev) = coalesce(abbreviation, name_key(abbrev))
          AND name ~ '^(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/'
        ORDER BY array_position('{Asia/Taipei, Asia/Shanghai, Asia/Singapore, Asia/Tokyo, Asia/Seoul,
                                  Asia/Ho_Chi_Minh, Asia/Bangkok, Asia/Kolkata, Europe/Istanbul,
                                  Europe/Warsaw, Europe/Berlin, Europe/London, America/Sao_Paulo,
                                  America/New_York, America/Mexico_City, America/Chicago,
                                  America/Tijuana, America/Los_Angeles}'::text[], name),
                 name COLLATE "C"
        LIMIT 3) usual
$$;

CREATE FUNCTION timezone_hint(typed text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    east interval := offset_meant(typed);
    place text := replace(split_part(name_key(typed), '/', -1), ' ', '_');
BEGIN
    RETURN coalesce(
        'give the name of a place; these are at ' || offset_text(east) || ': ' || zones_at(east),
        -- An abbreviation such as CST has several meanings.
        (SELECT 'give the name of a place: '
                || string_agg(zones_at(utc_offset, place) || ' (at ' || offset_text(utc_offset) || ')',
                              '; ' ORDER BY utc_offset DESC)
         FROM (SELECT DISTINCT utc_offset FROM pg_timezone_names
               WHERE east IS NULL AND name_key(abbrev) = place) meanings),
        (SELECT 'did you mean ' || min(name COLLATE "C") || '?' FROM pg_timezone_names
         WHERE east IS NULL AND name NOT LIKE 'posix/%' AND name LIKE '%/%'
           AND split_part(name_key(name), '/', -1) = place),
        'give a name such as Asia/Taipei or Asia/Shanghai');
END $$;

CREATE FUNCTION known_timezone(typed text) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    zone text := (SELECT min(name COLLATE "C") FROM pg_timezone_names
                  WHERE name_key(name) = name_key(typed)
                    AND name NOT IN ('localtime', 'posixrules', 'Factory'));
BEGIN
    IF zone IS NULL THEN
        PERFORM fail('invalid', format('''%s'' is not the name of a time zone', typed),
                     timezone_hint(typed));
    END IF;
    RETURN zone;
END $$;

-- Etc/GMT+8 is a real name, and a plant may have it already or from its server's own setting. So
-- are a few abbreviations, such as EST, which has no summer time.
CREATE FUNCTION timezone_warnings(zone text) RETURNS text[]
LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT format('%s is at %s, not at %s, so the time there is now %s', zone,
                               offset_text(-east), offset_text(east),
                               to_char(now() AT TIME ZONE zone, 'YYYY-MM-DD HH24:MI'))
                        || coalesce('; if that is wrong, choose from ' || zones_at(east), '')
                 FROM offset_meant(zone) east WHERE east <> '0'
                 UNION ALL
                 SELECT format('%s is an abbreviation, whose summer time may not be the plant''s; %s',
                               zone, timezone_hint(left(split_part(zone, '/', -1), 3)))
                 WHERE zone ~ '^(posix/)?(?!GMT|UCT)[A-Z]{2}T([0-9][A-Z]{2}T)?$')
$$;
