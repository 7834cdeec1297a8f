"""Puts a file's links into its description, as dampers and springs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from damperstudio.io.buildings.link_laws import REMARK, Law, device_of, remarked
from damperstudio.language import message
from damperstudio.model.imported.description import DamperLink, Description, ModelError, Spring


class Link(NamedTuple):
    name: str
    line: int
    joints: tuple[int, int]
    property: str


def add_links(description: Description, links: Sequence[Link], law_of: Callable[[Link], Law], text: str) -> None:
    """`text` is the whole file, which may have remarks on the properties that we wrote."""
    laws = {link.property.upper(): link for link in reversed(links)}
    by_name = {name: law_of(link) for name, link in laws.items()}
    remarks = {name.upper(): words for name, words in REMARK.findall(text)}
    known = {name: remarked(remarks.get(name, ""), [law, by_name.get(f"{name}S")]) for name, law in by_name.items()}
    # A device of two links is one damper only while each first link still has its second.
    for name, found in known.items():
        first, second = (
            sorted(each.joints for each in links if each.property.upper() == n) for n in (name, f"{name}S")
        )
        known[name] = None if found and found[2] == 2 and first != second else found
    seconds = {f"{name}S" for name, found in known.items() if found and found[2] == 2}
    for link in links:
        name, ends = link.property.upper(), [description.joints[joint].position for joint in link.joints]
        if max(abs(a - b) for a, b in zip(*ends, strict=True)) <= description.tolerance:
            raise ModelError(
                message('link "{link}" has no length, and such links are not supported', link=link.name), link.line
            )
        entry, device, count = known[name] or (link.property, device_of(by_name[name]), 1)
        stiffness = sum(by_name[each].values["KE"] for each in (name, f"{name}S")[:count])
        if device:
            description.dampers.append(DamperLink(link.name, link.line, link.joints, entry, device, stiffness))
        elif name not in seconds:
            description.springs.append(Spring(link.joints, stiffness))
