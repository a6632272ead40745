-- Choosing modules, for `trace`, `hold` and `release`.
--
-- A selection is the JSON object that src/ops/selection.c builds. A module must match each of its
-- keys, and any one of the values under a key.

CREATE FUNCTION texts(list jsonb) RETURNS text[]
LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT ARRAY(SELECT jsonb_array_elements_text(list))
$$;

-- `wanted` is {"codes": [...], "names": [...]}. A batch is matched by what it stored, whatever the
-- catalog says now.
CREATE FUNCTION field_matches(field json, wanted jsonb) RETURNS boolean
LANGUAGE sql IMMUTABLE AS $$
    SELECT wanted -> 'codes' ? (field ->> 'code')
        OR wanted -> 'names' ? lower(field ->> 'value' COLLATE "C")
$$;

-- What a batch stored under a field's name. A plain name means the field of either serial, and one such
-- as dell-ppid.revision that of one scheme. See src/serial/stored_fields.c.
CREATE FUNCTION stored_fields(made batch, name text) RETURNS SETOF json
LANGUAGE sql IMMUTABLE AS $$
    SELECT entry FROM (SELECT made.fields -> name) plain (entry)
    WHERE strpos(name, '.') = 0 AND entry IS NOT NULL
    UNION ALL
    SELECT value FROM json_each(made.fields)
    WHERE strpos(made.fields::text, '.' || name || '"') > 0 AND split_part(key, '.', -1) = name
    UNION ALL
    SELECT entry
    FROM unnest(ARRAY[made.scheme, made.customer_scheme]) scheme,
         lower(split_part(name, '.', -1) COLLATE "C") field,
         LATERAL (SELECT coalesce(made.fields -> (scheme || '.' || field), made.fields -> field))
             found (entry)
    WHERE strpos(name, '.') > 0
      AND translate(lower((scheme || '.' || field) COLLATE "C"), '-', '_')
          = translate(lower(name COLLATE "C"), '-', '_')
      AND entry IS NOT NULL AND coalesce(entry ->> 'scheme', scheme) = scheme
$$;

-- Whether any batch has the field or, when `wanted` is given, that value of it.
CREATE FUNCTION field_is_stored(name text, wanted jsonb) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM batch, stored_fields(batch, name) stored
                   WHERE wanted IS NULL OR field_matches(stored, wanted))
$$;

CREATE FUNCTION selected_ids(selection jsonb, kind text) RETURNS bigint[]
LANGUAGE sql AS $$
    SELECT ids_of(require_items(texts(selection -> kind), ARRAY[kind]), kind)
$$;

CREATE FUNCTION selected_items(selection jsonb) RETURNS item[]
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM fail('not_found', format('%s is a hold, not the ID of any modules', key),
                 format('write hold=%s', key))
    FROM unnest(texts(selection -> 'ids')) key
    WHERE key IN (SELECT hold_name(id) FROM hold) AND NOT EXISTS (SELECT FROM find_item(key));
    RETURN require_items(texts(selection -> 'ids'));
END $$;

CREATE FUNCTION selected_batches(selection jsonb) RETURNS integer[]
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    lots bigint[] := selected_ids(selection, 'lot');
    batches integer[];
    field record;
BEGIN
    batches := ARRAY(
        SELECT batch.id FROM batch JOIN lot ON lot.id = lot_id
        WHERE (NOT selection ? 'lot' OR lot_id = ANY (lots))
          AND (NOT selection ? 'model' OR selection -> 'model' ? model)
          AND (NOT selection ? 'zbd' OR zbd = (selection ->> 'zbd')::boolean)
          AND (NOT selection ? 'from' OR date >= (selection ->> 'from')::date)
          AND (NOT selection ? 'to' OR date <= (selection ->> 'to')::date));
    -- `unknown` takes in the batches that lack a field which their model, one of `models`, has.
    FOR field IN SELECT * FROM jsonb_each(selection -> 'fields') LOOP
        batches := ARRAY(
            SELECT id FROM batch
            WHERE id = ANY (batches)
              AND coalesce((SELECT bool_or(field_matches(stored, field.value) IS TRUE)
                            FROM stored_fields(batch, field.key) stored),
                           field.value ? 'unknown'
                               AND field.value -> 'models' ? (SELECT model FROM lot WHERE id = lot_id)));
    END LOOP;
    RETURN batches;
END $$;

CREATE FUNCTION selected_holds(selection jsonb) RETURNS integer[]
LANGUAGE plpgsql AS $$
DECLARE
    ids integer[] := texts(selection -> 'hold');
BEGIN
    PERFORM fail('not_found', format('there is no hold %s', hold_name(wanted)),
                 '`lotmark hold list` shows the holds')
    FROM unnest(ids) wanted WHERE NOT EXISTS (SELECT FROM hold WHERE id = wanted);
    RETURN ids;
