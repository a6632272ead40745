-- A dry run makes the change, counts what it moved, and rolls it back. See src/ops/dry_run.c.

-- The last event before the change. With the lock, nobody else can move a module after it.
CREATE FUNCTION begin_dry_run() RETURNS bigint
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM lock_stock(alone => true);
    PERFORM set_config('lotmark.dry_run', 'on', true);
    RETURN coalesce((SELECT max(id) FROM event), 0);
END $$;

-- `widened` says that a lot or a container stood for its modules.
CREATE FUNCTION dry_run_facts(last_event bigint, keys text[]) RETURNS json
LANGUAGE plpgsql SET plan_cache_mode = force_custom_plan AS $$
BEGIN
    RETURN json_build_object(
        'dry_run', true,
        'module_count', (SELECT count(DISTINCT serial) FROM movement WHERE event_id > last_event),
        'widened', EXISTS (SELECT FROM unnest(require_items(keys)) WHERE kind <> 'module'));
END $$;
