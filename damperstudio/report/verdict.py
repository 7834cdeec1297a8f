"""The report's verdict. Each one names its scheme, and rests only on checks of that scheme."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.dampers import BARE, Damper
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.result import Result
from damperstudio.report import present
from damperstudio.report.page import DRIFT, Check, Column, Table, View
from damperstudio.report.rules import outcome_in_words

# A scheme's checks, each with the name of the study that made it.
Checks = list[tuple[str, Check]]
_NO_LIMITS = "Verdict: no study sets a limit, so nothing passes or fails."


class Verdict(NamedTuple):
    """`style` is that of a `Text` in the report."""

    words: str
    style: Literal["good", "bad", "strong", "body"]
    table: Table | None = None


def verdicts(project: Project, view: View) -> Iterator[Verdict]:
    """On each scheduled scheme, then a line on the others. Every study must have a current result.

    With a design basis, it is that of the proposed scheme's check. With no schedule, there is one on each scheme that
    was checked, or else on the bare building, or else on each proposal.
    """
    model, checks = project.model, _checks_by_scheme(project, view)
    proposed = (project.results[s.name] for s in model.studies if s.kind == "check" and s.records is None)
    if check := next((result for result in proposed if result.scheme == current_scheme(model)), None):
        verdict, *not_checked = outcome_in_words(check, check.inputs, view.units)
        yield Verdict(f"Verdict on {_named(check.scheme)}: {verdict}", "good" if check["passed"] else "bad")
        yield from (Verdict(words, "strong") for words in not_checked)
        return
    scheduled = list(dict.fromkeys(study.scheme_in(model) for study in model.studies if study.kind == "schedule"))
    judged = scheduled or [name for name in model.schemes if checks[name]] or [BARE] * bool(checks[BARE])
    for scheme in judged:
        subject = _named(scheme) + ", which is scheduled," * bool(scheduled)
        words, style = _outcome(checks[scheme])
        yield Verdict(f"Verdict: {subject} {words}.", style, _table(scheme, checks[scheme]) if checks[scheme] else None)
    if not judged:
        yield from list(_on_proposals(project, view)) or [Verdict(_NO_LIMITS, "strong")]
    elif others := [name for name in checks if name not in judged and (name != BARE or checks[name])]:
        parts = (f"{_named(name)} {_outcome(checks[name])[0]}" for name in others)
        yield Verdict(f"{'Not scheduled' if scheduled else 'Also'}: {'; '.join(parts)}.", "body")


def _on_proposals(project: Project, view: View) -> Iterator[Verdict]:
    for name in project.study_names:
        if checks := [(name, check) for check in present(project.results[name], view).checks]:
            words, style = _outcome(checks)
            words = f'Verdict: no scheme has been checked. The proposal of "{name}", which is not a scheme, {words}.'
            yield Verdict(words, "bad" if style == "bad" else "strong")


def kept_as(result: Result, model: Model) -> dict[str, str]:
    """For each scheme that is exactly one of the result's proposals, that proposal's label."""
    kept: dict[str, str] = {}
    for label, proposal in result.proposals.items():
        for scheme in model.schemes:
            if _layout(proposal.dampers) == _layout(damper for damper in model.dampers if damper.scheme == scheme):
                kept.setdefault(scheme, label)
    return kept


def _layout(dampers: Iterable[Damper]) -> list[dict[str, object]]:
    return [damper.to_keys() | {"name": "", "scheme": ""} for damper in dampers]


def _checks_by_scheme(project: Project, view: View) -> dict[str, Checks]:
    """A design study's checks are of its proposal, so they count only for a scheme that is still that layout."""
    found: dict[str, Checks] = {scheme: [] for scheme in project.model.names("scheme")}
    for name in project.study_names:
        result = project.results[name]
        checks = [check for check in present(result, view).checks if check.scheme is not None]
        for scheme, label in kept_as(result, project.model).items():
            page = present(result, replace(view, choices={"Layout": label}))
            checks += [check._replace(scheme=scheme) for check in page.checks if check.scheme is None]
        for check in checks:
            found[str(check.scheme)].append((name, check))
    return found


def _named(scheme: str) -> str:
    return "the bare building" if scheme == BARE else f'scheme "{scheme}"'


def _outcome(checks: Checks) -> tuple[str, Literal["good", "bad", "strong"]]:
    if not checks:
        return "has NOT BEEN CHECKED: no study sets a limit for it", "strong"
    if failed := dict.fromkeys(f"{_in_sentence(check)} in {study}" for study, check in checks if not check.met):
        return f"does NOT MEET its limits ({', '.join(failed)})", "bad"
    quantities = ", ".join(dict.fromkeys(_in_sentence(check) for _, check in checks))
    if not any(check.quantity == DRIFT for _, check in checks):
        return f"is within its limits on {quantities}, but its drift has NOT BEEN CHECKED", "strong"
    return f"meets its limits ({quantities})", "good"


def _in_sentence(check: Check) -> str:
    words = check.quantity if check.quantity.split()[0].isupper() else check.quantity.lower()
    return words + f" of {check.where}" * bool(check.where)


def _table(scheme: str, checks: Checks) -> Table:
    rows = [check for _, check in checks]
    dimensions = [check.dimension for check in rows]
    columns = [
        Column("Study", [study for study, _ in checks]),
        Column("Quantity", [c.quantity + f", {c.where}" * bool(c.where) + ", at least" * c.at_least for c in rows]),
        Column("Value", [check.value for check in rows], dimensions, says_units=False),
        Column("Limit", [check.limit for check in rows], dimensions),
        Column("Verdict", ["pass" if check.met else "FAIL" for check in rows]),
        Column("Under", [check.basis for check in rows]),
    ]
    return Table(f"Checks of {_named(scheme)}", columns)
