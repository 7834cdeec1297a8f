"""The `damperstudio` command. Bad input exits 2, and an analysis that fails exits 1."""

import argparse
import io
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from damperstudio.language import LANGUAGES, in_language, system_language
from damperstudio.model.errors import AnalysisError, InputError
from damperstudio.model.units import DEFAULT_UNITS, NUMBER, TIME, UNIT_SYSTEMS
from damperstudio.version import __version__

if TYPE_CHECKING:
    from damperstudio.engine.control import Control
    from damperstudio.model.project import Project


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    _set_encodings()
    options = (_command_parser() if words and words[0] in _COMMANDS else _window_parser()).parse_args(words)
    try:
        return int(options.action(options))
    except (InputError, AnalysisError) as error:
        _say(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        _say("stopped")
        return 130
    except BrokenPipeError:  # the reader, such as head, has what it wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        from damperstudio import log

        _say(f"error: {log.record(error)}")
        return 1


def _set_encodings() -> None:
    """A pipe or a file gets UTF-8. Windows would give it the ANSI code page, which has no minus sign."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if keep else "utf-8", errors="backslashreplace")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _progress() -> Callable[[int, int, object], None]:
    """At most ten lines for a study; or, if it cannot tell how long it is, one whenever its count has doubled."""
    said = 0

    def show(done: int, total: int, _: object) -> None:
        nonlocal said
        stage = 10 * done // total if total > 1 else 0 if total else max(done.bit_length() - 5, 0)
        if stage and stage != said:
            _say(f"  {done} of {total}" if total else f"  {done} layouts tried")
        said = stage

    return show


@contextmanager
def _stoppable(control: "Control", keeps_best: bool) -> Iterator[None]:
    """Ctrl+C stops the kernels too. For a search, the first one only ends it early, with its best design."""

    def interrupt(*_: object) -> None:
        if not keeps_best or control.finish_early:
            control.stop()
            raise KeyboardInterrupt
        control.finish_early = True
        _say("Verifying the best design so far; press Ctrl+C again to give it up")

    on_main = threading.current_thread() is threading.main_thread()
    usual = signal.signal(signal.SIGINT, interrupt) if on_main else None
    try:
        yield
    finally:
        if on_main:
            signal.signal(signal.SIGINT, usual)


@contextmanager
def _no_output() -> Iterator[None]:
    """SciPy's integer solver prints remarks from its own compiled code, which would spoil the JSON."""
    sys.stdout.flush()
    usual, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        os.dup2(usual, 1)
        os.close(usual)
        os.close(nowhere)


def _window(options: argparse.Namespace) -> int:
    from damperstudio.gui.app import launch

    return launch(options.file, options.screenshot, options.language)


def _run(options: argparse.Namespace) -> int:
    from damperstudio import api
    from damperstudio.analysis import run_study
    from damperstudio.engine.control import Control
    from damperstudio.io.files import require_writable
    from damperstudio.model.project import Project

    project = api.load(options.file)
    if out := options.out and api.project_path(options.out):
        require_writable(out)
    if options.adopt and not out:
        raise InputError("--adopt", "needs --out, to save the project that it changes")
    names = [project.model.study(name).name for name in dict.fromkeys(options.study or project.study_names)]
    adopting = list(options.adopt or ())
    if not names:
        _say(f"{options.file} has no studies")
    for name in names:
        _say(f'Running "{name}"')
        with _stoppable(control := Control(_progress(), _say), project.model.study(name).keeps_best), _no_output():
            project.results[name] = run_study(project.model, name, control)
        study = project.model.study(name)
        # A suite or a design for the basis is adopted at once, so that the studies after it are of that.
        if name in adopting and study.package == "design" and study.uses_basis(project.model):
            adopting.remove(name)
            _say(f'Adopted "{api.adopt(project, name)}"')
    ran = Project(project.model, project.results)
    for name in adopting:
        _say(f'Adopted "{api.adopt(project, name)}"')
    if out:
        api.save(project, out)
    _print_results(ran, names, options)
    return 0


def _results(options: argparse.Namespace) -> int:
    from damperstudio import api

    project = api.load(options.file)
    if not project.results:
        _say(f"{options.file} holds no results; damperstudio run --out stores them")
    _print_results(project, [name for name in project.study_names if name in project.results], options)
    return 0


def _print_results(project: "Project", names: list[str], options: argparse.Namespace) -> None:
    from damperstudio.report import present
    from damperstudio.report.page import View
    from damperstudio.report.text import page_text

    stale = [name for name in names if project.is_stale(name)]
    warnings = [warning for name in names for warning in project.results[name].warnings]
    warnings += [f'Study "{name}": the result is stale; the model has changed since it was run' for name in stale]
    for warning in dict.fromkeys(warnings):
        _say(f"warning: {warning}")
    if options.json:
        studies = {name: project.results[name].to_dict() | ({"stale": True} if name in stale else {}) for name in names}
        print(json.dumps({"studies": studies}))
        return
    view = View(UNIT_SYSTEMS[options.units], project.model.schemes)
    for name in names:
        title = f"{name} (STALE: the model has changed since)" if name in stale else name
        print(f"{title}\n{'=' * len(title)}\n{page_text(present(project.results[name], view), view.units)}\n")


def _record(options: argparse.Namespace) -> int:
    from damperstudio.io.records import scan
    from damperstudio.model.records import Record
    from damperstudio.report.page import Column, Table
    from damperstudio.report.record import measure_columns, summary
    from damperstudio.report.text import table_text

    try:
        dt = options.dt and Record.specs()["dt"].read(options.dt, {})
    except ValueError as error:
        raise InputError("--dt", str(error)) from None
    file = scan(options.file)
    channels = file.channels(options.units, dt)
    for channel in channels:
        for caution in Record(name="-", file="-", motion=channel.motion).cautions():
            _say(f"warning: {channel.name}: {caution}")
    rows = [
        {"name": c.name, "points": len(c.motion.acceleration), "dt": c.motion.dt, "pga": c.motion.peak}
        for c in channels
    ]
    if options.json:
        print(json.dumps({"channels": rows}))
        return 0
    columns = [Column("Channel", range(1, len(rows) + 1))] + [
        Column(label, [row[key] for row in rows], dimension)
        for label, key, dimension in (
            ("Name", "name", None),
            ("Points", "points", NUMBER),
            ("Step", "dt", TIME),
        )
    ]
    columns += measure_columns([summary(channel.motion) for channel in channels])
    print(table_text(Table(f"{options.file.name}: {file.format}", columns), DEFAULT_UNITS))
    return 0


def _import(options: argparse.Namespace) -> int:
    from damperstudio import api
    from damperstudio.engine.control import Control
    from damperstudio.io.buildings.importing import imported_building, imported_model, reimported
    from damperstudio.io.files import require_writable
    from damperstudio.model import edits
    from damperstudio.model.project import Project
    from damperstudio.report.imported import import_numbers, present_import
    from damperstudio.report.page import View
    from damperstudio.report.text import page_text

    if out := options.out and api.project_path(options.out):
        require_writable(out)
    if options.into and not out:
        raise InputError("--into", "needs --out, to save the project that it changes")
    sections = dict(words.partition("=")[::2] for words in options.section or ())
    changes: list[str] = []
    with _stoppable(control := Control(announcer=_say), keeps_best=False):
        project = (
            api.opened(options.into, control)
            if options.into
            else Project(imported_model(options.file, sections, control))
        )
        if options.into:
            project.model, changes = reimported(project.model, options.building, options.file, sections, control)
    ref = imported_building(project.model, options.building).ref
    if options.periods:
        project.model = edits.update(project.model, ref, vendor_periods=options.periods)
    building = imported_building(project.model, ref.name)
    for warning in (*(f"{ref}: {caution}" for caution in building.cautions()), *changes):
        _say(f"warning: {warning}")
    if out:
        api.save(project, out)
    view = View(UNIT_SYSTEMS[options.units])
    print(
        json.dumps(import_numbers(building)) if options.json else page_text(present_import(building, view), view.units)
    )
    return 0


def _export(options: argparse.Namespace) -> int:
    from damperstudio import api, exports
    from damperstudio.engine.control import Control

    project, control = api.load(options.file), Control(announcer=_say)
    with _stoppable(control, keeps_best=False), in_language(options.language or system_language()):
        units = UNIT_SYSTEMS[options.units]
        for warning in exports.write(project, options.out, options.study, options.record, units, control):
            _say(f"warning: {warning}")
    return 0


def _report(options: argparse.Namespace) -> int:
    if options.out.suffix.lower() not in (".pdf", ".docx"):
        raise InputError("--out", "a report's name must end in .pdf or .docx")
    options.study = options.record = None
    return _export(options)


_COMMANDS: dict[str, tuple[Callable[[argparse.Namespace], int], str]] = {
    "run": (_run, "run a project's studies and print the results"),
    "results": (_results, "print a project's stored results, computing nothing"),
    "record": (_record, "show how a record file is read"),
    "import": (_import, "read an ETABS or SAP2000 model, and show its masses, its periods and all that was ignored"),
    "export": (
        _export,
        "write the model (.toml), with its dampers as links (.e2k, .s2k), as OpenSeesPy (.py), or its tables",
    ),
    "report": (_report, "write the calculation package, as a PDF or for Word"),
}


def _window_parser() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:9} {summary}" for name, (_, summary) in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="damperstudio",
        description="With no command, opens the window.",
        epilog=f"commands (see damperstudio COMMAND --help):\n{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="a .damper project, a .toml model, or a model to import"
    )
    parser.add_argument("--screenshot", type=Path, metavar="OUT.png", help="run the studies, save a picture, and quit")
    parser.add_argument("--language", choices=LANGUAGES, help="by default as it was last set, or else the system's")
    parser.add_argument("--version", action="version", version=f"Damper Studio {__version__}")
    parser.set_defaults(action=_window)
    return parser


