-- The rules that protect the data, as triggers, so that they bind any client.

-- Advisory locks, held to the end of the transaction and always taken in this order.

-- Packing shares this lock and then locks its rows. Whatever else moves or holds modules takes it
-- alone, so a hold and a shipment can never pass each other.
CREATE FUNCTION lock_stock(alone boolean) RETURNS void
LANGUAGE sql AS $$
    SELECT CASE WHEN alone THEN pg_advisory_xact_lock(19533, 1)
                ELSE pg_advisory_xact_lock_shared(19533, 1) END
$$;

-- New containers share this lock; new lots and modules take it alone.
CREATE FUNCTION lock_ids(alone boolean) RETURNS void
LANGUAGE sql AS $$
    SELECT CASE WHEN alone THEN pg_advisory_xact_lock(19533, 2)
                ELSE pg_advisory_xact_lock_shared(19533, 2) END
$$;

-- History is only ever added to.

CREATE FUNCTION forbid_change() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    RAISE integrity_constraint_violation
        USING MESSAGE = format('%s on %s is not allowed: Lotmark''s history is append-only',
                               TG_OP, TG_TABLE_NAME);
END $$;

DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY '{event, movement, mention, involvement, lot, batch, hold, restore}'::text[]
    LOOP
        EXECUTE format('CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %I
                        FOR EACH STATEMENT EXECUTE FUNCTION forbid_change()', name);
    END LOOP;
END $$;

CREATE TRIGGER keeps_identity
    BEFORE UPDATE OF serial, customer_serial, batch_id OR DELETE OR TRUNCATE ON module
    FOR EACH STATEMENT EXECUTE FUNCTION forbid_change();

CREATE TRIGGER keeps_identity
    BEFORE UPDATE OF id, key, name, kind, customer_id, shipped_on OR DELETE OR TRUNCATE ON container
    FOR EACH STATEMENT EXECUTE FUNCTION forbid_change();

CREATE TRIGGER is_kept BEFORE DELETE OR TRUNCATE ON counter
    FOR EACH STATEMENT EXECUTE FUNCTION forbid_change();

CREATE TRIGGER only_rises BEFORE UPDATE ON counter
    FOR EACH ROW WHEN (NEW.last < OLD.last OR NEW.prefix <> OLD.prefix)
    EXECUTE FUNCTION forbid_change();

-- Serials and the IDs of lots and containers share one namespace. Each column's unique key covers
-- that column; these cover the pairs. A module known only by its customer serial has it as both.

CREATE FUNCTION refuse_taken_id(id text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF id IS NOT NULL THEN
        RAISE unique_violation USING MESSAGE = format('%s is already the ID of something else', id);
    END IF;
END $$;

-- New serials lie close together, so it is quicker to look for other IDs between the first and
-- the last than to look each serial up.
CREATE FUNCTION check_new_serials() RETURNS trigger
LANGUAGE plpgsql SET search_path = lotmark AS $$
DECLARE
    span record;
BEGIN
    PERFORM lock_ids(alone => true);
    SELECT min(serial) AS first, max(serial) AS last,
           min(customer_serial) AS customer_first, max(customer_serial) AS customer_last
    INTO span FROM added;

    PERFORM refuse_taken_id(other.key)
    FROM (SELECT customer_serial AS key FROM module WHERE customer_serial <> serial
          UNION ALL SELECT key FROM lot
          UNION ALL SELECT key FROM container) other
    WHERE other.key BETWEEN span.first AND span.last
      AND (SELECT true FROM module WHERE serial = other.key);

    PERFORM refuse_taken_id(other.key)
    FROM (SELECT serial AS key FROM module WHERE serial IS DISTINCT FROM customer_serial
          UNION ALL SELECT key FROM lot
          UNION ALL SELECT key FROM container) other
    WHERE other.key BETWEEN span.customer_first AND span.customer_last
      AND (SELECT true FROM module WHERE customer_serial = other.key);
    RETURN NULL;
END $$;

CREATE TRIGGER one_namespace AFTER INSERT ON module REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION check_new_serials();

CREATE FUNCTION check_new_names() RETURNS trigger
LANGUAGE plpgsql SET search_path = lotmark AS $$
BEGIN
    PERFORM lock_ids(alone => TG_TABLE_NAME = 'lot');
    PERFORM refuse_taken_id(key) FROM added JOIN module ON serial = key;
    PERFORM refuse_taken_id(key) FROM added JOIN module ON customer_serial = key;
    PERFORM refuse_taken_id(key) FROM added JOIN lot USING (key) JOIN container USING (key);
    RETURN NULL;
END $$;

CREATE TRIGGER one_namespace AFTER INSERT ON lot REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION check_new_names();

CREATE TRIGGER one_namespace AFTER INSERT ON container REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION check_new_names();

-- Each parent exists, is of the right kind and is not over its capacity. What runs for every scan
-- names its schema, since a change of search_path makes PostgreSQL check each of its plans again.

CREATE FUNCTION check_parents(ids bigint[], expected text) RETURNS void
LANGUAGE plpgsql STRICT SET enable_seqscan = off AS $$
DECLARE
    overfull text;
BEGIN
    -- The lock makes two writers count one after the other.
    IF cardinality(ids) <> (SELECT count(*) FROM (SELECT FROM lotmark.container
                                                  WHERE id = ANY (ids) AND kind = expected
                                                  ORDER BY id FOR NO KEY UPDATE) locked) THEN
        RAISE foreign_key_violation USING MESSAGE = format('there is no such %s', expected);
    END IF;
    IF expected = 'box' THEN
        SELECT name INTO overfull FROM lotmark.container box
        WHERE id = ANY (ids)
          AND capacity < (SELECT count(*) FROM lotmark.module WHERE box_id = box.id);
    ELSIF expected = 'pallet' THEN
        SELECT name INTO overfull FROM lotmark.container pallet
        WHERE id = ANY (ids)
          AND capacity < (SELECT count(*) FROM lotmark.container WHERE pallet_id = pallet.id);
    END IF;
    IF overfull IS NOT NULL THEN
        RAISE check_violation USING MESSAGE = format('%s would be over its capacity', overfull);
    END IF;
END $$;

CREATE FUNCTION check_new_modules() RETURNS trigger
LANGUAGE plpgsql SET search_path = lotmark AS $$
DECLARE
    batches integer[];
    boxes bigint[];
    shipments bigint[];
BEGIN
    SELECT array_agg(DISTINCT batch_id),
           array_agg(DISTINCT box_id) FILTER (WHERE box_id IS NOT NULL),
           array_agg(DISTINCT shipment_id) FILTER (WHERE shipment_id IS NOT NULL)
    INTO batches, boxes, shipments
    FROM (SELECT DISTINCT batch_id, box_id, shipment_id FROM added) parents;

    IF cardinality(batches) <> (SELECT count(*) FROM batch WHERE id = ANY (batches)) THEN
        RAISE foreign_key_violation USING MESSAGE = 'there is no such batch';
    END IF;
    PERFORM check_parents(boxes, 'box'), check_parents(shipments, 'shipment');
    RETURN NULL;
END $$;

CREATE TRIGGER has_parents AFTER INSERT ON module REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION check_new_modules();

CREATE FUNCTION check_moved_modules() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lotmark.check_parents(array_agg(DISTINCT box_id) FILTER (WHERE box_id IS NOT NULL), 'box'),
            lotmark.check_parents(array_agg(DISTINCT shipment_id)
                                      FILTER (WHERE shipment_id IS NOT NULL), 'shipment')
    FROM moved;
    RETURN NULL;
END $$;

CREATE TRIGGER keeps_parents AFTER UPDATE ON module REFERENCING NEW TABLE AS moved
    FOR EACH STATEMENT EXECUTE FUNCTION check_moved_modules();

CREATE FUNCTION check_pallets() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lotmark.check_parents(array_agg(DISTINCT pallet_id), 'pallet')
    FROM changed WHERE pallet_id IS NOT NULL;
    RETURN NULL;
END $$;

CREATE TRIGGER has_parents AFTER INSERT ON container REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION check_pallets();

CREATE TRIGGER keeps_parents AFTER UPDATE ON container REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION check_pallets();

CREATE FUNCTION check_new_capacity() RETURNS trigger
LANGUAGE plpgsql SET search_path = lotmark AS $$
BEGIN
    PERFORM check_parents(ARRAY[NEW.id], NEW.kind);
    RETURN NULL;
END $$;

CREATE TRIGGER keeps_room AFTER UPDATE OF capacity ON container
    FOR EACH ROW WHEN (NEW.capacity IS DISTINCT FROM OLD.capacity)
    EXECUTE FUNCTION check_new_capacity();
