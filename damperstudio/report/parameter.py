"""The page of a parameter study."""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from damperstudio.language import language, local, message, tr
from damperstudio.model.model import Model
from damperstudio.model.result import Result, Tree, sideways
from damperstudio.model.studies.parameter import ParameterStudy
from damperstudio.model.units import LENGTH, PERCENT, VELOCITY, Dimension, along
from damperstudio.report.axes import building_axes, select_axis
from damperstudio.report.history import BY_DEVICE, BY_STOREY
from damperstudio.report.page import Axis, Column, Curve, Figure, Page, Table, View

_USUAL = ("peak_drift_ratio", "peak_acceleration", "peak_shear", "peak_force", "peak_displacement", "peak_drift")


class _Quantity(NamedTuple):
    """`label` is a message, and `noun` is that without whose it is."""

    label: str
    noun: str
    dimension: Dimension
    path: tuple[str, ...]
    levels: tuple[int, ...]

    def of(self, tree: Tree, level: int | None = None) -> np.ndarray:
        """By value: at one level, or the largest of any."""
        for key in self.path:
            tree = tree[key]
        values = cast(np.ndarray, tree)
        return (values[:, np.array(self.levels) == level] if level else values).max(axis=1)


def present(result: Result, view: View) -> Page:
    study, model = cast(ParameterStudy, result.study), result.inputs
    building = select_axis(view, model, study.azimuth)
    peaks, order = result[study.combination], np.argsort(result["values"])
    quantities = list(_quantities(model, peaks, *building_axes(model)[building.chosen]))
    chosen = view.select_among(message("Result"), [quantity.label for quantity in quantities])
    shown = quantities[chosen.chosen]
    levels = view.select_among(message("Storey or floor"), [message("Largest"), *map(str, dict.fromkeys(shown.levels))])
    level = shown.levels[levels.chosen - 1] if levels.chosen else None
    varied = local(study.label_in(model))
    across = Axis(
        tr("Factor on {varied}", varied=varied) if study.by == "factors" else varied[0].upper() + varied[1:],
        study.dimension_in(model),
    )
    x, many = result["values"][order], len(result["records"]) > 1
    combination = tr("mean" if study.combination == "mean" else "envelope")

    def figure(quantity: _Quantity, at: int | None = None) -> Figure:
        curves = [Curve("", x, quantity.of(tree, at)[order], 0, "faint") for tree in result["records"].values() if many]
        curves.append(
            Curve(
                combination * many,
                x,
                quantity.of(peaks, at)[order],
                0,
                "mean" if many and study.combination == "mean" else "marked",
            )
        )
        label = local(quantity.label)
        title = (
            tr("{quantity} at level {level}", quantity=label, level=at)
            if at
            else tr("Largest {quantity}", quantity=_in_sentence(label))
        )
        return Figure(title, across, Axis(quantity.noun, quantity.dimension, from_zero=True), curves)

    usual = [next((q for q in quantities if q.path[-1] == key and q != shown), None) for key in _USUAL]
    figures = [figure(shown, level), *map(figure, [each for each in usual if each][:3])]
    several = len(building.options) > 1
    where = building.options[building.chosen]

    def range_of(what: str, values: np.ndarray, dimension: Dimension) -> str:
        text, ends = view.units.text, (values.argmin(), values.argmax())
        low, high = (
            tr(
                "{response} at {value}",
                response=text(values[i], dimension),
                value=text(result["values"][i], across.dimension),
            )
            for i in ends
        )
        return tr("{quantity} from {low} to {high}.", quantity=what, low=low, high=high)

    title = figures[0].title
    if several and shown.path[0] == "buildings":
        title = tr("{quantity} in {building}", quantity=title, building=where)
    headline = [
        tr("Against the {varied}:", varied=_in_sentence(across.label)),
        range_of(title, shown.of(peaks, level), shown.dimension),
    ]
    if several:
        worst = np.max([own["peak_drift_ratio"].max(axis=1) for _, own in sideways(peaks)], axis=0)
        headline.insert(1, range_of(tr("Largest drift ratio of any building and axis"), worst, PERCENT))
    headline[-1] += local(study.loading_in_words(model))
    if model.dampers and not study.bounds:
        headline[-1] += " " + tr("Nominal properties.")
    if study.damper and study.key_in(model) == "exponent":
        held = view.units.text(1.0, VELOCITY, 4)
        headline.append(
            tr(
                "The coefficient changes with the exponent, so that the force at {velocity} stays the same.",
                velocity=held,
            )
        )
    columns = [Column(quantity.label, quantity.of(peaks)[order], quantity.dimension) for quantity in quantities]
    title = tr(
        "Largest peaks in {building} by value: {case}" if several else "Largest peaks by value: {case}",
        building=where,
        case=combination,
    )
    table = Table(title, [Column(across.label, x, across.dimension), *columns])
    return Page(headline, {message("Plots"): figures}, [table], [chosen, levels, building])


def _in_sentence(label: str) -> str:
    """In English, with no capital. Korean has none."""
    return label[0].lower() + label[1:] if language() == "en" else label


def _quantities(model: Model, peaks: Tree, building: str, axis: str) -> Iterator[_Quantity]:
    storeys = tuple(range(1, model.building(building).storeys + 1))
    for key, (label, dimension, _) in BY_STOREY.items():
        if key in peaks["buildings"][building][axis]:
            yield _Quantity(label, label, along(axis, dimension), ("buildings", building, axis, key), storeys)
    for damper in model.dampers:
        for key, (label, dimension) in BY_DEVICE.items():
            if key in peaks["dampers"][damper.name]:
                own = message("{quantity} of {damper}", quantity=label, damper=damper.name)
                yield _Quantity(own, label, dimension, ("dampers", damper.name, key), damper.levels)
    for first, others in peaks.get("gaps", {}).items():
        for second, pair in others.items():
            floors = tuple(range(1, pair["peak_closing"].shape[1] + 1))
            label = message("Closing of {first} and {second}", first=first, second=second)
            yield _Quantity(label, message("Closing distance"), LENGTH, ("gaps", first, second, "peak_closing"), floors)
