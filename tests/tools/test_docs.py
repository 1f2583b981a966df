import ast
import doctest
import re
import sys

import pytest

from tests.documents import PAGES, blocks, run_in, sandbox, transcript
from tests.support import ANSWERS, ROOT, program
from tools import listings, pdfs, source_files

EXTRAS = {"--plot": "matplotlib", "--shifts": "highspy"}
CONSOLES = [
    pytest.param(
        block,
        id=f"{page.stem}-{index}",
        marks=[pytest.mark.needs(module) for flag, module in EXTRAS.items() if flag in block],
    )
    for page in PAGES
    for index, block in enumerate(blocks(page, "console"))
]


@pytest.mark.parametrize("block", CONSOLES)
def test_commands_print_what_is_shown(block, tmp_path):
    sandbox(tmp_path)
    assert transcript(block)
    for command, shown in transcript(block):
        ran = run_in(tmp_path, command, shown)
        pattern = "".join(
            "(?:.*\n)*" if x == "...\n" else re.escape(x) for x in shown.splitlines(True)
        )
        assert re.fullmatch(pattern, ran.out.replace("\r", "")), ran.out
        assert ran.code == ("Verdict: inconsistent" in shown)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.stem)
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


def test_no_example_escapes_these_tests():
    for page in PAGES:
        assert set(re.findall(r"(?m)^```(\w+)", page.read_text("utf-8"))) <= {
            "console",
            "pycon",
            "sh",
            "tree",
            "flow",
            "text",
        }
        for line in "".join(blocks(page, "sh")).splitlines():  # these would run this very suite
            assert program(command=["make", "--dry-run", line.split()[1]]).code == 0


def test_no_link_is_dead():
    for page in PAGES:
        for file, place in re.findall(r"\]\(([^)#]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
            file = file or page.name
            assert (page.parent / file).exists(), (page, file)
            if place:
                headings = re.findall(r"(?m)^#+ (.*)", (page.parent / file).read_text("utf-8"))
                assert place in map(pdfs.anchor, headings), (page, place)


def test_the_manual_has_every_page_and_its_links_one_place_to_go():
    apart = {"README", "contributing", "decomposition"}
    assert sorted(pdfs.MANUAL.split()) == sorted({page.stem for page in PAGES} - apart)
    headings = re.findall(r"(?m)^#+ (.*)", pdfs.documents()[0].markdown)
    assert len(set(map(pdfs.anchor, headings))) == len(headings)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_path_that_is_named_exists(page):
    """A path is written from the root, and "`name` in `file.py`" is defined in that file."""
    text = page.read_text("utf-8")
    for path in re.findall(r"`(\.?[a-z]\w+/[a-z0-9_./]*)`", text):
        assert (ROOT / path).exists(), path
    for name, path in re.findall(r"`([\w.]+)`\s+in\s+`(\w+/[\w/]+\.py)`", text):
        for part in name.split("."):
            defined = rf"(?m)(def|class) {part}\b|^{part}\b"
            assert re.search(defined, (ROOT / path).read_text("utf-8")), (name, path)


@pytest.mark.parametrize("file", ["README.md", "main.py", "docs/start.md", "docs/decomposition.md"])
def test_the_assignments_files_are_named_on_the_first_screen(file):
    screen = "\n".join((ROOT / file).read_text("utf-8").splitlines()[:24])
    for path in ("waitline/course/prompts.py", "simulation/classic.py", "analytical/erlang_c.py"):
        assert path in screen and (ROOT / path).exists()


@pytest.mark.parametrize("index", [0, 1])
def test_the_pdfs_match_their_sources(index):
    document = pdfs.documents()[index]
    assert document.digest().encode() in (ROOT / document.file).read_bytes(), "run make docs"


@pytest.mark.needs("typst", "pypandoc")
def test_the_manual_builds_repeatably_and_stays_short():
    manual = pdfs.documents()[0]
    built = pdfs.build(manual)
    assert built == pdfs.build(manual)
    assert 10 <= pages(built) <= 34


def pages(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_the_decomposition_stays_short_and_its_rules_name_real_functions():
    assert 5 <= pages((ROOT / "FunctionalDecomposition.pdf").read_bytes()) <= 10
    page = (ROOT / "docs/decomposition.md").read_text("utf-8").partition("## All the rest")[0]
    rules = re.findall(r"(?m)^\|.*\| `([\w.]+)`(?: in `(.*?)`)?", page)
    assert len(rules) == 10
    for name, file in rules:
        assert listings.function(f"{file or 'simulation/classic.py'}:{name}")


# Prints, for each call, the functions that it runs beneath.
CALLS = """
import os, sys
from waitline.cli.main import main
seen = set()
def name(code):
    return os.path.relpath(code.co_filename).replace(os.sep, "/") + ":" + code.co_name
def watch(frame, event, _):
    stack = []
    while event == "call" and frame:
        stack.append(frame.f_code)
        frame = frame.f_back
    seen.update((caller, stack[0]) for caller in stack[1:])
sys.setprofile(watch)
main([])
sys.setprofile(None)
for caller, callee in seen:
    print(name(caller), name(callee), file=sys.stderr)
"""


def test_the_four_prompt_tree_is_what_really_runs():
    calls = set(program(command=[sys.executable, "-c", CALLS], stdin=ANSWERS).err.splitlines())
    tree = pdfs.trees((ROOT / "docs/decomposition.md").read_text("utf-8"))[0]
    branches = list(tree.children)
    for branch in branches:
        for child in branch.children:
            assert re.sub(r":\w+\.", ":", f"{branch.key} {child.key}") in calls
            branches.append(child)
    assert len(branches) == len(list(listings.keys_of(tree))) > 20


def test_formulas_and_simulation_are_independent_and_silent():
    for path in source_files():
        package = path.relative_to(ROOT).parts[0]
        if package in ("analytical", "simulation"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, (ast.Import, ast.ImportFrom)):
                    names = re.findall(
                        r"(?:from|import) (\w+)", ast.unparse(node).partition(" import ")[0]
                    )
                    assert not {"analytical", "simulation", "waitline"} & set(names), path
                assert not (isinstance(node, ast.Name) and node.id == "print"), path
