"""The report's verdict. Each one names its scheme, and rests only on checks of that scheme."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from damperstudio.language import local, message, tr
from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.dampers import BARE, Damper
from damperstudio.model.model import Model
from damperstudio.model.project import Project
from damperstudio.model.result import Result
from damperstudio.report import present
from damperstudio.report.inputs import in_sentence
from damperstudio.report.page import DRIFT, Check, Column, Table, View
from damperstudio.report.rules import outcome_in_words

# A scheme's checks, each with the name of the study that made it.
Checks = list[tuple[str, Check]]
_NO_LIMITS = message("Verdict: no study sets a limit, so nothing passes or fails.")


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
        yield Verdict(
            tr("Verdict on {subject}: {verdict}", subject=_named(check.scheme), verdict=verdict),
            "good" if check["passed"] else "bad",
        )
        yield from (Verdict(words, "strong") for words in not_checked)
        return
    scheduled = list(dict.fromkeys(study.scheme_in(model) for study in model.studies if study.kind == "schedule"))
    judged = scheduled or [name for name in model.schemes if checks[name]] or [BARE] * bool(checks[BARE])
    for scheme in judged:
        subject = tr("{subject}, which is scheduled,", subject=_named(scheme)) if scheduled else _named(scheme)
        words, style = _outcome(subject, checks[scheme])
        yield Verdict(
            tr("Verdict: {outcome}.", outcome=words), style, _table(scheme, checks[scheme]) if checks[scheme] else None
        )
    if not judged:
        yield from list(_on_proposals(project, view)) or [Verdict(local(_NO_LIMITS), "strong")]
    elif others := [name for name in checks if name not in judged and (name != BARE or checks[name])]:
        outcomes = "; ".join(_outcome(_named(name), checks[name])[0] for name in others)
        yield Verdict(tr("Not scheduled: {outcomes}." if scheduled else "Also: {outcomes}.", outcomes=outcomes), "body")


def _on_proposals(project: Project, view: View) -> Iterator[Verdict]:
    for name in project.study_names:
        if checks := [(name, check) for check in present(project.results[name], view).checks]:
            words, style = _outcome(tr('The proposal of "{study}", which is not a scheme,', study=name), checks)
            words = tr("Verdict: no scheme has been checked. {outcome}.", outcome=words)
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
            page = present(result, replace(view, choices={message("Layout"): label}))
            checks += [check._replace(scheme=scheme) for check in page.checks if check.scheme is None]
        for check in checks:
            found[str(check.scheme)].append((name, check))
    return found


def _named(scheme: str) -> str:
    return tr("the bare building" if scheme == BARE else 'scheme "{scheme}"', scheme=scheme)


def _outcome(subject: str, checks: Checks) -> tuple[str, Literal["good", "bad", "strong"]]:
    """A sentence without its full stop, and its style."""
    if not checks:
        return tr("{subject} has NOT BEEN CHECKED: no study sets a limit for it", subject=subject), "strong"
    failures = (tr("{quantity} in {study}", quantity=_in_sentence(c), study=study) for study, c in checks if not c.met)
    if failed := ", ".join(dict.fromkeys(failures)):
        return tr("{subject} does NOT MEET its limits ({failed})", subject=subject, failed=failed), "bad"
    quantities = ", ".join(dict.fromkeys(_in_sentence(check) for _, check in checks))
    if not any(check.quantity == DRIFT for _, check in checks):
        return tr(
            "{subject} is within its limits on {quantities}, but its drift has NOT BEEN CHECKED",
            subject=subject,
            quantities=quantities,
        ), "strong"
    return tr("{subject} meets its limits ({quantities})", subject=subject, quantities=quantities), "good"


def _in_sentence(check: Check) -> str:
    words = local(check.quantity) if check.quantity.split()[0].isupper() else in_sentence(check.quantity)
    return tr("{quantity} of {building}", quantity=words, building=check.where) if check.where else words


def _quantity(check: Check) -> str:
    words = local(check.quantity) + f", {local(check.where)}" * bool(check.where)
    return tr("{quantity}, at least", quantity=words) if check.at_least else words


def _table(scheme: str, checks: Checks) -> Table:
    rows = [check for _, check in checks]
    dimensions = [check.dimension for check in rows]
    columns = [
        Column(tr("Study"), [study for study, _ in checks]),
        Column(tr("Quantity"), [_quantity(check) for check in rows]),
        Column(tr("Value"), [check.value for check in rows], dimensions, says_units=False),
        Column(tr("Limit"), [check.limit for check in rows], dimensions),
        Column(tr("Verdict"), [tr("pass" if check.met else "FAIL") for check in rows]),
        Column(tr("Under"), [local(check.basis) for check in rows]),
    ]
    return Table(tr("Checks of {subject}", subject=_named(scheme)), columns)
