"""Finding the size of each device."""

from typing import Annotated, Any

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
    "peak_drift": ("peak drift", PERCENT, "drift_limit"),
    "drift_sum": ("sum of drifts", LENGTH, ""),
    "twist_sum": ("sum of twists", ROTATION, ""),
    "force_sum": ("sum of device forces", FORCE, ""),
    "acceleration": ("floor acceleration", ACCELERATION, "acceleration_limit"),
    "force": ("device force", FORCE, "force_limit"),
    "stroke": ("device stroke", LENGTH, "stroke_limit"),
    "closing": ("closing distance", LENGTH, "gap_limit"),
}
# The objectives that are a price, and so need a limit to be worth paying.
COSTS = ("total", "force_sum", "force", "cost")
# What can be asked of a layout so that it can be built.
LAYOUT_RULES = ("equal_faces", "least_per_storey", "no_gaps")
PRICES = ("price_per_bay", "price_per_type", "price_per_kn")
# A layout that passes a limit by no more than this share is as good as within it, until it is verified.
SEARCH_TOLERANCE = 2e-3
_MOST_DEVICES = 300
_MINIMISE = Choice(
    "Minimise",
    "The total size, the worst drift, the sum of drifts or of twists, the sum or the largest of the device forces, "
    "or the cost at your prices.",
    ("total", "peak_drift", "drift_sum", "twist_sum", "force_sum", "peak_force", "cost"),
)
_METHOD = Choice(
    "Method",
    "Auto follows gradients, and adds a population where the response is rough. Genetic is the paper's.",
    ("auto", "gradient", "population", "genetic"),
)
_FRONT = Choice(
    "Trade-off", "Also find the best drift for other totals, or for other twists.", ("none", "size", "twist")
)


