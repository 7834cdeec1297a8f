"""The studies that a calculation package is made from: the project's own where they serve, and otherwise new ones."""

from dataclasses import replace
from typing import Any, NamedTuple

from damperstudio.language import tr
from damperstudio.model.current_scheme import current_scheme
from damperstudio.model.dampers import BARE
from damperstudio.model.item import free_name
from damperstudio.model.job import Job
from damperstudio.model.model import Model
from damperstudio.model.studies.base import Study
from damperstudio.model.studies.check import CheckStudy
from damperstudio.model.studies.members import MembersStudy
from damperstudio.model.studies.schedule import ScheduleStudy


class Sources(NamedTuple):
    """Their names.

    `bare` and `schedule` are None where there are no devices, and `members` where there are no members.
    """

    check: str
    bare: str | None
    schedule: str | None
    members: str | None


def package_studies(model: Model) -> tuple[tuple[Study, ...], Sources]:
    """The studies to add to a model that has a basis, and the names of all that its package uses."""
    assert model.basis
    scheme, added = current_scheme(model), list[Study]()

    def name_of(kind: type[Study], title: str, scheme: str, defaults: dict[str, Any] | None = None, **keys: Any) -> str:
        for study in model.studies:
            is_alike = all(getattr(study, key, None) == value for key, value in keys.items())
            if isinstance(study, kind) and study.records is None and study.scheme_in(model) == scheme and is_alike:
                return study.name
        names = replace(model, studies=(*model.studies, *added)).names("study")
        added.append(kind.from_keys({"name": free_name(title, names), "scheme": scheme, **keys, **(defaults or {})}))
        return added[-1].name

    has_devices = any(damper.present().any() for damper in model.dampers if damper.scheme == scheme)
    has_members = any(building.has_members for building in model.buildings) and (model.job or Job()).member_forces
    of_members = {"level": model.basis.rare_level.name, "bounds": True, "angle": 0}
    sources = Sources(
        name_of(CheckStudy, tr("Check"), scheme),
        name_of(CheckStudy, tr("Bare building"), BARE) if has_devices else None,
        name_of(ScheduleStudy, tr("Schedule"), scheme, {"margin": 0}) if has_devices else None,
        name_of(MembersStudy, tr("Member forces"), scheme, None, **of_members) if has_members else None,
    )
    return tuple(added), sources
