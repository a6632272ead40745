-- How recent the last good backup is, and whether the continuous backup works. Its state is in
-- files beside the private cluster's data, which src/store/archiving.h lists.

CREATE FUNCTION backup_file_time(name text) RETURNS timestamptz
LANGUAGE plpgsql AS $$
BEGIN
    RETURN (pg_stat_file('../backup/' || name, true)).modification;
END $$;

CREATE FUNCTION backup_file_text(name text) RETURNS text
LANGUAGE plpgsql AS $$
BEGIN
    RETURN rtrim(pg_read_file('../backup/' || name, 0, 8192, true), E'\n');
END $$;

-- Only the private cluster has this archive_command, and only there may its files be read.
CREATE FUNCTION backup_is_continuous() RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('archive_command') NOT LIKE '%../backup/archive-wal.sh%'
       OR current_setting('is_superuser') <> 'on' THEN
        RETURN false;
    END IF;
    RETURN backup_file_time('owner') IS NOT NULL;
END $$;

-- The checkpointer is what ends a segment after archive_timeout. But it starts during recovery, when
-- it ignores that setting, and then sleeps for checkpoint_timeout. A reload wakes it. Every new
-- connection calls this, since PostgreSQL also restarts by itself after one of its processes dies.
CREATE FUNCTION resume_archiving() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT backup_is_continuous() THEN
        RETURN;
    END IF;
    IF EXISTS (SELECT FROM pg_stat_activity
               WHERE backend_type = 'checkpointer' AND backend_start > pg_conf_load_time()) THEN
        PERFORM pg_reload_conf(), pg_switch_wal(); -- the work before a crash need not wait
    END IF;
END $$;

-- It is kept in the database, so that a restored one does not prune what the old one kept.
CREATE FUNCTION backups_to_keep() RETURNS bigint
LANGUAGE sql STABLE AS $$
    SELECT coalesce((SELECT value::bigint FROM setting WHERE key = 'backups_to_keep'), 7)
$$;

CREATE FUNCTION set_backups_to_keep(keep bigint) RETURNS void
LANGUAGE sql AS $$
    INSERT INTO setting VALUES ('backups_to_keep', keep)
    ON CONFLICT (key) DO UPDATE SET value = excluded.value;
$$;

-- `folder` is NULL when the backup is switched off.
CREATE FUNCTION record_backup_change(folder text) RETURNS void
LANGUAGE sql AS $$
    SELECT record_event('config', 0, detail => jsonb_build_object('backup', coalesce(folder, 'off')));
$$;

-- An idle database copies nothing, and so would not notice that the folder has gone.
CREATE FUNCTION backup_folder_problem() RETURNS text
LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE WHEN rtrim(pg_read_file(backup_file_text('folder') || '/lotmark-owner'), E'\n')
                     <> backup_file_text('owner')
                THEN 'another database has taken the folder over' END;
EXCEPTION WHEN OTHERS THEN
    RETURN 'the folder is missing, empty or closed to the database; is its disk mounted?';
END $$;

-- Whether work of more than a minute ago is not in the folder. The two seconds allow for the time
-- of a file, which is rounded down.
CREATE FUNCTION backup_is_behind() RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    due timestamptz := now() - interval '1 minute';
BEGIN
    RETURN EXISTS (SELECT FROM pg_ls_archive_statusdir()
                   WHERE name LIKE '%.ready' AND modification < due)
        OR (SELECT recorded_at FROM event WHERE recorded_at < due ORDER BY id DESC LIMIT 1)
           > backup_file_time('archived') + interval '2 seconds';
END $$;

-- Why the continuous backup is failing, or NULL. Opening the folder can hang on a network disk, so
-- that is done only when `open_folder`, and when no copy has failed.
CREATE FUNCTION backup_problem(open_folder boolean) RETURNS text
LANGUAGE plpgsql AS $$
BEGIN
    RETURN coalesce(
        nullif(backup_file_text('failure'), ''),
        CASE WHEN backup_file_time('failure') IS NOT NULL THEN 'the log cannot be copied' END,
        CASE WHEN open_folder THEN backup_folder_problem() END,
        nullif(backup_file_text('base-failure'), ''),
        CASE WHEN backup_file_time('gap') IS NOT NULL
             THEN 'part of the log was dropped to keep the database''s disk from filling, so a '
                  'new base backup is needed'
             WHEN backup_file_time('base') IS NULL THEN 'the first base backup is not finished'
             WHEN backup_is_behind()
             THEN 'work has been waiting to be copied for more than a minute' END);
END $$;

-- `state` is ok or failing for a continuous backup. Without one, it is off for the private cluster,
-- and external for a server, whose own backups Lotmark cannot see.
CREATE FUNCTION backup_status(is_private boolean, open_folder boolean) RETURNS json
LANGUAGE plpgsql AS $$
DECLARE
    state text := CASE WHEN is_private THEN 'off' ELSE 'external' END;
    last_good timestamptz := (SELECT value::timestamptz FROM setting WHERE key = 'dumped_at');
    folder text;
    problem text;
    base_at timestamptz;
BEGIN
    IF backup_is_continuous() THEN
        folder := backup_file_text('folder');
        problem := backup_problem(open_folder);
        state := CASE WHEN problem IS NULL THEN 'ok' ELSE 'failing' END;
        base_at := backup_file_time('base');
        IF base_at IS NOT NULL THEN
            last_good := greatest(last_good, base_at, backup_file_time('archived'));
        END IF;
    END IF;
    RETURN json_build_object(
        'kind', 'backup', 'state', state, 'folder', folder, 'problem', problem,
        'last_good_at', date_trunc('second', last_good),
        'age_seconds', floor(extract(epoch FROM greatest(now(), last_good) - last_good)),
        'base_at', base_at, 'keep', CASE WHEN folder IS NOT NULL THEN backups_to_keep() END,
        'warnings', CASE WHEN base_at < now() - interval '3 days'
                         THEN ARRAY['the last base backup is more than three days old, so the '
                                    'folder keeps growing; have a timer run `lotmark backup run`']
                         ELSE '{}' END);
END $$;

-- Notes that `db backup` wrote a file of the data as they were at `started`. That is not worth
-- waiting for a standby.
CREATE FUNCTION note_dump(started timestamptz) RETURNS void
LANGUAGE sql AS $$
    SELECT set_config('synchronous_commit', 'local', true);
    INSERT INTO setting VALUES ('dumped_at', started)
    ON CONFLICT (key) DO UPDATE SET value = excluded.value;
$$;
