"""What the report and the workbook say of each study on their first page."""

from damperstudio.language import known, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.project import Project
from damperstudio.report.page import Page, scheme_label
from damperstudio.report.verdict import kept_as
from damperstudio.report.warnings import suite_users


def study_summary(project: Project, name: str, page: Page) -> list[str]:
    """The headline of its page; and for a study that proposes something, whether the other studies use that."""
    result = project.results[name]
    if result.study.kind == "scaling":
        users = suite_users(result, project)
        return [
            *page.headline,
            tr("This suite is run by {studies}.", studies=", ".join(users))
            if users
            else tr("NO STUDY RUNS THIS SUITE."),
        ]
    if result.study.package != "design" or not result.proposals:
        return list(page.headline)
    kept = [
        tr('The layout "{layout}" is scheme "{scheme}".', layout=known(label), scheme=scheme)
        for scheme, label in kept_as(result, project.model).items()
    ]
    return [*page.headline, *(kept or [tr("This is a proposal: no scheme has exactly this layout.")])]


def study_label(project: Project, name: str) -> str:
    """Its name, with the scheme that it analyses or starts from."""
    result = project.results[name]
    if "scheme" in result.study.unused or result.scheme == name:
        return name
    if result.study.package == "design":
        return tr(
            "{study}: starting from the bare building" if result.scheme == BARE else "{study}: starting from {scheme}",
            study=name,
            scheme=result.scheme,
        )
    return f"{name}: {scheme_label(result.scheme)}"
