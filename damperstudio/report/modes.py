"""The page of a modes study."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result, Tree
from damperstudio.model.studies.base import LinearStudy
from damperstudio.model.units import CIRCULAR_FREQUENCY, FREQUENCY, PERCENT, RATE, TIME
from damperstudio.report.axes import axis_keys, building_axes, radius
from damperstudio.report.basis import direction_in_words
from damperstudio.report.page import Animation, Axis, Column, Curve, Figure, Page, Pose, Table, View, scheme_label
from damperstudio.report.undamped import mass_figure, undamped_in_words, undamped_table

# What the results call `participation`, wherever it is shown. Engineers would take that word for the mass ratio.
RESIDUE_SHARE = message("Residue share")
RESIDUE_NOTE = message(
    "The residue share is not a mass ratio. It is a root's share of the displacement residues of all roots, by which "
    "Kim, Hong, Lee and Lee rank modes, and is about in proportion to effective mass times period."
)
_FLOOR = Axis(message("Floor"), whole=True)
_SHAPE = Axis(message("Shape, largest = 1"))


def present(result: Result, view: View) -> Page:
    numbers = result.numbers
    layouts = [(result.scheme, numbers), *([(BARE, numbers["bare"])] if "bare" in numbers else [])]
    undamped = _undamped(layouts)
    headline = [undamped_in_words(_name(scheme), modes, view.units) for scheme, modes in undamped[:1]]
    headline += [_in_words(scheme, modes, result, view) for scheme, modes in layouts]
    headline += linearisation_in_words(result, view)
    if not undamped:
        headline.append(
            tr("This result was stored without undamped periods and mass ratios: run the study again for them.")
        )
    tables = [undamped_table(scheme, modes, result.inputs, scheme != BARE) for scheme, modes in undamped]
    tables += [table for scheme, modes in layouts for table in _tables(scheme, modes)]
    count = len(numbers["omega"])
    if not count:
        return Page(headline, tables=tables)

    mode = view.select(message("Mode"), [str(number + 1) for number in range(count)])
    shapes = _shapes(numbers, mode.chosen)
    keys = building_axes(result.inputs)
    sizes = list(_sizes(result, shapes).values())
    building = view.select_among(message("Building"), axis_keys(result.inputs), int(np.argmax(sizes)))
    key = keys[building.chosen]
    figures = [
        _shape_figure(result, mode.chosen, key, view),
        Figure(
            tr("Damping of each mode"),
            Axis(tr("Frequency"), FREQUENCY, from_zero=True),
            Axis(tr("Damping ratio"), PERCENT, from_zero=True),
            [
                Curve(scheme_label(s), 1 / m["period"], m["damping_ratio"], view.colour(s), "points")
                for s, m in layouts[::-1]
            ],
        ),
        Figure(
            tr("Lowest modes"),
            _SHAPE,
            _FLOOR,
            [_profile(tr("Mode {mode}", mode=n + 1), _shapes(numbers, n)[key].real, n) for n in range(min(3, count))],
        ),
        *(mass_figure(modes) for _, modes in undamped[:1]),
    ]

    def pose(phase: float) -> Pose:
        return {key: (shape * np.exp(2j * np.pi * phase)).real for key, shape in shapes.items()}

    animation = Animation(tr("Mode {mode}", mode=mode.chosen + 1), 1.0, max(sizes), pose, timed=False)
    return Page(headline, {message("Plots"): figures}, tables, [mode, building], animation)


def linearisation_in_words(result: Result, view: View) -> list[str]:
    """For any study that needs a linear system: nothing if the model is one."""
    study = cast(LinearStudy, result.study)
    if "drift_ratio" in study.irrelevant_in(result.inputs):
        return []
    drift = view.units.text(study.drift_ratio, PERCENT)
    return [tr("With equivalent linear properties at a drift ratio of {drift}.", drift=drift)]


def _undamped(layouts: list[tuple[str, Tree]]) -> list[tuple[str, Tree]]:
    """Those that the result has. The bare building's are left out if the devices change no period."""
    found = [(scheme, modes["undamped"]) for scheme, modes in layouts if "undamped" in modes]
    periods = [modes["period"] for _, modes in found]
    same = len(found) > 1 and len(periods[0]) == len(periods[1]) and np.allclose(periods[0], periods[1], atol=0)
    return found[:1] if same else found


def _name(scheme: str) -> str:
    return tr("Bare") if scheme == BARE else scheme


