# shellcheck shell=bash
# The Debian packages that each script needs, and the functions that install what is missing.
# shellcheck disable=SC2034 # the lists are read by the scripts that source this file

BUILD_PACKAGES=(
    ca-certificates cmake g++ gcc make ninja-build pkg-config
    libjansson-dev
    libcsv-dev libexpat1-dev libxlsxwriter-dev libzip-dev
    libcairo2-dev libpango1.0-dev libzint-dev zlib1g-dev fonts-liberation2 fonts-wqy-microhei
    libjpeg-dev libpng-dev libtiff-dev libwebp-dev libzxing-dev
    libpq-dev postgresql
    libsqlite3-dev
    libcurl4-openssl-dev libmicrohttpd-dev libsodium-dev
)

# After Debian 12, time zones such as PRC and Asia/Saigon, which a plant may have stored, are apart.
grep -qsx VERSION_CODENAME=bookworm /etc/os-release || BUILD_PACKAGES+=(tzdata-legacy)

TEST_PACKAGES=(
    jq libcmocka-dev python3-pytest python3-pytest-xdist
    dmtx-utils librsvg2-bin poppler-utils zbar-tools
    python3-pil
    python3-openpyxl
    pgbouncer python3-psycopg2
    openssl python3-jsonschema
    chromium chromium-driver chromium-sandbox python3-selenium
    zint
)

# Debian's packages would remove or shadow a Node.js that came from elsewhere.
command -v node >/dev/null || TEST_PACKAGES+=(nodejs)
command -v npm >/dev/null || TEST_PACKAGES+=(npm)

DEMO_PACKAGES=(jq)

DEBIAN_PACKAGES=(dpkg-dev)

TREE_PACKAGES=(debian-archive-keyring debootstrap git)

INSTALL_TEST_PACKAGES=("${DEBIAN_PACKAGES[@]}" bash-completion git man-db systemd)

# What Patroni needs. The drill unpacks Patroni itself, and etcd, without installing them.
DRILL_PACKAGES=(
    python3-click python3-dateutil python3-etcd python3-pkg-resources python3-prettytable
    python3-psutil python3-psycopg2 python3-urllib3 python3-yaml
)

# tests/threads.supp names a function inside the C library.
THREADS_PACKAGES=(libc6-dbg)

FUZZ_PACKAGES=(clang libclang-rt-dev llvm)

LINT_PACKAGES=(clang-format clang-tidy flake8 git mypy shellcheck)

BENCH_PACKAGES=(python3 python3-psycopg2 time zint wrk python3-pil zxing-cpp-tools)

install_missing() {
    local package missing=() as_root=()
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]})) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian; assuming that these are installed: ${missing[*]}" >&2
        return 0
    fi
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
    # Its package starts a server for good. The tests start their own, and need only the program.
    if [[ " ${missing[*]} " == *" pgbouncer "* ]]; then
        "${as_root[@]}" invoke-rc.d pgbouncer stop >&2
        "${as_root[@]}" update-rc.d pgbouncer disable >&2
    fi
}

# What tests/package.json names, into tests/node_modules.
install_missing_from_npm() {
    if ! npm ls --prefix tests >/dev/null 2>&1; then
        npm install --prefix tests --no-package-lock --ignore-scripts --no-audit --no-fund
    fi
}
