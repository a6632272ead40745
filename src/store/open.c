#include "store/open.h"

#include <string.h>

#include "base/file.h"
#include "store/cluster.h"
#include "store/connection.h"
#include "store/schema.h"

static lm_status start_and_connect(lm_db **out, lm_cluster *cluster, const char *home,
                                   lm_error *error)
{
    /* The cluster's paths are final only once its home exists. */
    lm_status status = lm_make_directories(cluster->home, error);
    if (status == LM_OK) {
        status = lm_cluster_locate(cluster, home, error);
    }
    if (status == LM_OK) {
        status = lm_cluster_start(cluster, error);
    }
    if (status == LM_OK) {
        status = lm_db_connect(out, cluster->connection, error);
    }
    if (status != LM_OK) {
        lm_cluster_blame_disk(cluster->folder, error);
    }
    return status;
}

static lm_status connect_to(lm_db **out, const lm_store_address *address, lm_error *error)
{
    *out = NULL;
    if (address->connection) {
        return lm_db_connect(out, address->connection, error);
    }
    lm_cluster cluster;
    lm_status status = lm_cluster_locate(&cluster, address->home, error);
    if (status == LM_OK && lm_db_connect(out, cluster.connection, NULL) != LM_OK) {
        status = start_and_connect(out, &cluster, address->home, error);
    }
    if (*out) {
        (*out)->private_folder = strdup(cluster.folder);
    }
    return status;
}

lm_status lm_store_open(lm_db **out, const lm_store_address *address, bool upgrade, lm_error *error)
{
    lm_status status = connect_to(out, address, error);
    if (status == LM_OK) {
        status = lm_schema_prepare(*out, upgrade || !address->connection, error);
    }
    if (status != LM_OK) {
        lm_db_close(*out);
        *out = NULL;
    }
    return status;
}
