"""Who gets data, and what a client can cost."""

import hmac
import os
import select
import socket
import stat
import subprocess
from contextlib import ExitStack
from pathlib import Path

from conftest import HARD, PATIENCE, SCALE

DATA = ["/", "/state", "/result", "/python", "/examples", "/run"]


def test_without_the_token_there_is_no_data(scale):
    for path in DATA:
        assert scale.request(f"{path}?task=scale&token={scale.token}")[0] == 200
        for token in ["", "&token=", f"&token={scale.token[:-1]}", f"&token={scale.token}0"]:
            status, text = scale.request(f"{path}?task=scale{token}")
            assert status == 403 and "token" in text and "scale" not in text


def test_a_foreign_host_gets_nothing_even_with_the_token(scale):
    target = f"/state?token={scale.token}"
    for host in ["", "example.test", "localhost.example.test", "example.test@localhost"]:
        status, text = scale.request(target, host=host)
        assert status in (400, 403) and "scale" not in text
    assert scale.request("/challenge", host=f"example.test:{scale.port}")[0] == 403
    assert scale.request(target, host=f"localhost:{scale.port}")[0] == 200


def test_it_only_reads_and_serves_no_file_by_its_path(scale):
    for method in ["POST", "PUT", "DELETE"]:
        assert scale.request(f"/state?token={scale.token}", method)[0] == 405
    model = scale.folder / "scale.py"
    for path in ["/scale.py", "/.terpd/.page", "/../models/scale.py", "/%2e%2e/scale.py", model]:
        assert scale.request(f"{path}?token={scale.token}")[0] == 404


def test_a_question_about_nothing_is_not_found(scale):
    for query in [
        "task=other",
        "task=scale&result=99999",
        "task=scale&batch=1",
        "task=scale&example=2",
        "task=scale&example=-1",
        f"task=scale&from={2**70}",
    ]:
        assert scale.request(f"/run?token={scale.token}&{query}")[0] == 404
    assert scale.get("examples", task="scale", **{"from": 2**64 - 1}) == {"marks": ""}


def test_it_listens_on_loopback_alone(scale):
    tables = [path.read_text() for path in Path(f"/proc/{scale.process.pid}/net").glob("tcp*")]
    rows = [line.split() for table in tables for line in table.splitlines()]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{scale.port:04X}")]
    assert listening == [f"0100007F:{scale.port:04X}"]


def test_a_port_in_use_is_a_clear_error(watch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        ended = subprocess.run(watch.command(port=port), capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert f"cannot serve on port {port}: it is already in use" in ended.stderr


def test_the_address_outlasts_a_restart_and_the_key_does_not(scale):
    url, challenge = scale.url, scale.request("/challenge")[1].strip()
    key = hmac.new(scale.token.encode(), challenge.encode(), "sha256").hexdigest()
    assert scale.request(f"/state?token={key}")[0] == 200
    assert stat.S_IMODE((scale.folder / ".terpd/.page").stat().st_mode) == 0o600

    second = subprocess.run(scale.command(), capture_output=True, check=False)
    assert (second.returncode, second.stdout) == (2, b"")
    scale.stop()
    assert scale.start().url == url
    assert scale.request(f"/state?token={key}")[0] == 403


def test_a_token_that_others_may_know_is_replaced(scale):
    tokens = {scale.token}
    scale.stop()
    (scale.folder / ".terpd/.page").chmod(0o644)
    tokens.add(scale.start().token)
    scale.stop()
    with socket.create_server(("127.0.0.1", scale.port)):
        tokens.add(scale.start().token)
    assert len(tokens) == 3


def test_stalled_clients_are_let_go_and_hold_up_nothing(scale):
    def descriptors():
        return len(os.listdir(f"/proc/{scale.process.pid}/fd"))

    before = descriptors()
    waits = f"GET /state?after=999999&token={scale.token} HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with ExitStack() as stack:
        clients = []
        for number in range(300):
            clients.append(stack.enter_context(socket.create_connection(("127.0.0.1", scale.port))))
            clients[-1].sendall(waits.encode() if number % 2 else b"GET /sta")
        assert select.select(clients[:1], [], [], PATIENCE)[0]
        scale.get("state")
        assert descriptors() < before + 100

        scale.save("scale_data.csv", "x,y\n2,14\n")
        while scale.result()["params"] != {"k": 7}:
            pass
        scale.state_when(lambda state: state["tasks"][0][1]["state"] == "solved")


def test_tasks_that_take_turns_are_told_apart(watch):
    watch.save("one.py", HARD)
    watch.save("two.py", HARD)
    watch.start("--backend", "anneal", "--jobs", "1")
    for states in (["searching", "paused"], ["paused", "searching"]):
        watch.state_when(lambda it, states=states: [row["state"] for _, row in it["tasks"]] == states)


def test_only_rows_that_changed_are_sent(scale):
    version = scale.get("state")["version"]
    scale.save("other.py", SCALE)
    scale.save("other_data.csv", "x,y\n1,1\n")
    news = scale.get("state", after=version)
    assert (news["whole"], [name for name, _ in news["tasks"]]) == (False, ["other"])
