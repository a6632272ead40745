"""The same commands through --server, from a machine that has no way into the database."""
import contextlib
import socket
import threading

from support.program import MONITOR
from support.receiver import Receiver


def test_the_main_job_and_its_output_are_the_same(lotmark, service):
    remote = service.client("admin")
    lot = remote.lot(8)
    assert remote.one("label", lot["id"], "-o", "plates/")["output"] == "plates/"
    pictures = sorted((lotmark.folder / "plates").iterdir())
    assert len(pictures) == 8
    box = remote.box()
    assert remote.one("pack", box, "--from", pictures[0])["count"] == 1
    assert "is a folder" in remote.run("pack", box, "--from", "plates", status=2).stderr
    remote.run("pack", box, "-", stdin="\n".join(p.stem for p in pictures[1:7]))
    shipment = remote.one("ship", box, "--to", "冠捷")["id"]
    remote.run("hold", "gate_ic=himax", "--reason", "recall")

    for words in (["lookup", lot["first"], "nothing", box], ["trace", "--summary"], ["trace"],
                  ["trace", "gate_id=6"], ["trace", "-o", "-"], ["lot", "list"], ["hold", "list"],
                  ["packing-list", shipment], ["ship", lot["last"], "--to", "Acme"],
                  ["label", "--preview", MONITOR, "-o", "-", "--format", "zpl"]):
        ours, theirs = (site.run(*words, status=None) for site in (remote, lotmark))
        assert (ours.returncode, ours.stdout, ours.stderr) == (
            theirs.returncode, theirs.stdout, theirs.stderr), words
    event = lotmark.look(box)["history"][0]
    assert (event["by"], event["station"]) == ("admin", "bench-1")


def test_files_are_read_and_written_on_this_side(lotmark, service, new_site):
    source = new_site()
    source.lot(3000)
    source.run("trace", "-o", "all.csv")
    remote = service.client("supervisor")
    remote.run("import", "-", stdin=(lotmark.folder / "all.csv").read_bytes())
    assert remote.one("trace", "-o", "back.csv") == {"file": "back.csv", "count": 3000}
    assert (lotmark.folder / "back.csv").read_bytes() == (lotmark.folder / "all.csv").read_bytes()
    for text in "serial\nnonsense\nrubbish\n", "":
        (lotmark.folder / "bad.csv").write_text(text)
        ours, theirs = (site.json("import", "bad.csv", status=1) for site in (remote, lotmark))
        assert ours == theirs


def test_every_temporary_file_is_in_tmpdir(lotmark, service):
    lot = lotmark.lot(1)
    for site, words in ((service.client("admin"), ["import", "-"]), (lotmark, ["lookup", "-"]),
                        (lotmark, ["label", lot["id"], "-o", "-", "--format", "zpl"])):
        done = site.run(*words, stdin=f"serial,model\n{lot['first']},x\n", status=None,
                        env={"TMPDIR": "/nowhere"})
        assert "cannot create a temporary file in /nowhere" in done.stderr, words


def test_what_stops_a_remote_command(service):
    viewer = service.client("viewer")
    assert "needs the role operator" in viewer.error("box", "open", MONITOR)["message"]
    assert "through a service" in viewer.error("db", "backup", "x", status=2)["message"]
    assert "revoked" in viewer.error("lot", "list", env={"LOTMARK_TOKEN": "lm_0"})["message"]
    assert "LOTMARK_TOKEN" in viewer.error("lot", "list", env={"LOTMARK_TOKEN": ""})["hint"]
    assert "one line" in viewer.error("lot", "list", env={"LOTMARK_TOKEN": "a\r\nX: y"})["message"]
    service.stop()
    assert "cannot reach the service" in viewer.error("lot", "list", status=3)["message"]
    assert viewer.one("decode", "00C200025J10042")["sequence"] == 42


def test_no_token_goes_to_a_server_whose_scheme_would_be_a_guess(offline):
    with Receiver() as listener:
        host = listener.url.removeprefix("http://")
        for server, said in ((host, "must start with"), (f"http://me:hush@{host}", "password")):
            for words in (["lot", "list"], ["station", "lookup"]):
                error = offline.error(*words, "--server", server, status=2,
                                      env={"LOTMARK_TOKEN": "lm_0"})
                assert said in error["message"] and "hush" not in str(error)
        assert not listener.requests


def test_a_lost_answer_is_asked_for_again_and_issues_nothing_twice(lotmark, service):
    def relay(listener):
        for loses_it in (True, False):
            with listener.accept()[0] as near, \
                    socket.create_connection(("127.0.0.1", service.port)) as far:
                request = b""
                while not request.endswith(b"}"):
                    request += near.recv(65536)
                far.sendall(request.replace(b"\r\n", b"\r\nConnection: close\r\n", 1))
                answer = far.makefile("rb").read()
                near.sendall(b"" if loses_it else answer)

    remote = service.client("supervisor")
    with contextlib.closing(socket.create_server(("127.0.0.1", 0))) as listener:
        threading.Thread(target=relay, args=[listener], daemon=True).start()
        remote.env["LOTMARK_SERVER"] = f"http://127.0.0.1:{listener.getsockname()[1]}"
        lot = remote.lot(5)
    assert [one["id"] for one in lotmark.json("lot", "list")] == [lot["id"]]
