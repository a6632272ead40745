"""The Debian package, unpacked into a temporary root so that this machine stays as it is."""
import os
import pwd
import re
import shlex
import subprocess
import urllib.request

import pytest

from installation import check_example, check_main_job, new_user, run
from support import interface, postgres
from support.program import ROOT, Lotmark


def manifests():
    """The record that an install from source keeps, if there was one, and when it was written."""
    return {path: path.stat().st_mtime_ns for path in ROOT.glob("build/install_manifest.txt")}


@pytest.fixture(scope="module")
def root():
    before = manifests()
    with postgres.open_folder() as folder:
        builder = {**os.environ, "DEBFULLNAME": "R&D / IT", "DEBEMAIL": "it@plant.example"}
        package = run(ROOT / "scripts/package", folder, env=builder).stdout.strip()
        assert manifests() == before
        run("dpkg-deb", "--raw-extract", package, folder / "root", umask=0o022)
        yield folder / "root"


@pytest.fixture(scope="module")
def binaries(root):
    return [root / "usr/bin/lotmark", next(root.rglob("liblotmark.so"))]


@pytest.fixture
def user(root):
    with new_user(root / "usr") as ordinary:
        yield ordinary


def test_it_does_the_main_job_and_builds_the_example(root, user):
    check_main_job(user)
    check_example(user, root / "usr", PKG_CONFIG_SYSROOT_DIR=str(root))


def test_it_depends_on_all_that_it_loads(root, binaries):
    [depends] = re.findall("^Depends: (.*)", (root / "DEBIAN/control").read_text(), re.M)
    names = set(re.findall(r"(?:^|[,|] )([^ ,]+)", depends))
    needed = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", *binaries).stdout)
    owners = run("dpkg-query", "--search", *(f"*/{name}" for name in set(needed))).stdout
    for name in needed:
        assert names & set(re.findall(f"^([^:]+):.*/{re.escape(name)}$", owners, re.M)), name
    fonts = re.findall(r"fonts-[\w-]+", (ROOT / "scripts/lib/packages.sh").read_text()
                       .split("TEST_PACKAGES")[0])
    assert fonts and names >= {"postgresql", *fonts}


def test_its_maintainer_is_whoever_built_it(root):
    builder = "R&D / IT <it@plant.example>"
    assert f"\nMaintainer: {builder}\n" in (root / "DEBIAN/control").read_text()
    assert f"\n -- {builder}  " in run("zcat", root / "usr/share/doc/lotmark/changelog.gz").stdout


def maintainer(**variables):
    return subprocess.run(["bash", "-euc", ". scripts/lib/maintainer.sh; maintainer"], cwd=ROOT,
                          env=variables, capture_output=True, text=True)


@pytest.mark.parametrize("variables", [
    {"DEBEMAIL": "Plant IT <it@plant.example>"},
    {"DEBEMAIL": "Other <it@plant.example>", "DEBFULLNAME": "Plant IT"},
    {"DEBEMAIL": "it@plant.example", "EMAIL": "other@plant.example", "NAME": "Plant IT"},
    {"EMAIL": "it@plant.example", "NAME": "Plant IT"},
])
def test_the_maintainer_is_read_as_debians_tools_read_it(variables):
    done = maintainer(**variables)
    assert (done.stdout, done.stderr) == ("Plant IT <it@plant.example>\n", "")


def test_the_maintainer_is_otherwise_the_account_on_this_machine():
    done = maintainer()
    assert re.fullmatch(f".+ <{pwd.getpwuid(os.geteuid()).pw_name}@.+>\n", done.stdout)
    assert "DEBEMAIL" in done.stderr


@pytest.mark.parametrize("variables", [
    {"DEBEMAIL": "nobody"}, {"DEBEMAIL": "it@plant.example", "DEBFULLNAME": "Plant\nIT"}])
def test_a_maintainer_that_would_spoil_the_package_is_refused(variables):
    done = maintainer(**variables)
    assert (done.returncode, done.stdout) == (1, "")
    assert "DEBEMAIL" in done.stderr


def test_the_library_exports_what_the_headers_declare_and_no_more(root, binaries):
    headers = {path.name: path.read_text() for path in (root / "usr/include/lotmark").iterdir()}
    declared = re.findall(r"^LM_API [^(]*?(\w+)\(", "".join(headers.values()), re.M)
    exported = [symbol.split("@")[0] for symbol in interface.exported_symbols(binaries[1])]
    assert sorted(exported) == sorted(declared)
    assert {"lotmark.h", *re.findall("<lotmark/(.*)>", headers["lotmark.h"])} == set(headers)
    assert re.search(r"SONAME +liblotmark\.so\.1$", run("objdump", "-p", binaries[1]).stdout, re.M)


def test_the_binaries_are_hardened(binaries):
    for binary in binaries:
        facts = run("readelf", "-W", "--headers", "--dynamic", "--dyn-syms", binary).stdout
        for sign in ("Type: +DYN", "GNU_RELRO", "BIND_NOW", "GNU_STACK.* RW ", "__stack_chk_fail",
                     "printf_chk"):
            assert re.search(sign, facts), (binary, sign)
        assert "RUNPATH" not in facts


