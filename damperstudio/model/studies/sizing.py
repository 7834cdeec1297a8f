"""Finding the size of each device."""

from typing import Annotated, Any, Self

from damperstudio.language import message
from damperstudio.model.dampers import Damper, StoreyDamper
from damperstudio.model.errors import Ref
from damperstudio.model.fields import Choice, Flag, Keys, Number, Numbers, References, borrowed, stiffness_per_borrowed
from damperstudio.model.item import free_name
from damperstudio.model.products import Product, Products
from damperstudio.model.site import neighbours
from damperstudio.model.studies.base import AnyModel, DriftLimit, ModelView
from damperstudio.model.studies.check import CHECK_UNITS, check_unit
from damperstudio.model.studies.suite import SuiteStudy, size_dimension
from damperstudio.model.units import ACCELERATION, FORCE, LENGTH, NUMBER, PERCENT, ROTATION, Dimension

# What can be minimised or limited, beside the total: its words, its dimension, and the key of its limit.
MEASURES: dict[str, tuple[str, Dimension, str]] = {
    "peak_drift": (message("peak drift"), PERCENT, "drift_limit"),
    "drift_sum": (message("sum of drifts"), LENGTH, ""),
    "twist_sum": (message("sum of twists"), ROTATION, ""),
    "force_sum": (message("sum of device forces"), FORCE, ""),
    "acceleration": (message("floor acceleration"), ACCELERATION, "acceleration_limit"),
    "force": (message("device force"), FORCE, "force_limit"),
    "stroke": (message("device stroke"), LENGTH, "stroke_limit"),
    "closing": (message("closing distance"), LENGTH, "gap_limit"),
}
# The objectives that are a price, and so need a limit to be worth paying.
COSTS = ("total", "force_sum", "force", "cost")
# What can be asked of a layout so that it can be built.
LAYOUT_RULES = ("equal_faces", "least_per_storey", "no_gaps")
PRICES = ("price_per_bay", "price_per_type", "price_per_kn")
# A layout that passes a limit by no more than this share is as good as within it, until it is verified.
SEARCH_TOLERANCE = 2e-3
MOST_PLACES = 300
_MINIMISE = Choice(
    "Minimise",
    "The sizing seeks the least of this. Total size is Σ count × size, and cost is at your prices.",
    ("total", "peak_drift", "drift_sum", "twist_sum", "force_sum", "peak_force", "cost"),
)
_METHOD = Choice(
    "Search method",
    "Auto follows gradients, and adds a population search where the response is rough. "
    "Genetic is the published algorithm.",
    ("auto", "gradient", "population", "genetic"),
    rare=True,
)
_FRONT = Choice(
    "Trade-off curve",
    "The best drift is also found for other total sizes, or for other twists.",
    ("none", "size", "twist"),
    rare=True,
)


