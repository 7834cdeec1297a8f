"""A scheme against the design basis."""

from damperstudio.model.studies.base import LINEAR_UNITS, ModelView, Study

# The SI unit of each rule's demand and limit, where it has one.
RULE_UNITS = {"rotation": "rad", "device_force": "N", "device_stroke": "m", "device_velocity": "m/s", "connection": "N"}
CHECK_UNITS = {
    **LINEAR_UNITS,
    **dict.fromkeys(("periods", "period", "period_range", "short", "long"), "s"),
    **dict.fromkeys(("target", "mean", "pseudo_acceleration", "pga"), "m/s^2"),
    **dict.fromkeys(("vh", "vhe", "base_shear", "connection_force", "weight"), "N"),
    **dict.fromkeys(("passed", "factor", "ratio", "eta", "cover", "least_cover", "scale", "place", "misfit"), "1"),
    **dict.fromkeys(("x", "y", "twist", "judged_drift_ratio", "hinges_yielding"), "1"),
    "roof_displacement": "m",
}


def check_unit(path: tuple[str, ...]) -> str | None:
    """Of those results of a check whose unit does not follow from their last key."""
    if path[-2:-1] == ("scales",):
        return "1"
    if path[-3:-2] == ("rules",) and path[-1] in ("demand", "limit", "by_run"):
        return RULE_UNITS.get(path[-2].partition(":")[0], "1")
    return None


class CheckStudy(Study):
    kind = "check"
    title = "Design check"
    live = False
    unused = ("direction", "angle")
    result_units = CHECK_UNITS

    def uses_basis(self, model: ModelView) -> bool:
        return True

    def unit_of(self, path: tuple[str, ...], inputs: ModelView) -> str:
        return check_unit(path) or super().unit_of(path, inputs)