def test_it_holds_no_data_and_enables_nothing(root):
    assert sorted(os.listdir(root)) == ["DEBIAN", "etc", "usr"]
    assert not list(root.rglob("*.wants"))
    assert (root / "DEBIAN/conffiles").read_text() == "/etc/lotmark/lotmark.env\n"


def test_the_manual_has_every_command_and_option(root, tmp_path):
    shown = run("man", "--warnings", "-M", root / "usr/share/man", "lotmark", "lotmark-admin",
                env={**os.environ, "MANWIDTH": "2000", "LC_ALL": "C.UTF-8"})
    assert shown.stderr == ""
    program = Lotmark(tmp_path)
    for command in program.commands():
        usage = program.run(*command.split(), "--help").stdout.split("\n\n")[0]
        synopsis = re.search(f"^ +lotmark {command}( [^a-z].*)?$", shown.stdout, re.M)[0]
        assert set(re.findall(r"--[\w-]+", usage)) <= set(re.findall(r"--[\w-]+", synopsis))


def complete(root, folder, line):
    """What bash offers at the end of `line`."""
    script = """. /usr/share/bash-completion/bash_completion; . "$1"
        COMP_LINE=$2 COMP_POINT=${#2} COMP_WORDS=("${@:3}") COMP_CWORD=$(($# - 3))
        _lotmark; echo "${COMPREPLY[@]}" """
    completion = root / "usr/share/bash-completion/completions/lotmark"
    return sorted(run("bash", "-c", script, "bash", completion, line, *line.split(" "),
                      cwd=folder).stdout.split())


@pytest.mark.parametrize("line, offered", [
    ("lotmark loo", ["lookup"]),
    ("lotmark help loo", ["lookup"]),
    ("lotmark lot ", ["create", "list"]),
    ("lotmark --json --db lookup lot c", ["create"]),
    ("lotmark lot create M230HGE-L20 7 --da", ["--date"]),
    ("lotmark lot create --date ", []),
    ("lotmark hold li", ["list"]),
    ("lotmark hold BX1 li", []),
    ("lotmark lookup --js", ["--json"]),
    ("lotmark lookup tr", []),
    ("lotmark scan tr", ["tray.png"]),
    ("lotmark label WO-1 -o tr", ["tray.png"]),
    ("lotmark nonsense --js", ["--json"]),
])
def test_completion(root, tmp_path, line, offered):
    (tmp_path / "tray.png").touch()
    assert complete(root, tmp_path, line) == offered


def test_completion_knows_every_command(root, tmp_path):
    first_words = {command.split()[0] for command in Lotmark(tmp_path).commands()}
    assert complete(root, tmp_path, "lotmark ") == sorted(first_words)


@pytest.mark.parametrize("database", [None, "host=/nowhere"])
def test_the_units_commands_serve_and_leave_no_cluster_running(root, user, database):
    unit = (root / "usr/lib/systemd/system/lotmark.service").read_text()
    unit = unit.replace("/usr/bin/lotmark", f"{root}/usr/bin/lotmark")
    unit = unit.replace("$SERVE_OPTIONS", "--listen 127.0.0.1:0 --json")
    steps = {name: shlex.split(line) for name, line in re.findall(r"^Exec(\w+)=(.*)", unit, re.M)}
    settings = {"LOTMARK_DB": database} if database else {}

    assert user.run(*steps["StartPre"], **settings) == ""
    with subprocess.Popen(steps["Start"], cwd=user.home, env={**user.env, **settings},
                          stdout=subprocess.PIPE, text=True, **user.account) as service:
        try:
            url = re.search('"url":"([^"]+)"', service.stdout.readline())[1]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"/v1/scans" in direct.open(f"{url}/openapi.json").read()
        finally:
            service.terminate()
            service.communicate()
    assert service.returncode == 0
    user.run(*steps["StopPost"], **settings)
    assert user.lotmark("db", "status")[0]["state"] == ("absent" if database else "stopped")


def test_the_service_brings_a_timer_whose_command_makes_the_backup(root, user):
    units = root / "usr/lib/systemd/system"
    assert re.search("^Wants=.*lotmark-backup.timer", (units / "lotmark.service").read_text(), re.M)
    assert "\nOnCalendar=" in (units / "lotmark-backup.timer").read_text()
    [line] = re.findall("^ExecStart=(.*)", (units / "lotmark-backup.service").read_text(), re.M)
    command = shlex.split(line.replace("/usr/bin/lotmark", f"{root}/usr/bin/lotmark"))

    assert "is off" in user.run(*command)
    user.lotmark("backup", "start", "backup")
    os.utime(user.home / ".local/share/lotmark/postgres/backup/base", (0, 0))
    user.run(*command)
    assert user.lotmark("backup", "check")[0]["base_backups"] == 2


def test_the_unit_tells_how_to_make_a_token_in_its_own_database(user):
    as_systemd_sets = {"USER": "lotmark", "INVOCATION_ID": "0" * 32}
    with subprocess.Popen(["lotmark", "serve", "--listen", "127.0.0.1:0"], cwd=user.home,
                          env={**user.env, **as_systemd_sets}, stdout=subprocess.PIPE, text=True,
                          **user.account) as service:
        lines = [service.stdout.readline() for _ in range(4)]
        service.terminate()
        service.communicate()
    assert lines[3].strip() == "sudo lotmark-admin token create admin --role admin"
