"""A maker's catalogue: the devices on offer, each with its size and what it can take."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from damperstudio.language import message
from damperstudio.model.fields import Keys, Number, Spec, Text, borrowed
from damperstudio.model.item import Part, build_kind
from damperstudio.model.units import FORCE, LENGTH, VELOCITY, Dimension

MOST_PRODUCTS = 500


class Product(Part):
    """Its `size` keeps any unit that it was given in, until it is known which kind of damper it is for."""

    title = "Product"

    name: Annotated[str, Text("Model", "This is the maker's name for the product.")]
    size: Annotated[
        float | str,
        Number("Size", "This is its damping coefficient, or its slip, yield or relief force.", borrowed, above=0),
    ]
    exponent: Annotated[
        float | None,
        Number("Velocity exponent, α", "This is for a viscous damper. Empty suits any exponent.", above=0, at_most=2),
    ] = None
    force_capacity: Annotated[float | None, Number("Force capacity", "This is its rated force.", FORCE, above=0)] = None
    stroke_capacity: Annotated[
        float | None, Number("Stroke capacity", "This is its rated stroke, each way from rest.", LENGTH, above=0)
    ] = None
    velocity_capacity: Annotated[
        float | None, Number("Velocity capacity", "This is its rated velocity.", VELOCITY, above=0)
    ] = None

    def size_as(self, dimension: Dimension) -> float:
        """In SI. Raises ValueError if its unit is of another dimension."""
        try:
            return float(self.specs()["size"].read(self.size, {"dimension": dimension}))
        except ValueError as error:
            raise ValueError(message('product "{name}": size {error}', name=self.name, error=error)) from None


@dataclass(frozen=True)
class Products(Spec):
    """A key whose value is a list of products. A model file may name a table to read them from."""

    def read(self, value: Any, keys: Keys) -> Any:
        if isinstance(value, Mapping) or not isinstance(value, list | tuple) or not 0 < len(value) <= MOST_PRODUCTS:
            raise ValueError(
                message("must be a list of 1 to {limit} tables, or a table with a file", limit=MOST_PRODUCTS)
            )
        products = []
        for number, entry in enumerate(value, start=1):
            try:
                products.append(build_kind((Product,), entry))
            except ValueError as error:
                raise ValueError(message("number {number}: {error}", number=number, error=error)) from None
        return tuple(products)
