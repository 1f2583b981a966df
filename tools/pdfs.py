"""Builds the two PDFs from the Markdown in docs/ and from the code."""

from __future__ import annotations

import hashlib
import json
import re
from typing import Any, NamedTuple

from . import ROOT, listings

DOCS = ROOT / "docs"
MANUAL = """
    start
    course-guide course-questions course-networks course-exercises course-reference
    grading-guide grading-reference
    centre-guide centre-reference
    reference python theory verdict speed
"""


class Document(NamedTuple):
    """A PDF, as all that goes into it."""

    file: str
    title: str
    markdown: str

    def digest(self) -> str:
        """Fingerprint the sources. The PDF carries this, so a stale one can be told."""
        pictures = re.findall(r"!\[.*?\]\((.*?)\)", self.markdown)
        texts = [self.title, self.markdown, (ROOT / "tools/template.typ").read_text("utf-8")]
        data = [*(text.encode() for text in texts), *((DOCS / p).read_bytes() for p in pictures)]
        return "sources-" + hashlib.sha256(b"\0".join(data)).hexdigest()[:32]


def documents() -> list[Document]:
    """Gather both documents."""
    manual = "\n".join(map(_page, MANUAL.split()))
    # A page's title is the PDF's own here, so its sections move up a level.
    decomposition = re.sub(r"(?m)^#(#+ )", r"\1", _page("decomposition").partition("\n")[2])
    return [
        Document("UsersManual.pdf", "User's Manual", manual),
        Document("FunctionalDecomposition.pdf", "Functional Decomposition", _filled(decomposition)),
    ]


def _page(name: str) -> str:
    """Read a page, turning its links to other pages into links within one document."""

    def inward(link: re.Match[str]) -> str:
        title = (DOCS / link[1]).read_text("utf-8").partition("\n")[0]
        return f"]({link[2] or '#' + anchor(title)})"

    return re.sub(r"\]\(([\w-]+\.md)(#[\w-]+)?\)", inward, (DOCS / f"{name}.md").read_text("utf-8"))


def anchor(heading: str) -> str:
    """Give the name by which a link points to a heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).strip().replace(" ", "-")


def trees(markdown: str) -> list[listings.Branch]:
    """Read the call trees of the decomposition."""
    return list(map(listings.read_tree, re.findall(r"(?s)```tree\n(.*?)```", markdown)))


def _filled(markdown: str) -> str:
    """Draw the decomposition's trees and flow, and put in the listings that it asks for."""

    def typst(code: str) -> str:
        return f"```{{=typst}}\n{code}\n```"

    def block(match: re.Match[str]) -> str:
        if match[1] == "tree":
            return typst(
                f"#block(breakable: false, {listings.drawn(listings.read_tree(match[2]))})"
            )
        stages = (
            f"({', '.join(map(json.dumps, line.split(' | ')))})" for line in match[2].splitlines()
        )
        return typst(f"#flow({', '.join(stages)})")

    def listing(match: re.Match[str]) -> str:
        if match[1] == "source":
            return f"```python\n{(ROOT / match[2]).read_text('utf-8')}```"
        keys = dict.fromkeys(listings.keys_of(trees(markdown)[0]))
        return typst(listings.listed(map(listings.function, keys)))

    drawn = re.sub(r"(?s)```(tree|flow)\n(.*?)```", block, markdown)
    drawn = drawn.replace("<!-- new page -->", typst("#pagebreak()"))
    return re.sub(r"<!-- (source|functions) (\S+) -->", listing, drawn)


def build(document: Document) -> bytes:
    """Typeset a document, with no system fonts and no date so that the bytes repeat."""
    import pypandoc
    import typst

    body = pypandoc.convert_text(
        document.markdown,
        "typst",
        "commonmark_x-attributes-smart-emoji",
        extra_args=["--wrap=none"],
    )
    show = (
        f"#show: document-style.with({json.dumps(document.title)}, {json.dumps(document.digest())})"
    )
    source = "\n".join([(ROOT / "tools/template.typ").read_text("utf-8"), show, body])
    compiler: Any = typst  # whose stubs do not admit a source given as bytes
    pdf: bytes = compiler.compile(
        source.encode(), root=str(DOCS), ignore_system_fonts=True, timestamp=0
    )
    return pdf


if __name__ == "__main__":
    for each in documents():
        (ROOT / each.file).write_bytes(build(each))
        print(f"Wrote {each.file}")
