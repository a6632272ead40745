"""Lotmark installed under a temporary prefix, and an ordinary user who has nothing else of it."""
import contextlib
import json
import os
import pwd
import re
import subprocess

from support import postgres
from support.program import MONITOR, MONITOR_FIELDS, ROOT, assignments

SERIAL = "00C200025J10042"  # the one in the documented example


def run(*words, **options):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{words}: {done.returncode}\n{done.stdout}{done.stderr}"
    return done


def documented(language):
    """The code of that language in docs/library.md."""
    [code] = re.findall(f"^```{language}\n(.*?)^```", (ROOT / "docs/library.md").read_text(),
                        re.M | re.S)
    return code


class User:
    def __init__(self, home, prefix):
        self.home = home
        self.account = {}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(home, nobody.pw_uid, nobody.pw_gid)
            self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        self.env = {"HOME": str(home), "PATH": f"{prefix}/bin:{os.defpath}", "LANG": "C.UTF-8"}
        if os.path.exists("/etc/lotmark/lotmark.env"):  # this machine has the real service
            self.env["LOTMARK_HOME"] = str(home / ".local/share/lotmark")

    def run(self, *words, **variables):
        return run(*words, cwd=self.home, env={**self.env, **variables}, **self.account).stdout

    def lotmark(self, *words):
        return [json.loads(line) for line in self.run("lotmark", "--json", *words).splitlines()]

    def issue(self):
        """A box's worth of modules, of which SERIAL is the first."""
        self.lotmark("lot", "create", MONITOR, 7, *assignments(MONITOR_FIELDS),
                     "--date", "2012-05-18", "--start", 42, "--name", "WO-1")


@contextlib.contextmanager
def new_user(prefix):
    with postgres.open_folder() as home:
        user = User(home, prefix)
        try:
            yield user
        finally:
            user.lotmark("db", "stop")


def check_main_job(user):
    user.issue()
    user.lotmark("label", "WO-1", "-o", "labels/")
    serials = [symbol["text"] for symbol in user.lotmark("scan", "labels")
               if symbol["decoded"]["scheme"] == "cmi-internal"]
    [box] = user.lotmark("box", "open", MONITOR)
    user.lotmark("pack", box["id"], *serials)
    user.lotmark("ship", box["id"], "--to", "Acme")
    [module] = user.lotmark("lookup", SERIAL)
    assert (len(serials), module["box"], module["customer"]) == (7, box["id"], "Acme")
    assert (user.home / ".local/share/lotmark/postgres/data").stat().st_uid != 0


def check_example(user, prefix, **pkg_config):
    """Builds the documented program in both ways and runs it, after the main job."""
    (user.home / "example.c").write_text(documented("c"))
    (user.home / "CMakeLists.txt").write_text(documented("cmake"))
    [library] = prefix.rglob("liblotmark.so")
    user.run("sh", "-c", f"{documented('sh').strip()} -Wall -Wextra -Werror",
             PKG_CONFIG_LIBDIR=str(library.parent / "pkgconfig"), **pkg_config)
    user.run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    user.run("cmake", "--build", "build")

    version = user.run("lotmark", "--version").split()[1]
    for output in (user.run("./example", LD_LIBRARY_PATH=str(library.parent)),
                   user.run("build/example")):
        *lines, module = output.splitlines()
        assert lines == [f"liblotmark {version}", f"encoded {SERIAL}", f"scanned {SERIAL}"]
        assert json.loads(module)["customer"] == "Acme"
