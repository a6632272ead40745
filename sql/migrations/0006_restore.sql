-- What is left to do after a restore. docs/traceability.md has the rules.

ALTER TABLE restore ADD last_stored timestamptz; -- the time of the backup's last event

-- A supervisor's word that the holds are back, after this restore and all before it.
CREATE TABLE restore_confirmation (
    restore_id integer PRIMARY KEY REFERENCES restore,
    event_id bigint NOT NULL REFERENCES event,
    through date -- the latest date on any label, if the supervisor gave one
);

-- A box or a pallet whose record may differ from what it holds, because of a restore.
CREATE TABLE restore_container (
    restore_id integer NOT NULL REFERENCES restore,
    container_id bigint NOT NULL REFERENCES container,
    PRIMARY KEY (restore_id, container_id)
);

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON restore_confirmation
    FOR EACH STATEMENT EXECUTE FUNCTION forbid_change();

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON restore_container
    FOR EACH STATEMENT EXECUTE FUNCTION forbid_change();

-- True from a restore until its packer has been told of it.
ALTER TABLE station ADD missed_restore boolean NOT NULL DEFAULT false;
