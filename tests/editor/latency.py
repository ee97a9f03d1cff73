"""Times `terpd lsp` from an edit to its diagnostics, for each model of the library."""

import asyncio
import re
from statistics import median
from time import perf_counter

from editor import ROOT, Editor, until

EDITS = 15


async def measure(editor, name):
    """The median milliseconds until the diagnostics, and until all of the model's tasks are compiled."""
    editor.open(name)
    await editor.shows(name)
    # Only a task that has compiled once says that it is behind.
    await until(lambda: not editor.compiles())
    text, first, last = editor.texts[name], [], []
    param = re.search(r"\b\w+(\[.*\])? = \[*Param", text)
    for edit in range(EDITS):
        await asyncio.sleep(0.1)
        began = perf_counter()
        editor.type(name, f"{text}# {edit}\n")
        await editor.shows(name)
        first.append(perf_counter() - began)
        while param and "last text that compiled" in await editor.hover(name, param[0]):
            await asyncio.sleep(0.002)
        last.append(perf_counter() - began)
    editor.close(name)
    return 1000 * median(first), 1000 * median(last)


async def main():
    editor = Editor(ROOT / "models")
    await editor.start()
    print(f"{'model':40}{'diagnostics':>14}{'all tasks':>14}")
    for path in sorted(editor.folder.rglob("*.py")):
        name = str(path.relative_to(editor.folder))
        first, last = await measure(editor, name)
        print(f"{name:40}{first:11.1f} ms{last:11.1f} ms")
    await editor.stop()


if __name__ == "__main__":
    asyncio.run(main())