END $$;

CREATE FUNCTION shipments_under(document text) RETURNS bigint[]
LANGUAGE plpgsql AS $$
DECLARE
    ids bigint[] := ARRAY(SELECT id FROM container
                          WHERE reference IS NOT NULL AND name_key(reference) = name_key(document));
BEGIN
    IF cardinality(ids) = 0 THEN
        PERFORM fail('not_found', format('no shipment has the reference ''%s''', document),
                     '`lotmark trace state=shipped --summary` lists the shipments');
    END IF;
    RETURN ids;
END $$;

-- An SQL condition on a module `m`. Names are looked up first and written in as quoted literals, so
-- that the planner sees how many modules to expect.
CREATE FUNCTION selection_condition(selection jsonb) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    shipped_in CONSTANT text := 'm.serial IN (SELECT serial FROM movement WHERE shipment_id = ANY (%L))';
    terms text[] := '{true}';
    ids bigint[];
BEGIN
    IF selection ?| '{lot, model, zbd, from, to, fields}' THEN
        terms := terms || format('m.batch_id = ANY (%L)', selected_batches(selection));
    END IF;
    IF selection ? 'ids' THEN
        terms := terms || format('m.serial = ANY (%L)', serials_of(selected_items(selection)));
    END IF;
    IF selection ? 'serial' THEN
        PERFORM require_items(ARRAY(SELECT span ->> 0 FROM jsonb_array_elements(selection -> 'serial') span
                                    WHERE span -> 0 = span -> 1), '{module}');
        terms := terms || (
            SELECT '(' || string_agg(format('%1$s BETWEEN %2$L AND %3$L AND length(%1$s) = %4$s', name,
                                            span ->> 0, span ->> 1, length(span ->> 0)), ' OR ') || ')'
            FROM jsonb_array_elements(selection -> 'serial') span,
                 unnest('{m.serial, m.customer_serial}'::text[]) name);
    END IF;
    IF selection ? 'box' THEN
        terms := terms || format('m.box_id = ANY (%L)', selected_ids(selection, 'box'));
    END IF;
    IF selection ? 'pallet' THEN
        ids := selected_ids(selection, 'pallet');
        terms := terms || format('m.box_id = ANY (%L)',
                                 ARRAY(SELECT id FROM container WHERE pallet_id = ANY (ids)));
    END IF;
    IF selection ? 'shipment' THEN
        terms := terms || format(shipped_in, selected_ids(selection, 'shipment'));
    END IF;
    IF selection ? 'ref' THEN
        terms := terms || format(shipped_in, shipments_under(selection ->> 'ref'));
    END IF;
    IF selection ? 'customer' THEN
        ids := ARRAY(SELECT container.id FROM container JOIN customer ON customer.id = customer_id
                     WHERE customer.key = customer_key(selection ->> 'customer'));
        terms := terms || format(shipped_in, ids) || format('m.shipment_id = ANY (%L)', ids);
    END IF;
    IF selection ? 'state' THEN
        terms := terms || format('m.state = ANY (%L)', texts(selection -> 'state'));
    END IF;
    IF selection ? 'held' THEN
        terms := terms || concat(CASE WHEN selection -> 'held' = 'false' THEN 'NOT ' END,
                                 'EXISTS (SELECT FROM held WHERE serial = m.serial)');
    END IF;
    IF selection ? 'hold' THEN
        terms := terms || format('m.serial IN (SELECT serial FROM held WHERE hold_id = ANY (%L))',
                                 selected_holds(selection));
    END IF;
    RETURN array_to_string(terms, ' AND ');
END $$;

-- How many more modules would match if the fields that they have no record of did. A recall must not
-- pass over those in silence.
CREATE FUNCTION unknown_count(selection jsonb) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    doubtful integer[];
    widened jsonb;
    total bigint := 0;
BEGIN
    IF selection ? 'fields' THEN
        SELECT selection || jsonb_build_object(
                   'fields', jsonb_object_agg(key, value || '{"unknown": true}'))
        INTO widened FROM jsonb_each(selection -> 'fields');
        doubtful := ARRAY(SELECT unnest(selected_batches(widened))
                          EXCEPT SELECT unnest(selected_batches(selection)));
    END IF;
    IF cardinality(doubtful) > 0 THEN
        EXECUTE format('SELECT count(*) FROM module m WHERE m.batch_id = ANY (%L) AND %s', doubtful,
                       selection_condition(selection - 'fields'))
        INTO total;
    END IF;
    RETURN total;
END $$;

CREATE FUNCTION selected_serials(condition text) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    serials text[];
BEGIN
    EXECUTE format('SELECT ARRAY(SELECT serial FROM module m WHERE %s ORDER BY serial)', condition)
    INTO serials;
    RETURN serials;
END $$;
