"""The figures and the animation of one record's histories."""

import numpy as np

from damperstudio.language import joined, local, message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result, Tree
from damperstudio.model.units import ACCELERATION, ENERGY, FORCE, LENGTH, Dimension, along
from damperstudio.report.axes import radius, select_floor
from damperstudio.report.page import (
    GREY,
    HINGES,
    INK,
    TIME_AXIS,
    Animation,
    Axis,
    Curve,
    Figure,
    Pose,
    View,
    scheme_label,
)

ENERGY_PARTS = {
    "dampers": message("Dampers"),
    "inherent": message("Inherent damping energy"),
    "yielding": message("Yielding"),
    "strain": message("Strain energy"),
    "kinetic": message("Kinetic energy"),
}


class Series:
    def __init__(self, result: Result, view: View, record: str, building: str, axis: str) -> None:
        self.axis = axis
        self.result, self.view, self.record, self.building = result, view, record, building
        self.run: Tree = result.histories["records"][record]
        self.time = self.run["dt"] * np.arange(len(self.run["ground_acceleration"]))
        self.storeys = result.inputs.building(building).storeys
        self.devices = [
            (damper, int(place)) for damper in result.inputs.dampers for place in np.flatnonzero(damper.present())
        ]
        self.level = select_floor(view, self.storeys)
        places = [joined(", ", (damper.name, damper.place_label(place))) for damper, place in self.devices]
        self.device = view.select_among(message("Device"), places)
        self.selectors = [self.level, self.device]
        self.suffix = f": {record}" if len(result["records"]) > 1 else ""
        self.suffix += f" ({tr('nominal')})" * ("bounds" in result)

    def histories(self) -> list[Figure]:
        index = self.storeys - 1 - self.level.chosen
        floor, below_roof = index + 1, self.level.chosen
        displacement = tr("Floor {floor} displacement" if below_roof else "Roof displacement", floor=floor)
        acceleration = tr("Floor {floor} acceleration" if below_roof else "Roof acceleration", floor=floor)
        return [
            self._history(displacement, "displacement", tr("Displacement"), LENGTH, index),
            self._history(acceleration, "acceleration", tr("Acceleration"), ACCELERATION, index),
            self._history(tr("Storey {storey} drift", storey=floor), "drift", tr("Drift"), LENGTH, index),
            self._history(tr("Base shear"), "shear", tr("Shear"), FORCE, 0),
        ]

    def _history(self, title: str, key: str, label: str, dimension: Dimension, index: int) -> Figure:
        runs = [(self.result.scheme, self.run)]
        if "bare" in self.result.histories:
            runs.insert(0, (BARE, self.result.histories["bare"]["records"][self.record]))
        curves = []
        for scheme, run in runs:
            values = run["buildings"][self.building][self.axis][key][:, index]
            time = run["dt"] * np.arange(len(values))
            curves.append(Curve(scheme_label(scheme), time, values, self.view.colour(scheme)))
        return Figure(title + self.suffix, TIME_AXIS, Axis(label, along(self.axis, dimension)), curves)

    def device_figures(self) -> list[Figure]:
        if not self.devices:
            return []
        damper, place = self.devices[self.device.chosen]
        name, colour = self.device.options[self.device.chosen], self.view.colour(self.result.scheme)
        series = {key: values[:, place] for key, values in self.run["dampers"][damper.name].items()}
        force = Axis(tr("Force"), FORCE)
        across = Axis(tr("Deformation" if damper.brace_stiffness is None else "Deformation with brace"), LENGTH)
        return [
            Figure(
                tr("Loop") + self.suffix, across, force, [Curve(name, series["deformation"], series["force"], colour)]
            ),
            Figure(
                tr("Device force") + self.suffix, TIME_AXIS, force, [Curve(name, self.time, series["force"], colour)]
            ),
        ]

    def storey_loops(self) -> list[Figure]:
        index = self.storeys - 1 - self.level.chosen
        series, colour = (
            self.run["buildings"][self.building][self.axis],
            self.view.colour(self.result.scheme),
        )
        scheme = scheme_label(self.result.scheme)
        return [
            Figure(
                tr("Storey {storey} loop", storey=storey + 1) + self.suffix,
                Axis(tr("Drift"), along(self.axis, LENGTH)),
                Axis(tr("Frame shear"), along(self.axis, FORCE)),
                [Curve(scheme, series["drift"][:, storey], series["frame_shear"][:, storey], colour)],
            )
            for storey in sorted({0, index})
        ]

    def energy(self) -> Figure:
        """The sum of the parts is drawn over the input, which it must cover."""
        energy = self.run["energy"]
        curves = [Curve(tr("Input energy"), self.time, energy["input"], GREY)]
        curves += [
            Curve(local(label), self.time, energy[key], n)
            for n, (key, label) in enumerate(ENERGY_PARTS.items())
            if energy[key].any()
        ]
        curves.append(
            Curve(tr("Sum of parts"), self.time, np.sum([energy[key] for key in ENERGY_PARTS], axis=0), INK, "dashed")
        )
        return Figure(tr("Energy balance") + self.suffix, TIME_AXIS, Axis(tr("Energy"), ENERGY, from_zero=True), curves)

    def animation(self) -> Animation:
        motions = {
            (building, axis): series["displacement"]
            for building, axes in self.run["buildings"].items()
            for axis, series in axes.items()
        }

        def pose(time: float) -> Pose:
            sample = min(round(time / self.run["dt"]), len(self.time) - 1)
            formed = {
                (name, HINGES): self.result["hinges"][name]["position"][
                    (own["yield_time"] >= 0) & (own["yield_time"] <= time)
                ]
                for name, own in self.run.get("hinges", {}).items()
            }
            return {key: values[sample] for key, values in motions.items()} | formed

        reach = max(float(np.abs(values).max()) * radius(self.result.inputs, *key) for key, values in motions.items())
        return Animation(self.record, float(self.time[-1]), reach, pose, timed=True)
