"""What a result looks like, apart from any toolkit. Numbers are SI; a dimension says how to show them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from damperstudio.language import local, message, tr
from damperstudio.model.dampers import BARE, Damper
from damperstudio.model.option_labels import option_label
from damperstudio.model.units import (
    ACCELERATION,
    ANGULAR_ACCELERATION,
    DEFAULT_UNITS,
    FORCE,
    LENGTH,
    MOMENT,
    NUMBER,
    PERCENT,
    ROTATION,
    TIME,
    Dimension,
    UnitSystem,
    format_number,
)

# A colour is a place in the palette, or one of these.
GREY, INK = -1, -2

Cell = str | int | float | None
Style = Literal["line", "marked", "dashed", "faint", "points", "bars", "limit", "mean"]
# Two styles say what a curve is, and look like another.
_LOOKS: dict[Style, Style] = {"limit": "dashed", "mean": "marked"}
# For each building and axis, the motion of each floor. In place of an axis, HINGES has the places (k, 3) of the hinges
# that have formed, in the building's own coordinates.
Pose = dict[tuple[str, str], np.ndarray]
HINGES = "hinges"


# In SI. A whole curve or column below this is the rounding that is left where nothing moves, as across the shaking.
_ROUNDING = {
    LENGTH: 1e-11,
    ROTATION: 1e-12,
    ACCELERATION: 1e-9,
    ANGULAR_ACCELERATION: 1e-10,
    FORCE: 1e-4,
    MOMENT: 1e-4,
    PERCENT: 1e-11,
}


def is_rounding(values: np.ndarray, dimension: Dimension) -> bool:
    return not (np.abs(values) > _ROUNDING.get(dimension, 0)).any()


@dataclass(frozen=True)
class Axis:
    """`whole` puts ticks on whole numbers only, as for storeys. `words` may be a message."""

    words: str
    dimension: Dimension = NUMBER
    whole: bool = False
    from_zero: bool = False
    logarithmic: bool = False

    @property
    def label(self) -> str:
        return local(self.words)


TIME_AXIS = Axis(message("Time"), TIME)


@dataclass(frozen=True)
class Curve:
    """A curve with no label stays out of the legend. A click on a point picks its (selector, key) in `picks`."""

    label: str
    x: np.ndarray
    y: np.ndarray
    colour: int
    style: Style = "line"
    picks: Sequence[tuple[str, str]] = ()

    @property
    def look(self) -> Style:
        """The style that it is drawn in."""
        return _LOOKS.get(self.style, self.style)


@dataclass(frozen=True)
class Figure:
    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]


@dataclass(frozen=True)
class Column:
    """A column with no dimension holds words or whole numbers, shown as they are. It may have one for each row.

    NaN stands for no value. One that does not `says_units` leaves them to the next column.
    """

    label: str
    values: Sequence[object] | np.ndarray
    dimension: Dimension | Sequence[Dimension] | None = None
    says_units: bool = True

    def in_units(self, units: UnitSystem) -> list[tuple[str, list[Cell]]]:
        """Its heading and cells. Rows of different units get a second column that says them."""
        label = local(self.label)
        if self.dimension is None:
            return [(label, [int(v) if isinstance(v, int | np.integer) else local(v) for v in self.values])]
        each = [self.dimension] * len(self.values) if isinstance(self.dimension, Dimension) else self.dimension
        numbers = np.asarray(self.values, dtype=float)
        if isinstance(self.dimension, Dimension) and is_rounding(numbers, self.dimension):
            numbers = 0 * numbers
        numbers = numbers / [units.size(dimension) for dimension in each]
        cells: list[Cell] = [None if math.isnan(number) else number for number in numbers.tolist()]
        if len(set(each)) > 1:
            symbols: list[Cell] = [units.symbol(dimension) for dimension in each]
            return [(label, cells), (tr("Unit"), symbols)] if self.says_units else [(label, cells)]
        return [(units.heading(label, each[0]) if each else label, cells)]


@dataclass(frozen=True)
class Table:
    """`note` says what the headings cannot. `digits` are those that paper and the screen show."""

    title: str
    columns: Sequence[Column]
    note: str = ""
    digits: int = 4

    def rows(self, units: UnitSystem) -> list[list[Cell]]:
        """In `units`, the headings first."""
        columns = [[heading, *cells] for column in self.columns for heading, cells in column.in_units(units)]
        return [list(row) for row in zip(*columns, strict=True)]

    def cells(self, units: UnitSystem) -> list[list[str]]:
        return [[cell_text(cell, self.digits) for cell in row] for row in self.rows(units)]


def cell_text(cell: Cell, digits: int = 4) -> str:
    return "" if cell is None else format_number(cell, digits) if isinstance(cell, float) else str(cell)


@dataclass(frozen=True)
class Selector:
    """A choice that changes what the page shows, such as which record.

    `label` is a message. `options` are as shown, and `keys` are the same in every language; by default, the options.
    """

    label: str
    options: Sequence[str]
    chosen: int
    keys: Sequence[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "keys", self.keys or self.options)

    @property
    def key(self) -> str:
        """Of the chosen option."""
        return self.keys[self.chosen]


@dataclass(frozen=True)
class Animation:
    """`pose` gives the building's shape at a time from 0 to `duration`, in which `reach` is the largest motion.

    A `timed` animation follows the record's clock; any other is a cycle that repeats.
    """

    title: str
    duration: float
    reach: float
    pose: Callable[[float], Pose]
    timed: bool


DRIFT = message("Drift ratio")  # the quantity of a check on drift


class Check(NamedTuple):
    """One result against one of the user's limits, in SI.

    `scheme` is None for a design study's proposal. `quantity` is a message. `basis` is the loading and properties in
    words, and `where` the building or buildings, if there are several. One that is `at_least` has a least value for
    its limit.
    """

    scheme: str | None
    quantity: str
    value: float
    limit: float
    dimension: Dimension
    met: bool
    basis: str
    where: str = ""
    at_least: bool = False


@dataclass(frozen=True)
class Page:
    """The answer in words, then tabs of up to four figures, then tables. The keys of `tabs` are messages.

    `proposal` is the label of the result's proposal that the page shows, if that is not the first.
    `record` is the one whose histories it shows.
    `checks` has one for each of the user's limits, and each scheme that is held against it.
    """

    headline: Sequence[str]
    tabs: Mapping[str, Sequence[Figure]] = field(default_factory=dict)
    tables: Sequence[Table] = ()
    selectors: Sequence[Selector] = ()
    animation: Animation | None = None
    proposal: str | None = None
    record: str | None = None
    checks: Sequence[Check] = ()


@dataclass(frozen=True)
class View:
    """How the reader wants a result shown. `choices` holds the key or option picked in each selector, by its label."""

    units: UnitSystem = DEFAULT_UNITS
    schemes: Sequence[str] = ()
    choices: Mapping[str, str] = field(default_factory=dict)

    def colour(self, scheme: str) -> int:
        """The same for a scheme on every page."""
        if scheme == BARE:
            return GREY
        return self.schemes.index(scheme) if scheme in self.schemes else len(self.schemes)

    def select(self, label: str, options: Sequence[str], default: int = 0, keys: Sequence[str] = ()) -> Selector:
        picked = self.choices.get(label)
        chosen = next((each.index(picked) for each in (keys, options) if picked in each), default)
        return Selector(label, options, chosen, keys)

    def select_among(self, label: str, keys: Sequence[str], default: int = 0) -> Selector:
        """Each key is a message, which is shown translated, or a name."""
        return self.select(label, [local(key) for key in keys], default, keys)


def scheme_label(scheme: str) -> str:
    return option_label(BARE) if scheme == BARE else scheme


def level_heading(damper: Damper) -> str:
    return tr("Floor" if damper.level_noun == "floor" else "Storey")


def steps_table(title: str, numbers: Mapping[str, float], steps: Sequence[tuple[str, str, Dimension]]) -> Table:
    """A row for each (key, label, dimension) whose key is among the numbers."""
    rows = [(local(label), numbers[key], dimension) for key, label, dimension in steps if key in numbers]
    labels, values, dimensions = zip(*rows, strict=True)
    return Table(title, [Column(tr("Quantity"), labels), Column(tr("Value"), values, dimensions)])


def points_column(places: Sequence[tuple[Damper, int]]) -> list[Column]:
    """For a table with a row for each place of some entries. It is empty unless one of them lies between points."""
    words = [local(damper.points_in_words(place)).removeprefix("from point ") for damper, place in places]  # not shown
    return [Column(tr("Points"), words)] * any(words)


def against_limit(value: float, limit: float, dimension: Dimension, units: UnitSystem) -> str:
    shown = units.text(limit, dimension)
    return tr("within the limit of {limit}" if value <= limit else "OVER the limit of {limit}", limit=shown)


def against_bare(value: float, bare: float, dimension: Dimension, units: UnitSystem) -> str:
    return tr("bare {value} ({change})", value=units.text(bare, dimension), change=change(value, bare))


def change(value: float, reference: float, none: str = "") -> str:
    """Such as "−58 %". `none` takes the place of the words for no change."""
    percent = round(100 * (value / reference - 1)) if reference else 0
    return f"{percent:+} %".replace("-", "−") if percent else none or tr("no change")
