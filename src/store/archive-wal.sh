#!/bin/sh
# The private cluster's archive_command: compresses one segment of the write-ahead log into the
# backup folder. It is a script, kept beside the cluster, so that it works wherever the lotmark
# program is moved to. PostgreSQL runs it in the data folder. archiving.h lists the files.
#
#   archive-wal.sh PATH NAME
set -u
export LC_ALL=C PATH=/usr/local/bin:/usr/bin:/bin
exec 3<&- # the cluster's lock, which a copy that hangs must not keep

COPY_SECONDS=30
MOST_WAITING=64      # segments of 16 MB
LEAST_FREE_KB=524288 # on the database's disk

state=../backup
path=$1 name=$2
folder=$(cat $state/folder)

refuse() {
    echo "$1" >&2
    exit 1
}

copy() {
    [ -e "$folder/lotmark-owner" ] ||
        refuse "the folder is missing, empty or closed to the database; is its disk mounted?"
    cmp -s $state/owner "$folder/lotmark-owner" || refuse "another database has taken the folder over"
    [ "$(sed -n 3,4p $state/owner)" = "$(uname -n && cd .. && pwd -P)" ] ||
        refuse "this database was moved or copied, or its machine has another name"

    wal=$folder/$(sed -n 1p $state/owner)/wal
    mkdir -p "$wal" || exit 1
    if [ -e "$wal/$name.gz" ]; then # after a crash, PostgreSQL offers a segment again
        gzip -dc "$wal/$name.gz" | cmp -s - "$path" ||
            refuse "the folder already has a different segment $name"
    elif ! { gzip <"$path" >"$wal/draft" && sync "$wal/draft" &&
        mv "$wal/draft" "$wal/$name.gz"; }; then
        rm -f "$wal/draft"
        exit 1
    fi
    echo "$name $(date -u -r "$path" +%FT%TZ)" >"$wal/draft" && sync "$wal/draft" &&
        mv "$wal/draft" "$wal/last" && sync "$wal"
}

too_many_wait() {
    [ "$(find pg_wal/archive_status -name '*.ready' | wc -l)" -gt $MOST_WAITING ]
}

disk_is_nearly_full() {
    [ "$(df -Pk pg_wal | awk 'NR == 2 { print $4 }')" -lt $LEAST_FREE_KB ]
}

# The plant matters more than its backup, which now needs a new base backup.
drop() {
    touch $state/gap
    echo "dropped $name from the backup, to keep the database's disk from filling" >&2
    exit 0
}

case $name in
*.*) exit 0 ;; # history files, which a restore does not need
esac
if [ "${3-}" = copy ]; then
    copy
    exit
fi

# A folder that hangs is tried once a minute, or the segments would come faster than they go.
if [ -n "$(find $state -name failure -mmin -1)" ] && too_many_wait; then
    drop
fi
if reason=$(timeout -s KILL $COPY_SECONDS sh "$0" "$path" "$name" copy 2>&1); then
    [ -e $state/gap ] || touch -r "$path" $state/archived
    rm -f $state/failure
    exit 0
fi
echo "${reason:-the folder does not answer}" | tail -n 1 | tee $state/failure >&2
if too_many_wait || disk_is_nearly_full; then
    drop
fi
exit 1
