"""Writes a study's scheme as an OpenSeesPy script, by filling in resources/opensees/template.py.

Whatever the user named reaches the script only through `literal`, so it is always data.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from damperstudio.analysis.excitation import excitations
from damperstudio.bundle import RESOURCES
from damperstudio.engine.control import SolverError
from damperstudio.engine.materials import material_of
from damperstudio.engine.materials.base import Material, StandIn
from damperstudio.engine.structures import structure_of
from damperstudio.engine.structures.base import SpringLine, Structure, joints_of
from damperstudio.engine.structures.damping import rayleigh_factors
from damperstudio.io.files import write_text
from damperstudio.io.opensees_hinges import HINGE_NOTE, hinged_members
from damperstudio.io.opensees_members import MeshScript
from damperstudio.io.opensees_text import call, literal, rows_of, wrapped
from damperstudio.model.buildings import Building
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.damping import ModalDamping, RayleighDamping
from damperstudio.model.errors import InputError
from damperstudio.model.model import Model
from damperstudio.model.starters import new_damping
from damperstudio.model.studies import Study

# Where a device sticks on a rigid brace, the spring that stands in for that is this many times as stiff as the storey.
_STAND_IN = 1000
_LONGEST_STEP, _STEPS_PER_PERIOD = 0.002, 300


def write_script(model: Model, study: Study, path: Path) -> None:
    if getattr(study, "forces", None):
        raise InputError(study.ref, "has floor forces, and a script is written for ground motion only")
    if not model.buildings or not (records := study.records_in(model) or model.records):
        raise InputError("OpenSees export", "needs a building and a record")
    dampers = study.dampers_in(model)
    writer = _Writer(model)
    try:
        body = [line for building in model.buildings for line in writer.building(building)]
    except SolverError as error:
        raise InputError("OpenSees export", str(error)) from None
    body += [line for damper in dampers for line in writer.damper(damper)]
    # A Maxwell element keeps its own history, so even a linear one needs iterations.
    linear = not any(b.yields for b in model.buildings) and all(d.is_linear and not d.brace_stiffness for d in dampers)
    settings = [
        f"TITLE = {literal(f'{model.name}: {study.scheme_in(model)}')}",
        "# Where OpenSees has no equal to our law, and what stands in for it:",
        "NOTES = [" + "".join(f"\n    {literal(note)}," for note in dict.fromkeys(writer.notes)) + "\n]",
        f"LONGEST_STEP = {writer.step:.3g}  # s; halve it to see that the answers have converged",
        f"ALGORITHM = {('ModifiedNewton', '-factoronce') if linear else (writer.algorithm,)}",
        f"SOLVER = {literal('UmfPack' if any(mesh.is_large for mesh in writer.meshes.values()) else 'BandGeneral')}",
    ]
    data = ["# By name: the time step, and each component's direction and scaled accelerations.", "RECORDS = {"]
    for excitation in excitations(records, getattr(study, "components", "") == "pairs"):
        components = [(study.azimuth + 90 * n, values) for n, values in enumerate(excitation.signal.values.T)]
        data += [
            f"    {literal(excitation.name)}: ({excitation.signal.dt!r}, [",
            *wrapped(literal(components)[1:-1], 8),
            "    ]),",
        ]
    blocks = {
        "# SETTINGS": settings,
        "# IMPORTED": (RESOURCES / "opensees" / "members.py").read_text(encoding="utf-8").splitlines()
        * any(b.has_members and (b.yields or b.name in writer.meshes) for b in model.buildings),
        "    # MODEL": [f"    {line}".rstrip() for line in body],
        "# RECORDS": [*data, "}"],
    }
    template = (RESOURCES / "opensees" / "template.py").read_text(encoding="utf-8").splitlines()
    write_text(path, "".join(f"{filled}\n" for line in template for filled in blocks.get(line, [line])))


def _place(building: Building, direction: str, position: float) -> str:
    """The arguments x, y and direction of something that acts at `position`."""
    x, y = building.origin
    if building.is_spatial:
        x, y = (x, y + position) if direction == "x" else (x + position, y)
    return f"{literal(x)}, {literal(y)}, {literal(direction)}"


class _Writer:
    """Buildings are the variables b1, b2 and so on, and their frames' joints j1, j2."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.numbers = {building.name: number for number, building in enumerate(model.buildings, start=1)}
        self.notes: list[tuple[str, str]] = []
        self.step, self.algorithm = _LONGEST_STEP, "Newton"
        self.meshes: dict[str, MeshScript] = {}

    def building(self, building: Building) -> Iterator[str]:
        structure = structure_of(building)
        omega, members = structure.without_p_delta[1], structure.members
        self.step = min(self.step, 2 * math.pi / omega[0] / _STEPS_PER_PERIOD)
        own, (x, y) = f"b{self.numbers[building.name]}", building.origin
        # Rayleigh damping on the members would resist their hinges too, so it goes on the floors, as a matrix.
        modal = isinstance(building.damping, ModalDamping) or structure.hinges is not None
        alpha, beta = (0.0, 0.0) if modal else rayleigh_factors(building.damping, omega)
        if structure.hinges:
            self.notes.append((building.name, HINGE_NOTE))
            self.algorithm = "KrylovNewton"
        if structure.solution:
            yield from self._imported(structure, MeshScript(structure, structure.solution), modal, (alpha, beta))
            yield from self._p_delta(structure)
            return
        # Only a frame's members need floors at their true heights.
        levels = np.cumsum(structure.heights) * bool(members)
        centre = x + structure.mass_centre[0], y + structure.mass_centre[1]
        more = {"inertias": structure.mass[structure.dofs("twist")]} if "twist" in building.axes else {}
        yield ""
        yield f"{own} = " + call(
            "floors", x=centre[0], y=centre[1], levels=levels, masses=building.each("mass"), **more
        )
        yield f"read_drifts({literal(building.name)}, {own}, {literal(building.axes)})"
        for line in structure.lines:
            yield from self._springs(own, structure, line, beta)
        if members:
            for role, sections in (("column", members.columns), ("beam", members.beams)):
                yield from rows_of(f"{role}_sections", map(tuple, sections))
            grid = {"xs": x + members.x, "ys": y + members.y, "web": members.column_web}
            moduli = {"young": members.elastic_modulus, "shear": members.shear_modulus}
            given = ["columns=column_sections", "beams=beam_sections"]
            if structure.hinges:
                yield from rows_of("rows", hinged_members(structure, members))
                given.append("hinged={(first, second): rest for first, second, *rest in rows}")
            yield f"j{own[1:]} = " + call("frame", own, *given, **grid, **moduli, beta=beta)
        yield from self._p_delta(structure)
        if modal:
            yield from self._modal_damping(structure)
        elif alpha:
            yield call("mass_damping", own, alpha=alpha)

    def _p_delta(self, structure: Structure) -> Iterator[str]:
        building = structure.building
        if springs := structure.p_delta_springs:
            if building.name in self.meshes and None in self.meshes[building.name].floors[1:]:
                raise InputError(building.ref, "cannot be exported with p_delta, as its floors are not all rigid")
            yield call("p_delta", f"b{self.numbers[building.name]}", **springs)

    def _modal_damping(self, structure: Structure) -> Iterator[str]:
        yield f"damping_matrix(b{self.numbers[structure.building.name]}, {literal(structure.building.axes)}, ["
        yield from (*wrapped(literal(structure.damping)[1:-1], 4), "])")

    def _imported(
        self, structure: Structure, mesh: MeshScript, modal: bool, rayleigh: tuple[float, float]
    ) -> Iterator[str]:
        building, omega = structure.building, structure.without_p_delta[1]
        self.meshes[building.name], self.algorithm = mesh, "KrylovNewton"
        is_flexible = None in mesh.floors[1:] or len(omega) > len(building.axes) * building.storeys
        if modal and is_flexible and not isinstance(building.damping, ModalDamping):
            rayleigh, modal = rayleigh_factors(building.damping, omega), False
            mesh.notes.append("Rayleigh damping resists its hinges here, because its mass is not all on rigid floors.")
        elif modal and is_flexible:
            stand_in = new_damping(
                RayleighDamping, float(np.ravel(building.damping.ratio)[0]), building.storeys, len(building.axes)
            )
            rayleigh, modal = rayleigh_factors(stand_in, omega), False
            mesh.notes.append("Rayleigh damping stands in for modal, because its mass is not all on rigid floors.")
        yield from ("", *mesh.lines(self.numbers[building.name], *rayleigh))
        yield from mesh.gauges(building.name, self.numbers[building.name])
        yield from self._modal_damping(structure) if modal else ()
        self.notes += [(building.name, note) for note in mesh.notes]

    def _springs(self, own: str, structure: Structure, line: SpringLine, beta: float) -> Iterator[str]:
        place = _place(structure.building, line.direction, line.position)
        for index, (n, stiffness) in enumerate(zip(line.storeys, line.stiffness, strict=True)):
            spring = {"spring": line.material.opensees(index, 0.0)} if line.material else {}
            law = call("storey", stiffness=stiffness, beta=beta, **spring)
            yield f"link({own}[{n}], {own}[{n + 1}], {place}, {law})"

    def damper(self, damper: Damper) -> Iterator[str]:
        places = damper.places()
        yield from ("", f"devices = dampers[{literal(damper.name)}] = []")
        material, braces = material_of(damper, places), damper.brace_flexibility()
        if material.opensees_note:
            self.notes.append((damper.name, material.opensees_note))
        for index, place in enumerate(places.tolist()):
            flexibility, count = braces[place], int(damper.each("count")[place])
            if flexibility or material.is_linear or np.isfinite(material.initial_stiffness()[index]):
                device = material.opensees(index, flexibility)
            else:
                device = self._on_rigid_brace(damper, material, index, place)
            yield f"law = side_by_side({count}, {literal(device)})"
            yield f"devices.append(({self._element(damper, place)}, {count}))"

    def _on_rigid_brace(self, damper: Damper, material: Material, index: int, place: int) -> StandIn:
        """Newton's method would cycle on it."""
        self.algorithm = "KrylovNewton"
        if material.stops_abruptly()[index]:
            words = f"while it sticks, a spring of {_STAND_IN} times the storey stands in for its rigid brace."
            self.notes.append((damper.name, words))
        if material.sticks:
            self.step = min(self.step, _LONGEST_STEP / 2)
        storeys = self.model.building(damper.building).storey_stiffness(damper.direction)
        stiffness = _STAND_IN * storeys[damper.levels[place] - 1] / damper.each("count")[place]
        return material.opensees_on_rigid_brace(index, float(stiffness))

    def _element(self, damper: Damper, place: int) -> str:
        building, level, number = (
            self.model.building(damper.building),
            damper.levels[place],
            self.numbers[damper.building],
        )
        where = _place(building, damper.direction, damper.position)
        if isinstance(damper, StoreyDamper) and damper.points:
            foot, head = joints_of([structure_of(building).attachment(damper, np.array([place]))])[0]
            return f"diagonal(j{number}[{foot}], j{number}[{head}], law)"
        floors = damper.floors_joined - {0} if isinstance(damper, StoreyDamper) else {level}
        for mesh in (self.meshes[name] for name in (damper.building, damper.other_building) if name in self.meshes):
            if any(mesh.floors[floor] is None for floor in floors):
                raise InputError(damper.ref, "cannot be exported, because its floor has no rigid diaphragm to act on")
        if not isinstance(damper, StoreyDamper):
            mass = damper.each("count")[place] * damper.each("mass")[place]
            return f"tuned_mass(b{number}[{level}], {where}, {literal(mass)}, law)"
        slope = f", angle={literal(angle)}" if (angle := damper.each("angle")[place]) else ""
        if damper.to_building:
            return f"link(b{number}[{level}], b{self.numbers[damper.to_building]}[{level}], {where}, law{slope})"
        if damper.bay and (members := structure_of(building).members):
            across, order = (members.y, 1) if damper.direction == "x" else (members.x, -1)
            line = int(np.abs(across - damper.position).argmin())
            ends = (literal((level + step, *(damper.bay + step, line)[::order]))[1:-1] for step in (-1, 0))
            return "diagonal(j{0}[{1}], j{0}[{2}], law)".format(number, *ends)
        return f"link(b{number}[{level - 1}], b{number}[{level}], {where}, law{slope})"
