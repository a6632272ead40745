-- Tokens, and the answers that make a repeated request harmless.

CREATE FUNCTION token_json(t token) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT json_build_object('kind', 'token', 'id', t.id, 'name', t.name, 'role', t.role,
                             'created_at', date_trunc('second', t.created_at),
                             'revoked_at', date_trunc('second', t.revoked_at))
$$;

CREATE FUNCTION create_token(new_name text, new_role text, new_digest text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    made token;
BEGIN
    INSERT INTO token (name, role, digest) VALUES (new_name, new_role, new_digest)
    ON CONFLICT (name_key(name)) WHERE revoked_at IS NULL DO NOTHING RETURNING * INTO made;
    IF NOT FOUND THEN
        PERFORM fail('refused', format('there is a token named %s already', new_name),
                     'choose another name, or revoke that one first');
    END IF;
    PERFORM record_event('token', 0, detail => jsonb_build_object('created', new_name, 'role', new_role));
    RETURN token_json(made);
END $$;

CREATE FUNCTION revoke_token(wanted text) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    revoked token;
BEGIN
    UPDATE token SET revoked_at = now()
    WHERE name_key(name) = name_key(wanted) AND revoked_at IS NULL
    RETURNING * INTO revoked;
    IF NOT FOUND THEN
        PERFORM fail('not_found', format('there is no token named %s in force', wanted),
                     '`lotmark token list` shows them');
    END IF;
    PERFORM record_event('token', 0, detail => jsonb_build_object('revoked', revoked.name));
    RETURN token_json(revoked);
END $$;

CREATE FUNCTION token_with(given_digest text) RETURNS SETOF token
LANGUAGE sql STABLE AS $$
    SELECT * FROM token WHERE digest = given_digest AND revoked_at IS NULL
$$;

-- A service's connections last, so each request also picks up a change of time zone.
CREATE FUNCTION authenticate(given_digest text, OUT name text, OUT role text)
LANGUAGE plpgsql AS $$
BEGIN
    SELECT t.name, t.role INTO name, role
    FROM token_with(given_digest) t WHERE use_factory_time() IS NOT NULL;
END $$;

CREATE FUNCTION request_lock(actor text, key text) RETURNS bigint
LANGUAGE sql IMMUTABLE AS $$
    SELECT hashtextextended(actor || ' ' || key, 19533)
$$;

-- Waits for any other request with this key, and returns the first answer, or NULL if there is none.
-- Release 1.0 stored a key as its header was written, so with any quotes and parameters.
CREATE FUNCTION claim_request(who text, given_key text, header text, given_fingerprint text)
RETURNS text
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    earlier request;
    spelling text;
BEGIN
    PERFORM pg_advisory_xact_lock(request_lock(who, given_key));
    -- The first commit may be visible here and yet have reached no standby. Locking its row is a
    -- write, so this transaction's commit waits until a standby has both.
    -- With `key IN (...)`, a plan made while the table was small would read all of the token's keys.
    FOREACH spelling IN ARRAY ARRAY[header, given_key, to_json(given_key)::text] LOOP
        SELECT * INTO earlier FROM request WHERE actor = who AND key = spelling FOR UPDATE;
        EXIT WHEN FOUND;
    END LOOP;
    IF earlier.fingerprint <> given_fingerprint THEN
        PERFORM fail('invalid',
                     format('the Idempotency-Key %s was used for a different request', given_key),
                     'give each new request a new key');
    ELSIF earlier.key IS NOT NULL AND earlier.answer IS NULL THEN
        PERFORM fail('refused',
                     format('the first request with the Idempotency-Key %s was cut short, and may '
                            'have done part of its work', given_key),
                     'look at what was done, then send what is left with a new key');
    END IF;
    RETURN earlier.answer;
END $$;

CREATE FUNCTION store_answer(who text, given_key text, given_fingerprint text, given_answer text)
RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO request (actor, key, fingerprint, answer)
    VALUES (who, given_key, given_fingerprint, given_answer)
    ON CONFLICT (actor, key) DO UPDATE SET answer = excluded.answer;
END $$;

CREATE FUNCTION forget_request(who text, given_key text) RETURNS void
LANGUAGE sql AS $$
    DELETE FROM request WHERE actor = who AND key = given_key
$$;

CREATE FUNCTION forget_old_requests() RETURNS void
LANGUAGE sql AS $$
    DELETE FROM request WHERE at < now() - interval '90 days'
$$;

CREATE FUNCTION author_json(role text) RETURNS json
LANGUAGE sql STABLE AS $$
    SELECT json_build_object('name', current_setting('lotmark.actor'), 'role', role,
                             'station', current_setting('lotmark.station'),
                             'timezone', current_setting('TimeZone'), 'today', current_date)
$$;
