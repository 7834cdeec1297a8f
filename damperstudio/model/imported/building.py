"""The building that is read from an ETABS or SAP2000 text model."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np

from damperstudio.language import message
from damperstudio.model.buildings import Building, FileReader, HasBuildings
from damperstudio.model.dampers import StoreyDamper
from damperstudio.model.fields import Choice, Flag, Numbers, Pairs, PerLevel, Text
from damperstudio.model.imported.bays import Bay
from damperstudio.model.imported.description import Material
from damperstudio.model.imported.link_scheme import link_dampers
from damperstudio.model.imported.outer_bays import outer_bays
from damperstudio.model.imported.source import ModelFile
from damperstudio.model.plausibility import damping_slips
from damperstudio.model.shapes import Section
from damperstudio.model.strengths import HingeHardening, PlasticMoments, YieldStrength, check_table
from damperstudio.model.units import TIME

# A period that is further than this share from the vendor's is warned of.
PERIOD_AGREEMENT = 0.05
_STEEL_MODULUS = 1.8e11, 2.2e11  # Pa


class ImportedBuilding(Building):
    """Plan coordinates are the file's own, and `origin` is where the file's origin lies on the site."""

    kind = "imported"
    title = "Imported building"
    has_points = True
    has_flexible_joints = True
    has_members = True

    # These come from the file, and are no keys.
    storeys: int = 0
    height: PerLevel = 0.0
    mass: PerLevel = 0.0
    source: ModelFile | None = None

    file: Annotated[str, Text("File", "The ETABS or SAP2000 text model that it was imported from.", editable=False)]
    sections: Annotated[
        tuple[tuple[str, str], ...] | None,
        Pairs(
            "Substitute sections",
            "The shapes that were given on import, in place of these sections of the file.",
            editable=False,
            rare=True,
        ),
    ] = None
    vendor_periods: Annotated[
        tuple[float, ...] | None,
        Numbers(
            "ETABS/SAP2000 periods",
            "From that program's modal case, mode 1 first. "
            "They only check the import: a difference of over 5 % is warned of.",
            TIME,
            above=0,
        ),
    ] = None
    take_links: Annotated[
        bool,
        Flag(
            "Import damper links", "The file's damper links are still to be made a scheme.", editable=False, rare=True
        ),
    ] = True
    steel_hinges: Annotated[
        bool,
        Flag(
            "Steel hinges",
            "Plastic hinges at the ends of steel beams and columns, from each material's Fye, or else its Fy. "
            "Hinges assigned in the file are not used.",
        ),
    ] = False
    yield_strength: YieldStrength = None
    braces: Annotated[
        str,
        Choice(
            "Steel braces",
            "They stay elastic, yield alike in tension and compression as buckling-restrained braces do, "
            "or yield in tension and hold their buckling load in compression.",
            ("elastic", "yield", "buckle"),
        ),
    ] = "elastic"
    hinge_hardening: HingeHardening = 0.03
    plastic_moments: PlasticMoments = None

    @property
    def steel_yields(self) -> bool:
        return self.steel_hinges or self.yield_strength is not None

    @property
    def yields(self) -> bool:
        return self.steel_yields or self.braces != "elastic" or bool(self.plastic_moments)

    @property
    def sections_in_use(self) -> dict[str, Section]:
        return self.imported.description.frame_sections

    def steel_yield_strength(self, material: Material) -> float:
        """In Pa. It is zero for any other material."""
        is_steel = material.yield_strength or _STEEL_MODULUS[0] <= material.elastic_modulus <= _STEEL_MODULUS[1]
        return (self.yield_strength or material.yield_strength) if is_steel else 0.0

    @property
    def imported(self) -> ModelFile:
        if self.source is None:
            raise ValueError(message("its file has not been read"))
        return self.source

    @property
    def model_file(self) -> ModelFile | None:
        return self.source

    def with_file_read(self, read: FileReader) -> Self:
        for key in ("storeys", "height", "mass"):
            if self.source is None and getattr(self, key):
                raise ValueError(message("{key} comes from its file, and cannot be given", key=key))
        source = read(self.name, self.file, dict(self.sections or ()))
        heights = np.diff(source.description.elevations).round(9).tolist()
        return self.replace(source=source, storeys=len(heights), height=tuple(heights), mass=source.summary.storey_mass)

    @property
    def axes(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("x", "y", "twist") if self.imported.description.active[1] else ("x",)

    @property
    def degrees_of_freedom(self) -> int:
        return self.imported.summary.coordinates

    @property
    def _plan_limits(self) -> np.ndarray:
        plan = self.imported.description.positions[:, :2]
        return np.array([plan.min(axis=0), plan.max(axis=0)])

    @property
    def footprint(self) -> tuple[float, float]:
        x, y = np.ptp(self._plan_limits, axis=0).tolist()
        return x, y

    @property
    def plan_centre(self) -> tuple[float, float]:
        x, y = (self._plan_limits.mean(axis=0) + self.origin).tolist()
        return x, y

    def storey_stiffness(self, direction: str) -> np.ndarray:
        return np.array(self.imported.summary.storey_stiffness[direction])

    def rough_first_mode(self, direction: str, softest: float = 1.0) -> tuple[float, float]:
        """Exactly: the mode with the most mass along `direction`."""
        return self.imported.summary.first_modes[direction]

    def symmetric(self) -> Self:
        raise ValueError(message('building "{building}" is imported, and cannot be made symmetric', building=self.name))

    def check(self) -> None:
        if self.source:
            super().check()
            check_table(self.plastic_moments, self.sections_in_use)

    def check_rigid(self, floors: set[int]) -> None:
        for floor in sorted(floors):
            if not self.imported.summary.rigid_levels[floor]:
                name = self.imported.description.level_names[floor]
                raise ValueError(
                    message(
                        'needs rigid floors, and floor {floor} ({name}) of building "{building}" is not on one rigid '
                        "diaphragm; put dampers between its joints, with points",
                        floor=floor,
                        name=name,
                        building=self.name,
                    )
                )

    def damper_joints(self, damper: StoreyDamper, place: int) -> tuple[int, int] | None:
        """The joints at the two ends of one of an entry's places, if both are there."""
        foot, head = (self.imported.description.joint_at(*end) for end in damper.ends_at(place))
        return None if foot is None or head is None else (foot, head)

    def check_points(self, ends: list[tuple[str, int]]) -> None:
        description, joints = self.imported.description, []
        for point, level in ends:
            if description.plan_position(point) is None:
                raise ValueError(
                    message('point "{point}" is not in building "{building}"', point=point, building=self.name)
                )
            if level < 0:
                raise ValueError(message('point "{point}" would lie under the base', point=point))
            if (joint := description.joint_at(point, level)) is None:
                raise ValueError(
                    message(
                        'point "{point}" has no joint on floor {level} ({name}) of building "{building}"',
                        point=point,
                        level=level,
                        name=description.level_names[level],
                        building=self.name,
                    )
                )
            joints.append(description.joints[joint].position)
        if math.dist(*joints) <= description.tolerance:
            raise ValueError(
                message('has no length, from point "{first}" to "{second}"', first=ends[0][0], second=ends[1][0])
            )

    def point_position(self, point: str) -> tuple[float, float]:
        position = self.imported.description.plan_position(point)
        return (0.0, 0.0) if position is None else (float(position[0]), float(position[1]))

    def direction_between(self, first: str, second: str) -> str:
        start, end = map(self.imported.description.plan_position, (first, second))
        return "x" if start is None or end is None or not self.is_spatial else "xy"[int(np.abs(end - start).argmax())]

    def default_place(self, direction: str) -> dict[str, Any]:
        """In the bay along `direction` that runs through the most storeys; of those, the nearest the middle."""
        centre, axis = self._plan_limits.mean(axis=0), "xy".index(direction)
        storeys: dict[tuple[str, str], list[Bay]] = {}
        for elevation in self.imported.elevations:
            for bay in elevation.bays if abs(elevation.line.direction[axis]) > 0.7 else ():
                storeys.setdefault(bay.points, []).append(bay)

        def merit(bays: list[Bay]) -> tuple[int, bool, float]:
            ends = self.imported.description.positions[list(bays[0].corners[:2]), :2]
            is_wide = bool(np.linalg.norm(ends[1] - ends[0]) > np.median(self.each("height")))
            return len(bays), is_wide, -float(np.abs(ends.mean(axis=0) - centre)[1 - axis])

        if not storeys:
            return {"position": float(self.imported.summary.mass_centres[-1, 1 - axis])}
        best = max(storeys.values(), key=merit)
        return {"points": [best[0].points], "storeys": sorted({bay.storey for bay in best})}

    def outer_bays(self, direction: str, count: int) -> list[tuple[dict[str, Any], list[int]]]:
        found = outer_bays(self.imported.description, self.imported.elevations, "xy".index(direction), count)
        return [({"points": [points], "direction": direction}, storeys) for points, storeys in found.items()]

    def with_links_taken(self, names: set[str]) -> tuple[Self, list[StoreyDamper]]:
        if not self.take_links or not self.imported.description.dampers:
            return self, []
        return self.replace(take_links=False), link_dampers(self.imported.description, self.name, names)

    def period_differences(self) -> np.ndarray:
        """Each of our periods over the vendor's, less one, as far as both are known."""
        pairs = zip(self.imported.summary.periods, self.vendor_periods or (), strict=False)
        return np.array([ours / theirs - 1 for ours, theirs in pairs])

    def cautions(self) -> Iterator[str]:
        yield from damping_slips(self.damping.ratio)
        yield from self.imported.cautions
        apart = np.abs(self.period_differences())
        if apart.max(initial=0) > PERIOD_AGREEMENT:
            yield message(
                "the period of mode {mode} is {percent:.0f} % from the vendor's",
                mode=int(apart.argmax()) + 1,
                percent=100 * apart.max(),
            )

    def irrelevant_in(self, model: HasBuildings) -> tuple[str, ...]:
        description, hidden = self.imported.description, ("table_notes", "take_links")
        unused = {
            "origin": len(model.buildings) == 1,
            "hinge_hardening": not self.yields,
            "p_delta": description.p_delta or description.p_delta_from_mass,
        }
        return *hidden, *(key for key, is_unused in unused.items() if is_unused)