def _command_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="damperstudio")
    subparsers = parser.add_subparsers()
    commands = {}
    for name, (action, summary) in _COMMANDS.items():
        commands[name] = subparsers.add_parser(name, description=summary)
        commands[name].set_defaults(action=action)
        commands[name].add_argument("file", type=Path, metavar="FILE")
    commands["run"].add_argument("--study", action="append", metavar="NAME", help="run only this study; may repeat")
    commands["run"].add_argument("--out", type=Path, metavar="PROJECT.damper", help="save the model and its results")
    commands["run"].add_argument("--adopt", action="append", metavar="STUDY", help="keep what this study proposes")
    importing = commands["import"]
    importing.add_argument("--out", type=Path, metavar="PROJECT.damper", help="save it as a project")
    importing.add_argument(
        "--section", action="append", metavar="NAME=SHAPE", help="give a section's shape; may repeat"
    )
    importing.add_argument("--periods", nargs="+", metavar="S", help="the vendor's periods, to compare with ours")
    importing.add_argument(
        "--into", type=Path, metavar="PROJECT", help="revise this project's building, keeping its dampers"
    )
    importing.add_argument("--building", metavar="NAME", help="with --into, if it has several imported ones")
    for name in ("run", "results", "import", "export", "report"):
        commands[name].add_argument("--units", choices=UNIT_SYSTEMS, default=DEFAULT_UNITS.name, help="of the tables")
    commands["record"].add_argument("--units", metavar="U", help="the file's unit, if it does not say: g, m/s^2, gal")
    commands["record"].add_argument("--dt", metavar="S", help="the time step in seconds, if the file does not say")
    for name in ("run", "results", "record", "import"):
        commands[name].add_argument("--json", action="store_true", help="print JSON, in SI")
    commands["export"].add_argument(
        "--study", metavar="NAME", help="for a script, a history, or the scheme to write as links"
    )
    commands["export"].add_argument("--record", metavar="NAME", help="for a history, if its study has several")
    for name in ("export", "report"):
        commands[name].add_argument("--language", choices=LANGUAGES, help="of what is written; by default the system's")
    commands["export"].add_argument("--out", type=Path, required=True, metavar="OUT")
    commands["report"].add_argument("--out", type=Path, required=True, metavar="OUT", help="ending in .pdf or .docx")
    return parser