class SizingStudy(SuiteStudy):
    kind = "sizing"
    title = "Sizing"
    package = "design"
    keeps_best = True
    unused = ("scheme",)
    result_units = {
        **CHECK_UNITS,
        **dict.fromkeys(("cost", "bays", "count", "devices", "added", "collapses", "type"), "1"),
        **{key: dimension.plain for key, (_, dimension, _) in MEASURES.items()},
        **dict.fromkeys(("peak_drift_ratio", "met", "stopped", "layouts", "excess", "reduction"), "1"),
        "drift": "m",
    }

    dampers: Annotated[
        tuple[str, ...],
        References("Dampers", "The entries to size. Others of their scheme stay as they are.", "damper"),
    ]
    minimise: Annotated[str, _MINIMISE] = "total"
    drift_limit: DriftLimit = None
    upper: Annotated[float, Number("Largest size", "Of one device.", borrowed, above=0)]
    total_limit: Annotated[float | None, Number("Budget", "The most for Σ count × size.", borrowed, above=0)] = None
    acceleration_limit: Annotated[
        float | None, Number("Acceleration limit", "Of any floor, at its mass centre.", ACCELERATION, above=0)
    ] = None
    force_limit: Annotated[float | None, Number("Force limit", "Of one sized device.", FORCE, above=0)] = None
    stroke_limit: Annotated[float | None, Number("Stroke limit", "Of one sized device.", LENGTH, above=0)] = None
    gap_limit: Annotated[
        float | None, Number("Gap limit", "How far neighbouring buildings may close.", LENGTH, above=0)
    ] = None
    brace_ratio: Annotated[
        float | None,
        Number(
            "Brace ratio",
            "Each brace's stiffness, over its device's size. Empty leaves the braces as they are.",
            stiffness_per_borrowed,
            above=0,
        ),
    ] = None
    distinct_sizes: Annotated[
        int | None, Number("Most sizes", "How many different sizes to order.", at_least=1, whole=True)
    ] = None
    catalogue: Annotated[
        tuple[float, ...] | None, Numbers("Catalogue", "The only sizes on offer.", borrowed, above=0)
    ] = None
    size_step: Annotated[
        float | None, Number("Sizes in steps of", "Every size is a multiple of this.", borrowed, above=0)
    ] = None
    products: Annotated[
        tuple[Product, ...] | None,
        Products("Maker's catalogue", "A table of the devices on offer, with their force and stroke capacities."),
    ] = None
    reserve: Annotated[
        float, Number("Reserve", "Every demand stays this far under its limit.", PERCENT, at_least=0, at_most=0.5)
    ] = 0.0
    equal_faces: Annotated[
        bool, Flag("Equal opposite faces", "In each storey, bays on opposite sides of the plan get the same device.")
    ] = False
    least_per_storey: Annotated[
        int | None,
        Number(
            "Least in a storey",
            "Devices along each direction, in every storey that has candidates.",
            at_least=1,
            whole=True,
        ),
    ] = None
    no_gaps: Annotated[bool, Flag("No gaps", "A bay has a device only if it has one in each storey below.")] = False
    price_per_bay: Annotated[
        float, Number("Price of a bay", "For each that is occupied: its brace, gussets and finishes.", at_least=0)
    ] = 0.0
    price_per_type: Annotated[float, Number("Price of a type", "For each: its prototype tests.", at_least=0)] = 0.0
    price_per_kn: Annotated[
        float, Number("Price of a kN", "For each kN of each device's force capacity, in the same money.", at_least=0)
    ] = 0.0
    negligible: Annotated[
        float, Number("Drop below", "This share of the largest device.", PERCENT, at_least=0, at_most=0.5)
    ] = 0.03
    front: Annotated[str, _FRONT] = "none"
    method: Annotated[str, _METHOD] = "auto"
    population: Annotated[
        int, Number("Population", "Layouts in a generation.", at_least=5, at_most=1000, whole=True)
    ] = 40
    generations: Annotated[int, Number("Generations", "How many.", at_least=1, at_most=10_000, whole=True)] = 40
    seed: Annotated[
        int, Number("Seed", "The same seed gives the same design.", at_least=0, below=2**32, whole=True)
    ] = 0
    symmetric: Annotated[
        bool, Flag("As if symmetric", "Design on plans with no eccentricity, and verify on the real ones.")
    ] = False

    @classmethod
    def starter_keys(cls, model: ModelView) -> dict[str, Any]:
        damper = next((d for d in model.dampers if isinstance(d, StoreyDamper) and d.present().any()), None)
        if damper is None:
            raise ValueError("needs a damper entry to size: add one first")
        alike = (d for d in model.dampers if (d.scheme, d.kind) == (damper.scheme, damper.kind) and d.present().any())
        to_basis = {"reserve": 0.05, "equal_faces": True, "distinct_sizes": 4, "negligible": 0.2}
        return {
            **(to_basis if model.basis else {"drift_limit": 0.01, **super().starter_keys(model)}),
            "dampers": [d.name for d in alike if size_dimension([d, damper])] or [damper.name],
            "direction": damper.direction,
            "upper": float(f"{10 * damper.each(damper.sized[0]).max():.1g}"),
        }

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
                return f'needs dampers in storeys or links; a tuning study designs the tuned mass "{entry.name}"'
            if len(entry.sized) > 1 and not entry.each(entry.sized[0]).any():
                return f'needs a size for "{entry.name}" in some storey, to keep its {entry.sized[1]} in proportion to'
        if len({entry.scheme for entry in entries}) > 1:
            return "needs dampers that are all of one scheme"
        if size_dimension(entries) is None:
            return "needs dampers whose sizes have one unit, so that they add up; size each kind or exponent in turn"
        if not 0 < (places := sum(int((entry.each("count") > 0).sum()) for entry in entries)) <= _MOST_DEVICES:
            return f"needs from 1 to {_MOST_DEVICES} places with a count above zero, and has {places}"
        if self.catalogue and min(self.catalogue) > self.upper:
            return "needs a catalogue size that is no larger than upper"
        fewest = min(count for entry in entries for count in entry.each("count") if count)
        if self.catalogue and self.total_limit and fewest * min(self.catalogue) > self.total_limit:
            return "needs a catalogue size that fits within total_limit"
        return None

    def _lack_of_aim(self, model: ModelView) -> str | None:
        if self.minimise == "cost" and not any(getattr(self, key) for key in PRICES):
            return f"needs a price to minimise the cost: give {', '.join(PRICES)}"
        if self.objective in COSTS and not (self.limits() or model.basis):
            return "needs a drift_limit, or another limit to meet: with none, the least is no damper at all"
        if "twist" in (self.minimise.removesuffix("_sum"), self.front) and not any(
            building.is_spatial for building in model.buildings
        ):
            return "needs a plan or frame building to have any twist"
        if self.gap_limit and not any(neighbours(model.buildings, self.dampers_in(model))):
            return "needs buildings that face each other, or are linked, for its gap_limit"
        return None

    def _lack_of_sizes(self, model: ModelView) -> str | None:
        if not self.is_discrete(model):
            return None
        if self.minimise not in ("total", "cost") or self.front != "none" or self.symmetric:
            return (
                'needs minimise = "total" or "cost", with no front and not as if symmetric, to design to a basis or to '
                "take a reserve, products, a size_step or rules of layout"
            )
        if sum(map(bool, (self.catalogue, self.products, self.size_step))) > 1:
            return "needs just one of catalogue, products and size_step"
        if self.size_step and self.size_step > self.upper:
            return "needs a size_step that is no larger than upper"
        try:
            if self.products and not self.products_in(model):
                return "needs a product that has the dampers' exponent and is no larger than upper"
        except ValueError as error:
            return f"needs products of the dampers' kind, but {error}"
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
