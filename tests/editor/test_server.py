"""The server outlives its compiles and faulty messages, and leaves nothing behind."""

import os
import signal
import subprocess
from pathlib import Path

import attrs
import pytest
from editor import MODEL, until
from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams, JsonRpcMethodNotFound

SLOW = MODEL + "for i in range(10**6):\n    for j in range(10**6):\n        z = i * j\n"


async def stall(editor, name):
    """Starts a compile that takes seconds, and stops its process so that it takes for ever."""
    editor.open(name, SLOW)
    [compile] = await until(editor.compiles)
    os.kill(compile, signal.SIGSTOP)
    return compile


def is_gone(process):
    return not Path(f"/proc/{process}").exists()


def has_ended(process):
    """An orphan may stay a zombie in a container."""
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


async def test_a_slow_compile_holds_up_nothing_and_the_next_edit_kills_it(editor):
    compile = await stall(editor, "slow.py")
    assert "unknown that the search fills in" in await editor.hover("slow.py", "Param")
    editor.open("other.py", MODEL + "z = nowhere\n")
    await editor.shows("other.py", "nowhere")
    assert not editor.told("slow.py") and not has_ended(compile)
    editor.type("slow.py", MODEL)
    await editor.shows("slow.py")
    await until(lambda: is_gone(compile))


async def test_closing_a_model_kills_its_compile(editor):
    compile = await stall(editor, "slow.py")
    editor.close("slow.py")
    await until(lambda: is_gone(compile))


async def test_a_compile_that_dies_is_an_error_until_the_next_edit(editor):
    os.kill(await stall(editor, "m.py"), signal.SIGKILL)
    await editor.shows("m.py", "internal error: compiling failed: signal: 9")
    editor.type("m.py", MODEL)
    await editor.shows("m.py")


@pytest.mark.parametrize("ending", ["shutdown", "exit", "end of input", "kill"])
async def test_no_compile_outlives_the_server(editor, ending):
    compile = await stall(editor, "m.py")
    match ending:
        case "shutdown":
            await editor.client.shutdown_session()
        case "exit":
            editor.client.exit(None)
        case "end of input":
            editor.process.stdin.close()
        case "kill":
            editor.process.kill()
    assert await editor.process.wait() == {"shutdown": 0, "kill": -9}.get(ending, 1)
    await until(lambda: has_ended(compile))


async def test_faulty_messages_are_answered_or_ignored(editor):
    with pytest.raises(JsonRpcMethodNotFound):
        await editor.client.protocol.send_request_async("terpd/unknown", {})
    editor.open("m.py", MODEL)
    with pytest.raises(JsonRpcInvalidParams), attrs.validators.disabled():
        await editor.client.text_document_hover_async(hover_at(7, 0))
    assert await editor.client.text_document_hover_async(hover_at(editor.uri("m.py"), 10**6)) is None
    assert await editor.client.text_document_hover_async(hover_at("untitled:1", 0)) is None
    for body in [b'{"method": "textDocument/didOpen", "params": 1}', b'{"method": "\xff"}', b"{"]:
        editor.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    editor.type("m.py", MODEL + "z = nowhere\n")
    await editor.shows("m.py", "nowhere")
    [warning] = editor.warnings
    assert "faulty textDocument/didOpen" in warning


def hover_at(uri, line):
    return types.HoverParams(types.TextDocumentIdentifier(uri), types.Position(line, 0))


def test_without_an_editor_it_says_what_it_is_for():
    ended = subprocess.run(["terpd", "lsp", "--stdio"], input="hello\n", capture_output=True, text=True, check=False)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "is for an editor to start" in ended.stderr
