"""The page of a frequency response. Amplitudes are shown for 1 g of ground acceleration, or one unit of force."""

from typing import cast

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.option_labels import option_label
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.frequency_response import FrequencyResponseStudy
from damperstudio.model.units import ACCELERATION, FORCE, FREQUENCY, LENGTH, along
from damperstudio.report.axes import building_axes, select_axis, select_floor
from damperstudio.report.modes import linearisation_in_words
from damperstudio.report.page import Axis, Column, Curve, Figure, Page, Table, View, against_bare, scheme_label
from damperstudio.report.profiles import QUANTITIES


def present(result: Result, view: View) -> Page:
    study, units, order = cast(FrequencyResponseStudy, result.study), view.units, np.argsort(result["frequencies"])
    load, frequencies = FORCE if study.excitation == "force" else ACCELERATION, result["frequencies"][order]
    unit = units.symbol(load)
    building = select_axis(view, result.inputs, study.azimuth)
    name, axis = building_axes(result.inputs)[building.chosen]
    storeys = result.inputs.building(name).storeys
    level = select_floor(view, storeys)
    layouts = {**({BARE: result["bare"]} if "bare" in result else {}), result.scheme: result.numbers}

    def curve(tree: Tree, key: str) -> np.ndarray:
        return units.size(load) * tree["buildings"][name][axis][key][order, storeys - 1 - level.chosen]

    figures, columns = [], [Column(tr("Frequency"), frequencies, FREQUENCY)]
    for key in ("displacement", "acceleration", "drift", "shear"):
        label, dimension = local(QUANTITIES[key][0]), along(axis, QUANTITIES[key][1])
        curves = [
            Curve(scheme_label(scheme), frequencies, curve(tree, key), view.colour(scheme))
            for scheme, tree in layouts.items()
        ]
        axes = Axis(tr("Frequency"), FREQUENCY, logarithmic=True), Axis(label, dimension, logarithmic=True)
        title = tr("{quantity} per {unit}, level {level}", quantity=label, unit=unit, level=storeys - level.chosen)
        figures.append(Figure(title, *axes, curves))
        columns.append(Column(label, curves[-1].y, dimension))

    def in_words(of: str) -> str:
        """At the level shown; or for another building, at its roof."""
        floor = storeys - level.chosen if of == name else result.inputs.building(of).storeys
        peaks = [
            units.size(load) * tree["buildings"][of][axis]["displacement"][:, floor - 1] for tree in layouts.values()
        ]
        own, at = peaks[-1].max(), units.text(result["frequencies"][peaks[-1].argmax()], FREQUENCY)
        where = tr(
            "floor {floor} of {building}" if len(result.inputs.buildings) > 1 else "floor {floor}",
            floor=floor,
            building=of,
        )
        words = tr(
            "In a steady sine wave, {where}, {axis}, peaks at {peak} per {unit}, at {frequency}"
            if result.inputs.building(of).is_spatial
            else "In a steady sine wave, {where} peaks at {peak} per {unit}, at {frequency}",
            where=where,
            axis=option_label(axis),
            peak=units.text(own, along(axis, LENGTH)),
            unit=unit,
            frequency=at,
        )
        if "bare" in result:
            words += "; " + against_bare(own, peaks[0].max(), along(axis, LENGTH), units)
        return words + "."

    headline = [in_words(each.name) for each in result.inputs.buildings if axis in each.axes]
    title = tr(
        "Amplitudes per {unit} at level {level} of {building}",
        unit=unit,
        level=storeys - level.chosen,
        building=building.options[building.chosen],
    )
    table = Table(title, columns)
    return Page(
        [*headline, *linearisation_in_words(result, view)], {message("Plots"): figures}, [table], [building, level]
    )
