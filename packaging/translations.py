"""Keeps the Korean catalogues in step with the source. The tests fail on anything that it reports.

    python packaging/translations.py [CATALOGUE...]

It adds each new template to its catalogue, untranslated, and drops those that are gone. Then it lists what has no
translation, and prose in the source that is not marked by `tr` or `message`.
"""

import ast
import re
import string
import sys
from collections.abc import Iterator
from pathlib import Path

import polib

from damperstudio.bundle import examples

ROOT = Path(__file__).resolve().parents[1]
SOURCE, FOLDER = ROOT / "damperstudio", ROOT / "resources" / "languages" / "ko"
# By catalogue, where its modules are. A module goes to the first that has it.
CATALOGUES = {
    "models": ("io/buildings", "model/imported", "engine/structures"),
    "files": ("io",),
    "model": ("model",),
    "analysis": ("engine", "analysis", "design", "api.py", "exports.py", "log.py", "bundle.py"),
    "drawing": ("gui/drawing", "paint/scene", "report/scene", "report/bodies", "report/imported_body", "report/shapes"),
    "package": (
        *("paint", "report/package", "report/rules", "report/check", "report/design_basis", "report/layout"),
        *("report/specification", "report/schedule", "report/links", "report/elevations", "report/blocks"),
        *("report/document", "report/methods", "report/verdict", "report/warnings", "report/workbook"),
        *("report/inputs", "report/summary", "report/paper", "report/basis"),
    ),
    "results": ("report",),
    "editors": ("gui/editors", "gui/dialogs"),
    "window": ("gui",),
}
# The command line is in English, and the others write for programs.
ENGLISH = ("cli.py", "language.py", "engine/accelerated", "engine/materials", "io/opensees")
# A literal on a line with this comment is not for a reader: it is a file's own word, a pattern or a format.
NOT_SHOWN = "# not shown"
_MARKS = ("tr", "message")
_SPECS = (
    *("Text", "Flag", "Choice", "Option", "Reference", "References", "Pairs", "Number", "ByLevel", "Numbers", "Levels"),
    *("Nested", "PartList", "SeriesSpec", "Products", "SectionName"),
)
_PROSE = re.compile(
    r"(?<![\w\\])(?:[A-Za-z][a-z]+,? (?:[A-Za-z]|\{\})|(?:\{\}|[A-Z]+|\d),? [a-z]{2})|^(?!Ctrl|Shift\+)[A-Z][a-z]{2,}\b"
)


def catalogue_of(path: Path) -> str | None:
    name = path.relative_to(SOURCE).as_posix()
    if name.startswith(ENGLISH):
        return None
    return next((title for title, places in CATALOGUES.items() if name.startswith(places)), None)


def _literals(node: ast.expr) -> list[ast.Constant]:
    """A literal, or each of those that a condition chooses between."""
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _marked(tree: ast.Module, in_model: bool) -> Iterator[ast.Constant]:
    """The templates. A key's label and help, and a part's title, need no mark."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            is_spec = node.func.id in _SPECS and (in_model or node.func.id != "Text" or _is_of_a_key(tree))
            for argument in node.args[: 1 if node.func.id in _MARKS else 2 * is_spec]:
                yield from _literals(argument)
        elif isinstance(node, ast.ClassDef):
            for line in node.body:
                if isinstance(line, ast.Assign) and ast.unparse(line.targets[0]) in ("title", "adoption"):
                    yield from _literals(line.value)


def _is_of_a_key(tree: ast.Module) -> bool:
    """Whether the module's `Text` is a key's spec, and not a report's paragraph."""
    imports = (node for node in tree.body if isinstance(node, ast.ImportFrom))
    return any(node.module == "damperstudio.model.fields" and "Text" in ast.unparse(node) for node in imports)


def _unread(tree: ast.Module) -> Iterator[ast.AST]:
    """Docstrings, annotations in quotes, patterns, and the words of assertions."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            yield node.value
        elif isinstance(node, ast.Assert) and node.msg:
            yield from ast.walk(node.msg)
        elif isinstance(node, ast.Call) and re.fullmatch(r"re\.\w+|TypeVar|cast", ast.unparse(node.func)) and node.args:
            yield from ast.walk(node.args[0])
        for field in ("annotation", "returns"):
            own = getattr(node, field, None)
            if own and not ast.unparse(own).startswith("Annotated"):
                yield from ast.walk(own)


def scanned(path: Path) -> tuple[list[str], list[str]]:
    """A module's templates, and a line on each piece of prose in it that is not one."""
    text = path.read_text(encoding="utf-8")
    tree, lines = ast.parse(text), text.splitlines()
    marked = sorted(_marked(tree, "model" in path.parts[-3:]), key=lambda node: (node.lineno, node.col_offset))
    passed, unmarked = {*map(id, marked), *map(id, _unread(tree))}, []
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            words = "".join(str(each.value) if isinstance(each, ast.Constant) else "{}" for each in node.values)
            passed.update(map(id, node.values))
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            words = node.value
        else:
            continue
        own = lines[node.lineno - 1 : node.end_lineno]
        is_pattern = re.match(r"(rf?|fr)['\"]", own[0].encode()[node.col_offset :].decode(errors="ignore"))
        if id(node) not in passed and not is_pattern and _PROSE.search(words) and NOT_SHOWN not in "".join(own):
            unmarked.append(f"{path.relative_to(ROOT)}:{node.lineno}: not marked: {words[:70]!r}")
    templates = (str(node.value) for node in marked)
    return [each for each in templates if re.search("[A-Za-z]", re.sub(r"\{[^{}]*\}", "", each))], unmarked


def _placeholders(template: str) -> set[tuple[str, str | None, str | None]]:
    return {(name, form, conversion) for _, name, form, conversion in string.Formatter().parse(template) if name}


def faults(names: list[str], update: bool = False) -> Iterator[str]:
    """Of these catalogues. With `update`, they are first made to list just the source's templates."""
    books = {path.stem: polib.pofile(str(path), wrapwidth=0) for path in sorted(FOLDER.glob("*.po"))}
    translated = {entry.msgid: entry.msgstr for book in books.values() for entry in book if entry.translated()}
    for name in names:
        modules = [scanned(path) for path in sorted(SOURCE.rglob("*.py")) if catalogue_of(path) == name]
        templates = dict.fromkeys(template for own, _ in modules for template in own)
        templates |= dict.fromkeys(words for each in examples() for words in each[:2] if name == "window")
        own = {entry.msgid: entry.msgstr for entry in books.get(name, ()) if entry.translated()}
        if update:
            book = polib.POFile(wrapwidth=0)
            book.header = "Model-translated. No engineer has reviewed it."
            book.metadata = {"Language": "ko", "Content-Type": "text/plain; charset=UTF-8"}
            own = {each: own.get(each) or translated.get(each, "") for each in templates}
            book.extend(polib.POEntry(msgid=each, msgstr=words) for each, words in own.items())
            book.save(str(FOLDER / f"{name}.po"))
        yield from (line for _, unmarked in modules for line in unmarked)
        for template in templates:
            if not (korean := own.get(template)):
                yield f"{name}.po: no translation: {template!r}"
            elif _placeholders(korean) != _placeholders(template):
                yield f"{name}.po: other placeholders than the English has: {template!r}"
            elif korean != translated.get(template, korean):
                yield f"{name}.po: another catalogue translates it otherwise, as {translated[template]!r}: {template!r}"


if __name__ == "__main__":
    found = list(faults(sys.argv[1:] or list(CATALOGUES), update=True))
    print(*found, f"{len(found)} to mend", sep="\n")
    sys.exit(bool(found))