class SizingStudy(SuiteStudy):
    kind = "sizing"
    title = "Sizing"
    package = "design"
    keeps_best = True
    unused = ("scheme",)
    rare_keys = ("combine", "bounds", "direction", "records")
    result_units = {
        **CHECK_UNITS,
        **dict.fromkeys(("cost", "bays", "count", "devices", "added", "collapses", "type"), "1"),
        **{key: dimension.plain for key, (_, dimension, _) in MEASURES.items()},
        **dict.fromkeys(("peak_drift_ratio", "met", "stopped", "layouts", "excess", "reduction"), "1"),
        "drift": "m",
    }

    dampers: Annotated[
        tuple[str, ...],
        References("Dampers", "These dampers are sized. Others of their scheme stay as they are.", "damper"),
    ]
    minimise: Annotated[str, _MINIMISE] = "total"
    drift_limit: DriftLimit = None
    upper: Annotated[
        float,
        Number(
            "Largest device size",
            "No device is larger than this. Its size is its damping coefficient, or its slip, yield or relief force.",
            borrowed,
            above=0,
        ),
    ]
    total_limit: Annotated[
        float | None,
        Number("Maximum total size", "This limits Σ count × size. Empty means no limit.", borrowed, above=0, rare=True),
    ] = None
    acceleration_limit: Annotated[
        float | None,
        Number(
            "Allowable acceleration",
            "This limits any floor's acceleration, at its centre of mass. Empty means no limit.",
            ACCELERATION,
            above=0,
            rare=True,
        ),
    ] = None
    force_limit: Annotated[
        float | None,
        Number(
            "Allowable device force",
            "This limits the force in one sized device. Empty means no limit.",
            FORCE,
            above=0,
            rare=True,
        ),
    ] = None
    stroke_limit: Annotated[
        float | None,
        Number(
            "Allowable stroke",
            "This limits the stroke of one sized device. Empty means no limit.",
            LENGTH,
            above=0,
            rare=True,
        ),
    ] = None
    gap_limit: Annotated[
        float | None,
        Number(
            "Allowable closing",
            "Neighbouring buildings may come this much closer to each other. Empty means no limit.",
            LENGTH,
            above=0,
            rare=True,
        ),
    ] = None
    brace_ratio: Annotated[
        float | None,
        Number(
            "Brace stiffness / size",
            "Each brace's stiffness is this times its device's size. Empty leaves the braces as they are.",
            stiffness_per_borrowed,
            above=0,
            rare=True,
        ),
    ] = None
    distinct_sizes: Annotated[
        int | None,
        Number(
            "Maximum device types",
            "At most this many different sizes are ordered, usually 3 or 4. Empty means no limit.",
            at_least=1,
            whole=True,
        ),
    ] = None
    catalogue: Annotated[
        tuple[float, ...] | None,
        Numbers("Available sizes", "Only these sizes are chosen. Empty allows any size.", borrowed, above=0, rare=True),
    ] = None
    size_step: Annotated[
        float | None, Number("Size increment", "Every size is a multiple of this.", borrowed, above=0, rare=True)
    ] = None
    products: Annotated[
        tuple[Product, ...] | None,
        Products(
            "Maker's catalogue", "Import a table of the devices on offer, with their force and stroke capacities."
        ),
    ] = None
    reserve: Annotated[
        float,
        Number(
            "Reserve", "Every demand stays this share under its limit, usually 5 %.", PERCENT, at_least=0, at_most=0.5
        ),
    ] = 0.0
    equal_faces: Annotated[
        bool, Flag("Equal opposite faces", "In each storey, bays on opposite sides of the plan get the same device.")
    ] = False
    least_per_storey: Annotated[
        int | None,
        Number(
            "Minimum per storey",
            "Every storey that has candidates gets this many devices along each direction. Empty means no minimum.",
            at_least=1,
            whole=True,
            rare=True,
        ),
    ] = None
    no_gaps: Annotated[
        bool, Flag("No skipped storeys", "A bay has a device only if it has one in each storey below.")
    ] = False
    price_per_bay: Annotated[
        float, Number("Price per bay", "Each occupied bay costs this, for its brace, gussets and finishes.", at_least=0)
    ] = 0.0
    price_per_type: Annotated[
        float, Number("Price per type", "Each type of device costs this, for its prototype tests.", at_least=0)
    ] = 0.0
    price_per_kn: Annotated[
        float,
        Number("Price per kN", "Each kN of each device's force capacity costs this, in the same money.", at_least=0),
    ] = 0.0
    negligible: Annotated[
        float,
        Number(
            "Omit devices below",
            "A device smaller than this share of the largest is left out.",
            PERCENT,
            at_least=0,
            at_most=0.5,
            rare=True,
        ),
    ] = 0.03
    front: Annotated[str, _FRONT] = "none"
    method: Annotated[str, _METHOD] = "auto"
    population: Annotated[
        int,
        Number(
            "Population size",
            "Each generation of the search has this many layouts.",
            at_least=5,
            at_most=1000,
            whole=True,
            rare=True,
        ),
    ] = 40
    generations: Annotated[
        int,
        Number(
            "Generations",
            "The search runs for this many generations.",
            at_least=1,
            at_most=10_000,
            whole=True,
            rare=True,
        ),
    ] = 40
    seed: Annotated[
        int,
        Number("Random seed", "The same seed gives the same design.", at_least=0, below=2**32, whole=True, rare=True),
    ] = 0
    symmetric: Annotated[
        bool,
        Flag(
            "Design as symmetric",
            "The design is made on plans with no eccentricity, and verified on the real ones.",
            rare=True,
        ),
    ] = False

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        damper = next((d for d in model.dampers if isinstance(d, StoreyDamper) and d.present().any()), None)
        if damper is None:
            raise ValueError(message("needs a damper entry to size: add one first"))
        alike = (d for d in model.dampers if (d.scheme, d.kind) == (damper.scheme, damper.kind) and d.present().any())
        to_basis = {"reserve": 0.05, "equal_faces": True, "distinct_sizes": 4, "negligible": 0.2}
        return {
            **(to_basis if model.basis else {"drift_limit": 0.01, **super().starter_keys(model)}),
            "dampers": [d.name for d in alike if size_dimension([d, damper])] or [damper.name],
            "direction": damper.direction,
            "upper": float(f"{10 * damper.each(damper.sized[0]).max():.1g}"),
        }

    def replace(self, **changes: Any) -> Self:
        """One way of giving the sizes on offer takes the place of another."""
        ways = ("catalogue", "size_step", "products")
        return super().replace(**(dict.fromkeys(ways) if any(map(changes.get, ways)) else {}) | changes)

    @property
    def objective(self) -> str:
        """What is minimised: "total", or one of MEASURES."""
        return "force" if self.minimise == "peak_force" else self.minimise

    def uses_basis(self, model: ModelView) -> bool:
        """With a basis, and no records or drift limit of its own, it seeks the cheapest layout that passes."""
        return bool(model.basis) and not (self.records or self.drift_limit) and self.minimise in ("total", "cost")

    def inherited(self, model: ModelView) -> dict[str, Any]:
        return {} if self.uses_basis(model) or self.objective not in COSTS else super().inherited(model)

    def is_discrete(self, model: ModelView) -> bool:
        """Whether it chooses among sizes that can be ordered, under rules of layout, and not among all sizes."""
        asks = any(getattr(self, key) for key in (*LAYOUT_RULES, "size_step", "products", "reserve"))
        return asks or self.minimise == "cost" or self.uses_basis(model)

    def products_in(self, model: ModelView) -> list[tuple[float, Product]]:
        """Each that suits the entries and is no larger than `upper`, after its size in SI. Raises ValueError."""
        entry = self.entries_in(model)[0]
        exponent = entry.each("exponent")[0] if "exponent" in entry.specs() else None
        suited = (each for each in self.products or () if each.exponent in (None, exponent))
        sized = ((each.size_as(entry.size_dimension()), each) for each in suited)
        return [(size, each) for size, each in sized if size <= self.upper * (1 + 1e-9)]

    def adopted(self, model: AnyModel, proposal: ModelView) -> tuple[AnyModel, Ref]:
        """A design to the basis becomes the proposed scheme."""
        if not (model.basis and self.uses_basis(model)):
            return super().adopted(model, proposal)
        scheme = free_name(self.name, model.names("scheme"))
        named = proposal.with_items(damper.replace(name=f"{damper.name} ({scheme})") for damper in proposal.dampers)
        after, added = super().adopted(model, named)
        return after.edited(basis=model.basis.replace(scheme=added.name)), added

    def entries_in(self, model: ModelView) -> list[Damper]:
        return [model.damper(name) for name in self.dampers]

    def dampers_in(self, model: ModelView) -> tuple[Damper, ...]:
        schemes = {damper.scheme for damper in self.entries_in(model)}
        return tuple(damper for damper in model.dampers if damper.scheme in schemes)

    def keys_in(self, model: ModelView) -> Keys:
        entries = self.entries_in(model)
        return {**vars(self), "dimension": size_dimension(entries) or entries[0].size_dimension()}

    def dimension_of(self, measure: str, model: ModelView) -> Dimension:
        if measure == "cost":
            return NUMBER
        return borrowed(self.keys_in(model)) if measure == "total" else MEASURES[measure][1]

    def limits(self) -> dict[str, float]:
        """By measure."""
        return {name: getattr(self, key) for name, (_, _, key) in MEASURES.items() if getattr(self, key, None)}

    def unit_of(self, path: tuple[str, ...], inputs: ModelView) -> str:
        if unit := check_unit(path):
            return unit
        if path[-1] in ("size", "total", "objective"):
            return self.dimension_of(self.objective if path[-1] == "objective" else "total", inputs).plain
        if "buildings" in path or "dampers" in path:
            return super().unit_of((*path[:-1], path[-1].removeprefix("peak_")), inputs)
        if path[-1].endswith("_capacity"):
            return self.result_units[path[-1].removesuffix("_capacity")]
        return self.result_units[path[-1]] if path[-1] in self.result_units else super().unit_of(path, inputs)

    def lacks(self, model: ModelView) -> str | None:
        return (
            self._lack_of_devices(model)
            or self._lack_of_aim(model)
            or self._lack_of_sizes(model)
            or super().lacks(model)
        )

    def _lack_of_devices(self, model: ModelView) -> str | None:
        entries = self.entries_in(model)
        for entry in entries:
            if not isinstance(entry, StoreyDamper):
                return message(
                    'needs dampers in storeys or links; a tuning study designs the tuned mass "{name}"', name=entry.name
                )
            if len(entry.sized) > 1 and not entry.each(entry.sized[0]).any():
                return message(
                    'needs a size for "{name}" in some storey, to keep its {size_key} in proportion to',
                    name=entry.name,
                    size_key=entry.sized[1],
                )
        if len({entry.scheme for entry in entries}) > 1:
            return message("needs dampers that are all of one scheme")
        if size_dimension(entries) is None:
            return message(
                "needs dampers whose sizes have one unit, so that they add up; size each kind or exponent in turn"
            )
        if not 0 < (places := sum(int((entry.each("count") > 0).sum()) for entry in entries)) <= MOST_PLACES:
            return message(
                "needs from 1 to {limit} places with a count above zero, and has {places}",
                limit=MOST_PLACES,
                places=places,
            )
        if self.catalogue and min(self.catalogue) > self.upper:
            return message("needs a catalogue size that is no larger than upper")
        fewest = min(count for entry in entries for count in entry.each("count") if count)
        if self.catalogue and self.total_limit and fewest * min(self.catalogue) > self.total_limit:
            return message("needs a catalogue size that fits within total_limit")
        return None

    def _lack_of_aim(self, model: ModelView) -> str | None:
        if self.minimise == "cost" and not any(getattr(self, key) for key in PRICES):
            return message("needs a price to minimise the cost: give {keys}", keys=", ".join(PRICES))
        if self.objective in COSTS and not (self.limits() or model.basis):
            return message("needs a drift_limit, or another limit to meet: with none, the least is no damper at all")
        if "twist" in (self.minimise.removesuffix("_sum"), self.front) and not any(
            building.is_spatial for building in model.buildings
        ):
            return message("needs a plan or frame building to have any twist")
        if self.gap_limit and not any(neighbours(model.buildings, self.dampers_in(model))):
            return message("needs buildings that face each other, or are linked, for its gap_limit")
        return None

    def _lack_of_sizes(self, model: ModelView) -> str | None:
        if not self.is_discrete(model):
            return None
        if self.minimise not in ("total", "cost") or self.front != "none" or self.symmetric:
            return message(
                'needs minimise = "total" or "cost", with no front and not as if symmetric, '
                "to design to a basis or to take a reserve, products, a size_step or rules of layout"
            )
        if sum(map(bool, (self.catalogue, self.products, self.size_step))) > 1:
            return message("needs just one of catalogue, products and size_step")
        if self.size_step and self.size_step > self.upper:
            return message("needs a size_step that is no larger than upper")
        try:
            if self.products and not self.products_in(model):
                return message("needs a product that has the dampers' exponent and is no larger than upper")
        except ValueError as error:
            return message("needs products of the dampers' kind, but {error}", error=error)
        return None

    def irrelevant_in(self, model: ModelView) -> tuple[str, ...]:
        hidden = super().irrelevant_in(model)
        hidden += PRICES * (self.minimise != "cost")
        if self.is_discrete(model):
            hidden += ("method", "population", "generations", "seed") + ("front",) * (self.front == "none")
            hidden += ("symmetric",) * (not self.symmetric) + ("bounds", "direction", "angle") * self.uses_basis(model)
        hidden += ("equal_faces",) * (not self.equal_faces and not any(b.is_spatial for b in model.buildings))
        hidden += ("population", "generations") * (self.method in ("auto", "gradient"))
        hidden += ("symmetric",) * (not self.symmetric and not any(b.is_spatial for b in model.buildings))
        return hidden + ("gap_limit",) * (not self.gap_limit and len(model.buildings) == 1)
