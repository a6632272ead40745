#include "store/open.h"

#include <string.h>
#include <unistd.h>

#include "base/home.h"
#include "store/cluster.h"
#include "store/connection.h"
#include "store/schema.h"
#include "store/unfinished_restore.h"

#define USE_THE_SERVICE                                                                            \
    "use the service's with `lotmark connect URL`, or with `sudo lotmark-admin COMMAND`"

/* Other accounts cannot see the service's data, so its settings stand for them. */
static bool is_beside_service(const lm_store_address *address)
{
    return !lm_setting(address->home, "LOTMARK_HOME") && access(LM_SERVICE_SETTINGS, F_OK) == 0;
}

lm_status lm_store_refuse_second(const lm_store_address *address, lm_error *error)
{
    if (!is_beside_service(address)) {
        return LM_OK;
    }
    return lm_fail_hint(error, LM_REFUSED,
                        USE_THE_SERVICE "; for a separate one to try things in, set "
                                        "LOTMARK_HOME to a folder",
                        "this machine has the Lotmark service (" LM_SERVICE_SETTINGS "), and "
                        "a second database would issue the same serials again");
}

static lm_status check_creation(const lm_store_address *address, const lm_cluster *cluster,
                                lm_error *error)
{
    char path[PATH_MAX];
    bool had_backup = access(lm_cluster_path(path, cluster, LM_CLUSTER_BACKUP), F_OK) == 0;
    if (had_backup || !address->may_create) {
        return lm_fail_hint(
            error, LM_UNREACHABLE,
            "bring it back with `lotmark db restore FOLDER`; backup.md has the steps",
            "the private database in %s is gone", cluster->home);
    }
    return lm_store_refuse_second(address, error);
}

static void announce(const lm_store_address *address, const lm_cluster *cluster, bool created)
{
    lm_buffer text = {0};
    if (created) {
        lm_buffer_printf(
            &text,
            "created a new private database in %s, which is empty. If the plant already "
            "has a database, use that one with `lotmark connect URL|CONNECTION`: two databases "
            "issue the same serials",
            cluster->home);
    } else if (is_beside_service(address) && strcmp(cluster->home, LM_SERVICE_HOME) != 0) {
        lm_buffer_printf(&text,
                         "using the private database in %s, which is not the one of this "
                         "machine's Lotmark service; " USE_THE_SERVICE,
                         cluster->home);
    }
    if (text.size > 0 && address->notice) {
        address->notice(address->notice_context, text.data);
    }
    lm_buffer_free(&text);
}

static lm_status start_and_connect(lm_db **out, lm_cluster *cluster, bool *created,
                                   const lm_store_address *address, lm_error *error)
{
    lm_status status = lm_cluster_exists(cluster) ? LM_OK : check_creation(address, cluster, error);
    if (status != LM_OK) {
        return status;
    }
    status = lm_cluster_make_home(cluster, address->home, error);
    if (status == LM_OK) {
        status = lm_cluster_start(cluster, created, error);
    }
    if (status == LM_OK) {
        status = lm_db_connect(out, cluster->connection, error);
    }
    if (status != LM_OK) {
        lm_cluster_blame_disk(cluster->folder, error);
    }
    return status;
}

static lm_status connect_to(lm_db **out, const lm_store_address *address, bool for_restore,
                            lm_error *error)
{
    *out = NULL;
    if (address->connection) {
        return lm_db_connect(out, address->connection, error);
    }
    lm_cluster cluster;
    bool created = false;
    lm_status status = lm_cluster_locate(&cluster, address->home, error);
    if (status == LM_OK && !for_restore) {
        status = lm_restore_check_cluster(&cluster, error);
    }
    if (status == LM_OK && lm_db_connect(out, cluster.connection, NULL) != LM_OK) {
        status = start_and_connect(out, &cluster, &created, address, error);
    }
    if ((*out || created) && !for_restore) {
        announce(address, &cluster, created);
    }
    if (*out) {
        (*out)->private_folder = strdup(cluster.folder);
    }
    return status;
}

static lm_status open_store(lm_db **out, const lm_store_address *address, bool upgrade,
                            bool for_restore, lm_error *error)
{
    lm_status status = connect_to(out, address, for_restore, error);
    if (status == LM_OK && !for_restore) {
        status = lm_restore_check_database(*out, error);
    }
    if (status == LM_OK) {
        status = lm_schema_prepare(*out, upgrade || !address->connection, error);
    }
    if (status == LM_OK) {
        /* A connection string may lead to a private cluster too. The status shows a failure. */
        lm_db_script(*out, "SELECT resume_archiving()", NULL);
    } else {
        lm_db_close(*out);
        *out = NULL;
    }
    return status;
}

lm_status lm_store_open(lm_db **out, const lm_store_address *address, bool upgrade, lm_error *error)
{
    return open_store(out, address, upgrade, false, error);
}

lm_status lm_store_open_for_restore(lm_db **out, const lm_store_address *address, lm_error *error)
{
    return open_store(out, address, false, true, error);
}
