"""An editor for `terpd lsp`: pytest-lsp's client, with buffers and ways to wait."""

import asyncio
import re
from pathlib import Path

from lsprotocol import types
from pygls.protocol import default_converter
from pytest_lsp import LanguageClient, client_capabilities

ROOT = Path(__file__).parents[2]
MODEL = "x = Input(10)\ny = Output(10)\nk = Param(10)\ny.set_to((x + k) % 10)\n"
DATA = "x,y\n1,4\n"
PATIENCE = 120
# Both are slow to make.
CONVERTER = default_converter()
NEOVIM = client_capabilities("neovim@v0.11.0")


def place(text, part):
    """The range of the first `part` of `text`, counted as the protocol does."""

    def position(offset):
        lines = re.split("\r\n|\r|\n", text[:offset])
        return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)

    start = text.index(part)
    return types.Range(position(start), position(start + len(part)))


async def until(probe):
    """For what the server sends no message about."""
    async with asyncio.timeout(PATIENCE):
        while not (found := probe()):
            await asyncio.sleep(0.002)
    return found


class Editor:
    def __init__(self, folder):
        self.folder = folder
        self.client = LanguageClient(converter_factory=lambda: CONVERTER)
        self.texts, self.versions = {}, {}
        self.published, self.warnings, self.refreshes = [], [], 0
        self.heard = asyncio.Event()

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def publish(params):
            self.published.append(params)
            self.heard.set()

        @self.client.feature(types.WORKSPACE_INLAY_HINT_REFRESH)
        def refresh(params):
            self.refreshes += 1
            self.heard.set()

        @self.client.feature(types.WINDOW_SHOW_MESSAGE)
        def show(params):
            self.warnings.append(params.message)
            self.heard.set()

    async def start(self, capabilities=None, has_workspace=True):
        await self.client.start_io("terpd", "lsp")
        self.process = self.client._server
        await self.client.initialize_session(
            types.InitializeParams(
                capabilities=capabilities or NEOVIM,
                root_uri=self.folder.as_uri() if has_workspace else None,
            )
        )

    async def stop(self):
        if self.process.returncode is None:
            await asyncio.wait_for(self.client.shutdown_session(), PATIENCE)
            assert self.process.returncode == 0
        await self.client.stop()

    def uri(self, name):
        return (self.folder / name).as_uri()

    def write(self, name, text):
        """Changes the disk, in one step, and not the buffer."""
        path, pending = self.folder / name, self.folder / ".pending"
        path.parent.mkdir(parents=True, exist_ok=True)
        pending.write_bytes(text if isinstance(text, bytes) else text.encode())
        pending.rename(path)

    def type(self, name, text):
        """Gives a buffer this text, opening it first if need be."""
        uri, version = self.uri(name), self.versions.get(name, 0) + 1
        if name in self.texts:
            document = types.VersionedTextDocumentIdentifier(uri=uri, version=version)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        else:
            item = types.TextDocumentItem(uri, Path(name).suffix[1:].replace("py", "python"), version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[name], self.versions[name] = text, version

    def open(self, name, text=None):
        """Opens a file, after saving `text` in it."""
        if text is not None:
            self.write(name, text)
        self.type(name, (self.folder / name).read_bytes().decode())

    def close(self, name):
        del self.texts[name]
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.document(name)))

    def document(self, name):
        return types.TextDocumentIdentifier(self.uri(name))

    def told(self, name):
        return [one for one in self.published if one.uri == self.uri(name)]

    async def wait(self, probe):
        try:
            async with asyncio.timeout(PATIENCE):
                while not probe():
                    self.heard.clear()
                    await self.heard.wait()
        except TimeoutError:
            raise AssertionError(f"the last that was published: {self.published[-4:]}") from None

    async def shows(self, name, *parts):
        """Waits until the present text has just one diagnostic with each of `parts`."""

        def fits():
            if not (told := self.told(name)):
                return False
            last = told[-1]
            return (
                (name not in self.texts or last.version == self.versions[name])
                and len(last.diagnostics) == len(parts)
                and all(part in one.message for part, one in zip(parts, last.diagnostics))
            )

        await self.wait(fits)
        return self.told(name)[-1].diagnostics

    async def hover_at(self, name, part):
        position = place(self.texts[name], part).start
        asked = self.client.text_document_hover_async(types.HoverParams(self.document(name), position))
        return await asyncio.wait_for(asked, PATIENCE)

    async def hover(self, name, part):
        """What is said of the name at the start of `part`."""
        hover = await self.hover_at(name, part)
        return hover and hover.contents.value

    async def hints(self, name, within=None):
        within = within or place(self.texts[name], self.texts[name])
        asked = self.client.text_document_inlay_hint_async(types.InlayHintParams(self.document(name), within))
        return list(await asyncio.wait_for(asked, PATIENCE))

    async def hinted(self, name, *labels):
        """Waits for these hints, and like an editor asks again only when it is told to."""
        while True:
            seen = self.refreshes
            hints = await self.hints(name)
            if [hint.label for hint in hints] == list(labels):
                return hints
            try:
                await self.wait(lambda seen=seen: self.refreshes > seen)
            except AssertionError:
                raise AssertionError(f"the hints stay {hints}") from None

    def compiles(self):
        """The server's processes that are compiling."""
        found = []
        for stat in Path("/proc").glob("[0-9]*/stat"):
            try:
                is_child = stat.read_text().rpartition(")")[2].split()[1] == str(self.process.pid)
                if is_child and (stat.parent / "cmdline").read_text().startswith("terpd-check"):
                    found.append(int(stat.parent.name))
            except OSError:
                continue
        return found
