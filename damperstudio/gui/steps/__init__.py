"""The seven steps from a building to its calculation package. docs/tutorial.md walks through them."""
