-- The IDs that Lotmark makes for lots and containers.

-- An unused ID such as BX26122000042: the kind, today's date and a number.
CREATE FUNCTION new_id(kind text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    letters text := '{"lot": "LT", "box": "BX", "pallet": "PL", "shipment": "SH"}'::json ->> kind;
    suffix text;
    id text;
BEGIN
    -- A rollback does not give a number back. No real ID has a comma.
    IF current_setting('lotmark.dry_run', true) = 'on' THEN
        RETURN 'DRY,RUN';
    END IF;
    PERFORM notice_restore();
    PERFORM lock_ids(alone => false);
    -- Labels printed earlier on the day of a restore may carry numbers that it took back.
    suffix := (SELECT to_char(max(at), '"R"HH24MISS') FROM restore
               WHERE latest_date_at(at) >= current_date);
    FOR attempt IN 1..99999 LOOP
        id := concat(letters, to_char(current_date, 'YYMMDD'),
                     to_char(nextval(kind || '_number'), 'FM00000'), suffix);
        IF NOT EXISTS (SELECT FROM find_item(id)) THEN
            RETURN id;
        END IF;
    END LOOP;
    PERFORM fail('limit', format('all 99999 of today''s %s IDs are in use', kind));
END $$;
