"""The page of a random study."""

from typing import cast

from damperstudio.language import message, tr
from damperstudio.model.dampers import BARE
from damperstudio.model.result import Result
from damperstudio.model.studies.random import RandomStudy
from damperstudio.model.units import PERCENT
from damperstudio.report.axes import building_axes, select_axis
from damperstudio.report.modes import linearisation_in_words
from damperstudio.report.page import GREY, Page, View, against_bare, scheme_label
from damperstudio.report.profiles import (
    Layer,
    comfort_checks,
    comfort_in_words,
    profile_figures,
    profile_tables,
    worst_drift,
)


def present(result: Result, view: View) -> Page:
    layers = [Layer(scheme_label(result.scheme), result.numbers, view.colour(result.scheme))]
    ratio, where = worst_drift(result.numbers, "rms_")
    words = tr("RMS drift {drift} {where}", drift=view.units.text(ratio, PERCENT), where=where)
    if "bare" in result:
        layers.append(Layer(scheme_label(BARE), result["bare"], GREY))
        bare = worst_drift(result["bare"], "rms_")[0]
        words += ", " + against_bare(ratio, bare, PERCENT, view.units)
    limit = cast(RandomStudy, result.study).acceleration_limit
    comfort = comfort_in_words(result.numbers, "rms_", limit, view.units)
    building = select_axis(view, result.inputs, result.study.azimuth)
    figures = profile_figures(layers[::-1], "rms_", *building_axes(result.inputs)[building.chosen])
    tables = list(profile_tables(layers, "rms_", result.inputs))
    return Page(
        [words + ".", *comfort, *linearisation_in_words(result, view)],
        {message("Storeys"): figures},
        tables,
        [building],
        checks=comfort_checks(result.scheme, result.numbers, "rms_", limit, message("stationary random loading")),
    )
