"""What the dampers do to the members, the supports and their own connections."""

from damperstudio.language import message
from damperstudio.model.studies.base import AtLevel, ModelView
from damperstudio.model.studies.suite import SuiteStudy

MEMBER_FORCES = {
    "compression": "N",
    "tension": "N",
    "shear": "N",
    "weak_shear": "N",
    "moment": "N*m",
    "weak_moment": "N*m",
}
REACTIONS = {"downward": "N", "uplift": "N", "shear_x": "N", "shear_y": "N", "moment_x": "N*m", "moment_y": "N*m"}


class MembersStudy(SuiteStudy):
    kind = "members"
    title = "Member forces"
    result_units = {
        **MEMBER_FORCES,
        **REACTIONS,
        **dict.fromkeys(("axial", "horizontal", "vertical"), "N"),
        **dict.fromkeys(("storey", "growth", "member"), "1"),
    }

    level: AtLevel = None

    def lacks(self, model: ModelView) -> str | None:
        if model.buildings and not any(building.has_members for building in model.buildings):
            return message("needs a frame or an imported building, which have members")
        return super().lacks(model)
