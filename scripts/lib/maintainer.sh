# shellcheck shell=bash

# Prints "NAME <ADDRESS>" of whoever builds a package, since the project has no address of its own.
# It reads the variables that Debian's dch reads, and likewise falls back on the account.
maintainer() {
    local name=${DEBFULLNAME-} address=${DEBEMAIL:-${EMAIL-}} login
    local named_address='^(.+) <(.+)>$'
    local well_formed='^[^<>[:cntrl:]]+ <[^<>@[:space:]]+@[^<>@[:space:]]+>$'
    login=$(id -un)
    if [[ $address =~ $named_address ]]; then
        name=${name:-${BASH_REMATCH[1]}}
        address=${BASH_REMATCH[2]}
    fi
    name=${name:-${NAME:-$(getent passwd "$login" | cut -d : -f 5 | cut -d , -f 1)}}
    if [[ -z $address ]]; then
        address=$login@$(cat /etc/mailname 2>/dev/null || uname -n)
        echo "The package's maintainer is $address; set DEBFULLNAME and DEBEMAIL for another." >&2
    fi

    local contact="${name:-$login} <$address>"
    if [[ ! $contact =~ $well_formed ]]; then
        echo "error: the maintainer '$contact' is not NAME <USER@HOST> on one line" >&2
        echo "hint: set DEBFULLNAME to a name and DEBEMAIL to an address" >&2
        return 1
    fi
    echo "$contact"
}
