"""Forms fold their rare keys, and fit a narrow pane in each language."""

from typing import Annotated

import pytest

from damperstudio.gui.editors.form import Form
from damperstudio.language import LANGUAGES, in_language
from damperstudio.model.fields import Choice, Number
from damperstudio.model.item import Nested, Part
from damperstudio.model.model import Model
from damperstudio.model.units import DEFAULT_UNITS, LENGTH
from driver import PATIENCE


class Inner(Part):
    kind, title = "inner", "Inner"

    seldom: Annotated[float, Number("Seldom", "", rare=True)] = 1.0
    usual: Annotated[float, Number("A label that is far too long for one line of a narrow pane", "", LENGTH)] = 1.0


class Outer(Part):
    seldom: Annotated[float, Number("Seldom", "", rare=True)] = 1.0
    bound: Annotated[str, Choice("Bound", "", ("nominal", "upper"))] = "upper"
    inner: Annotated[Inner, Nested("Inner", "", (Inner,))] = Inner()


def shown(qtbot, part, hidden=(), form=None):
    if form is None:
        qtbot.addWidget(form := Form(lambda key, value: None))
    form.show_part(part, Model(), DEFAULT_UNITS, hidden)
    form.show()
    qtbot.wait(1)
    return form


def test_rare_keys_unfold_at_the_foot(qtbot):
    form = shown(qtbot, Outer())
    seldom, inner = form.fields["seldom"], form.fields["inner"]
    assert list(form.fields) == ["seldom", "bound", "inner"] and form.more.isVisible() and not seldom.isVisible()
    form.more.click()
    qtbot.waitUntil(lambda: seldom.isVisible() and inner.y() < form.more.y() < seldom.y(), timeout=1000 * PATIENCE)
    assert not inner.form.fields["seldom"].isVisible()
    inner.form.show_more(True)
    form.show_more(False)
    assert inner.form.fields["seldom"].isVisible() and not seldom.isVisible()


def test_a_changed_rare_key_is_shown_and_an_empty_toggle_is_not(qtbot):
    form = shown(qtbot, Outer(seldom=2))
    assert form.fields["seldom"].isVisible() and not form.more.isVisible()
    shown(qtbot, Inner(), form=form)
    assert form.more.isVisible() and not form.fields["seldom"].isVisible()
    form.show_more(True)
    shown(qtbot, Outer(), ["seldom"], form)
    assert not form.more.isVisible() and not form.fields["seldom"].isVisible()


@pytest.mark.parametrize("code", LANGUAGES)
def test_a_form_fits_a_narrow_pane_and_its_choices_keep_their_values(qtbot, code):
    with in_language(code):
        form = shown(qtbot, Outer())
    box = form.fields["bound"].box
    assert form.minimumSizeHint().width() <= 265
    assert box.currentData() == "upper" and (box.currentText() == "upper") == (code == "en")
