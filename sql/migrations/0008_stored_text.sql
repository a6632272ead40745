-- Release 1.0 stored text with control and invisible characters in it, and so kept apart names that
-- look the same. This cleans that text, and records each change of a name as an `upgrade` event.

CREATE PROCEDURE record_upgrade(detail jsonb)
LANGUAGE sql AS $$
    INSERT INTO event (at, kind, actor, station, count, detail)
    VALUES (now(), 'upgrade', clean_text(session_user), 'database', 0, detail)
$$;

ALTER TABLE event DISABLE TRIGGER append_only;
ALTER TABLE hold DISABLE TRIGGER append_only;
ALTER TABLE lot DISABLE TRIGGER append_only;
ALTER TABLE container DISABLE TRIGGER keeps_identity;
ALTER TABLE print_job DISABLE TRIGGER keeps_identity;
ALTER TABLE print DISABLE TRIGGER keeps_identity, DISABLE TRIGGER only_settles;

-- Customers whose names now have one key become the oldest of them.
DO $$
DECLARE
    twin record;
BEGIN
    FOR twin IN SELECT * FROM (SELECT id, name, first_value(id) OVER same AS kept_id,
                                      first_value(name) OVER same AS kept_name
                               FROM customer
                               WINDOW same AS (PARTITION BY name_key(clean_text(name)) ORDER BY id)) named
                WHERE id <> kept_id ORDER BY id
    LOOP
        UPDATE container SET customer_id = twin.kept_id WHERE customer_id = twin.id;
        DELETE FROM customer WHERE id = twin.id;
        CALL record_upgrade(jsonb_build_object('customer', clean_text(twin.name),
                                               'merged_into', clean_text(twin.kept_name)));
    END LOOP;
END $$;

UPDATE customer SET key = chr(1) || id; -- so that no new key meets an old one
UPDATE customer SET name = '?' || id WHERE name_key(name) = '';
UPDATE customer SET name = clean_text(name), key = name_key(clean_text(name));

-- Two lots or boxes never become one. If the clean ID is taken, it gets ~2 at its end.
DO $$
DECLARE
    item record;
    suffix text;
BEGIN
    FOR item IN SELECT *, (SELECT coalesce(string_agg(letter, '' ORDER BY place), '')
                           FROM characters_of(key) WHERE kind IN ('visible', 'space')) AS clean_key
                FROM (SELECT 'lot' AS home, id, key, name FROM lot
                      UNION ALL SELECT 'container', id, key, name FROM container) ids
                WHERE key ~ '[^ -~]' OR name ~ '[^ -~]' ORDER BY home, id
    LOOP
        CONTINUE WHEN item.clean_key = item.key AND clean_text(item.name) = item.name;
        suffix := '';
        FOR number IN 2..2147483647 LOOP
            EXIT WHEN item.clean_key = item.key OR item.clean_key || suffix <> '' AND NOT EXISTS (
                SELECT FROM (SELECT key FROM lot UNION ALL SELECT key FROM container
                             UNION ALL SELECT serial FROM module
                             UNION ALL SELECT customer_serial FROM module) taken
                WHERE key = item.clean_key || suffix);
            suffix := '~' || number;
        END LOOP;
        EXECUTE format('UPDATE %I SET key = $1, name = $2 WHERE id = $3', item.home)
        USING item.clean_key || suffix, clean_text(item.name) || suffix, item.id;
        UPDATE print SET key = item.clean_key || suffix WHERE key = item.key;
        CALL record_upgrade(jsonb_build_object('renamed', clean_text(item.name) || suffix));
    END LOOP;
END $$;

-- Nor do two printers, tokens or subscriptions. A name that was clean already is the one to stay.
DO $$
DECLARE
    home text;
    in_force text;
    named record;
    taken text[];
    new_name text;
BEGIN
    FOREACH home IN ARRAY '{printer, token, subscription}'::text[] LOOP
        in_force := CASE home WHEN 'token' THEN 'revoked_at IS NULL' ELSE 'true' END;
        taken := '{""}';
        EXECUTE format('DROP INDEX %I', home || '_lower_idx');
        FOR named IN EXECUTE format('SELECT ctid, name FROM %I WHERE %s '
                                    'ORDER BY name <> clean_text(name), name', home, in_force)
        LOOP
            new_name := clean_text(named.name);
            FOR number IN 2..2147483647 LOOP
                EXIT WHEN name_key(new_name) <> ALL (taken);
                new_name := clean_text(named.name) || '~' || number;
            END LOOP;
            taken := taken || name_key(new_name);
            CONTINUE WHEN new_name = named.name;
            EXECUTE format('UPDATE %I SET name = $1 WHERE ctid = $2', home) USING new_name, named.ctid;
            UPDATE request SET actor = new_name
            WHERE home = 'token' AND actor = named.name
              AND key NOT IN (SELECT key FROM request WHERE actor = new_name);
            CALL record_upgrade(jsonb_build_object(home, new_name));
        END LOOP;
        EXECUTE format('CREATE UNIQUE INDEX ON %I (name_key(name)) WHERE %s', home, in_force);
    END LOOP;
END $$;

-- Stations whose names become one keep the row that was heard last.
DELETE FROM station WHERE name NOT IN (SELECT DISTINCT ON (clean_text(name)) name FROM station
                                       ORDER BY clean_text(name), last_heard DESC);

UPDATE refusal SET message = replace(message, E'\n  ', '; ') WHERE message LIKE E'%\n%';

DO $$
DECLARE
    place text[];
BEGIN
    FOREACH place SLICE 1 IN ARRAY '{
        {event, actor}, {event, station}, {event, reason}, {hold, reason}, {container, reference},
        {station, name}, {station, actor}, {token, name}, {subscription, error_message},
        {refusal, station}, {refusal, text}, {refusal, message}, {refusal, dismissed_by},
        {refusal, note}, {print_job, printer}, {print_job, reason}, {print_job, problem}}'::text[]
    LOOP
        EXECUTE format($sql$
            WITH unclean AS MATERIALIZED (
                SELECT old FROM (SELECT DISTINCT %2$I AS old FROM %1$I
                                 WHERE %2$I COLLATE "C" ~ '[^ -~]' OFFSET 0) texts
                WHERE clean_text(old) <> old)
            UPDATE %1$I SET %2$I = clean_text(%2$I)
            WHERE EXISTS (SELECT FROM unclean) AND %2$I IN (SELECT old FROM unclean)$sql$,
            place[1], place[2]);
    END LOOP;
END $$;

UPDATE event
SET detail = detail || (SELECT jsonb_object_agg(key, clean_text(value #>> '{}'))
                        FROM jsonb_each(detail) WHERE jsonb_typeof(value) = 'string')
WHERE detail IS NOT NULL AND EXISTS (SELECT FROM jsonb_each_text(detail) WHERE clean_text(value) <> value);

CREATE INDEX ON container (name_key(reference)) WHERE reference IS NOT NULL;

ALTER TABLE event ENABLE TRIGGER append_only;
ALTER TABLE hold ENABLE TRIGGER append_only;
ALTER TABLE lot ENABLE TRIGGER append_only;
ALTER TABLE container ENABLE TRIGGER keeps_identity;
ALTER TABLE print_job ENABLE TRIGGER keeps_identity;
ALTER TABLE print ENABLE TRIGGER keeps_identity, ENABLE TRIGGER only_settles;

DROP PROCEDURE record_upgrade;