def _in_words(scheme: str, modes: Tree, result: Result, view: View) -> str:
    name = _name(scheme)
    if not len(modes["omega"]):
        return tr("{name}: every root is overdamped, so nothing oscillates.", name=name)
    main = int(np.argmax(modes["participation"]))
    period, ratio = view.units.text(modes["period"][main], TIME), view.units.text(modes["damping_ratio"][main], PERCENT)
    direction = direction_in_words(result)
    parts = [
        tr("mode {mode} leads {direction}" if direction else "mode {mode} leads", mode=main + 1, direction=direction)
    ]
    if len(result.inputs.buildings) > 1:
        sizes = _sizes(result, _shapes(modes, main))
        parts.append(tr("mainly in {building}", building=max(sizes, key=sizes.__getitem__)[0]))
    parts.append(tr("with a period of {period} and {ratio} damping", period=period, ratio=ratio))
    words = ", ".join(parts)
    if count := len(modes["overdamped_rates"]):
        words += "; " + tr("1 overdamped root" if count == 1 else "{count} overdamped roots", count=count)
    return f"{name}: {words}."


def _shapes(modes: Tree, index: int) -> Pose:
    """Rounded, so that an axis that takes no part in the mode is exactly still."""
    return {
        (building, axis): (shape["shape_real"][index] + 1j * shape["shape_imaginary"][index]).round(8)
        for building, axes in modes["buildings"].items()
        for axis, shape in axes.items()
    }


def _sizes(result: Result, shapes: Pose) -> dict[tuple[str, str], float]:
    """The largest motion along each axis; in twist, that of a corner."""
    return {key: np.abs(shapes[key]).max() * radius(result.inputs, *key) for key in building_axes(result.inputs)}


def _whole_shape(result: Result, modes: Tree, index: int) -> np.ndarray:
    """The real part over all buildings and axes, as lengths, with a norm of 1."""
    shapes = _shapes(modes, index)
    whole = np.concatenate([shapes[key].real * radius(result.inputs, *key) for key in building_axes(result.inputs)])
    return whole / np.linalg.norm(whole)


def _profile(label: str, shape: np.ndarray, colour: int, dashed: bool = False) -> Curve:
    return Curve(label, np.r_[0, shape], np.arange(len(shape) + 1), colour, "dashed" if dashed else "marked")


def _shape_figure(result: Result, index: int, key: tuple[str, str], view: View) -> Figure:
    shape, colour = _shapes(result.numbers, index)[key], view.colour(result.scheme)
    curves = [_profile(tr("Real"), shape.real, colour), _profile(tr("Imaginary"), shape.imag, colour, dashed=True)]
    bare = result.get("bare")
    if bare and len(bare["omega"]):
        whole = _whole_shape(result, result.numbers, index)
        likeness = [_whole_shape(result, bare, other) @ whole for other in range(len(bare["omega"]))]
        nearest = int(np.argmax(np.abs(likeness)))
        signed = np.sign(likeness[nearest]) * _shapes(bare, nearest)[key].real
        curves.insert(0, _profile(tr("bare mode {mode}", mode=nearest + 1), signed, view.colour(BARE)))
    title = tr("Mode {mode}, {period}", mode=index + 1, period=view.units.text(result["period"][index], TIME))
    return Figure(title, _SHAPE, _FLOOR, curves)


def _tables(scheme: str, modes: Tree) -> Iterator[Table]:
    if len(modes["omega"]):
        yield Table(
            tr("Modes: {scheme}", scheme=scheme_label(scheme)),
            [
                Column(tr("Mode"), range(1, len(modes["omega"]) + 1)),
                Column(tr("Period"), modes["period"], TIME),
                Column(tr("Frequency"), 1 / modes["period"], FREQUENCY),
                Column(tr("Circular frequency"), modes["omega"], CIRCULAR_FREQUENCY),
                Column(tr("Damping ratio"), modes["damping_ratio"], PERCENT),
                Column(RESIDUE_SHARE, modes["participation"], PERCENT),
            ],
            tr("These are the complex modes of the damped system.") + " " + local(RESIDUE_NOTE),
        )
    if len(modes["overdamped_rates"]):
        yield Table(
            tr("Overdamped roots: {scheme}", scheme=scheme_label(scheme)),
            [
                Column(tr("Root"), range(1, len(modes["overdamped_rates"]) + 1)),
                Column(tr("Decay rate"), modes["overdamped_rates"], RATE),
                Column(RESIDUE_SHARE, modes["overdamped_participation"], PERCENT),
            ],
        )
