"""A suite of records against the design basis, with the basis's levels."""

from dataclasses import replace

from damperstudio.language import local, message, tr
from damperstudio.model.basis import LARGEST_USUAL_SCALE
from damperstudio.model.model import Model
from damperstudio.model.result import Result
from damperstudio.model.units import PERCENT
from damperstudio.report import present
from damperstudio.report.design_basis import assumptions_table, basis_in_words, levels_table, spectrum_figure
from damperstudio.report.page import Page, View
from damperstudio.report.rules import level_title


def present_suite(scaling: Result, model: Model, view: View) -> Page:
    """`scaling` is that of a study that follows the model's basis."""
    basis, page, text = scaling.inputs.basis, present(scaling, view), view.units.text
    assert basis
    levels = [
        tr(
            "{level} × {factor:g}, drift {limit}" if level.drift_limit else "{level} × {factor:g}",
            level=level_title(level.name),
            factor=level.factor,
            limit=text(level.drift_limit or 0, PERCENT),
        )
        for level in basis.all_levels
    ]
    warnings = " ".join(
        f"{tr('Suite') if notice.item.table == 'study' else local(notice.item)}: {local(notice.text)}."
        for notice in scaling.notices[:3]
    )
    if (
        largest := basis.rare_level.factor * max(own["scale"] for own in scaling["records"].values())
    ) > LARGEST_USUAL_SCALE:
        warnings += " " + tr(
            "At {level} the largest scale is {scale:.3g}, more than is commonly allowed. Add stronger records.",
            level=level_title(basis.rare_level.name),
            scale=largest,
        )
    headline = [basis_in_words(basis, model, view.units), tr("Levels: {levels}.", levels="; ".join(levels))]
    first, *others = page.tabs.items()
    return replace(
        page,
        headline=[*headline, page.headline[0], *filter(None, [warnings.strip()])],
        tabs={message("Suite"): [first[1][0], spectrum_figure(basis)], **dict(others)},
        tables=[*page.tables, levels_table(basis), assumptions_table(basis, model, view.units)],
    )
