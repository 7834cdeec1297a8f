"""The mass source, P-delta and loads of an ETABS model."""

from collections.abc import Mapping

from damperstudio.io.buildings.conventions import downward_share
from damperstudio.io.buildings.entries import FORCE, PER_AREA, PER_LENGTH, Entry, Omissions
from damperstudio.io.buildings.etabs_text import EtabsText
from damperstudio.io.buildings.labels import not_defined
from damperstudio.language import message
from damperstudio.model.imported.description import Area, Description, LineLoad, MassSource, Member


def read_options(text: EtabsText, description: Description, omissions: Omissions) -> None:
    """The load patterns, the mass source, and the modal case with its P-delta."""
    cases = text.by_name("LOADCASE", "load_case")
    patterns = text.by_name("LOADPATTERN", "load_pattern") or {n: e for n, e in cases.items() if "SELFWEIGHT" in e}
    description.self_weight = {name: entry.number("SELFWEIGHT", default=0.0) for name, entry in patterns.items()}
    description.mass_source = _mass_source(text, patterns, omissions)
    modal = next((entry for entry in cases.values() if entry.word("TYPE", "").startswith("MODAL")), None)
    description.modes = int(
        modal.size("MAXMODES", default=12) if modal else text.options("DYNAMICS").size("MODES", default=12)
    )
    start, options = modal.word("INITCOND", "PRESET") if modal else "PRESET", text.options("PDELTA")
    method = options.word("METHOD", "NONE")
    if start in cases:
        rows = [row for (name,), row in text.each("LOADCASE", "load_case") if name.upper() == start]
        if any(key.startswith("GEO") and "DELTA" in row.word(key) for row in rows for key in row.values):
            description.p_delta = _factors(rows, "LOADPAT", "SF", patterns)
        omissions.add(
            message("The modal case starts from the case {start}, of which only any P-delta is kept", start=start),
            cases[start].line,
        )
    elif method != "NONE" and start != "PRESET":
        omissions.add(message("P-delta is left out, because the modal case does not start from it"), options.line)
    elif method == "ITERATIVE":
        description.p_delta = _factors(
            [row for _, row in text.each("PDELTA", "P-delta", 0)], "LOAD", "FACTOR", patterns
        )
    elif method != "NONE":
        description.p_delta_from_mass = True


def _factors(rows: list[Entry], name: str, factor: str, patterns: Mapping[str, Entry]) -> dict[str, float]:
    found: dict[str, float] = {}
    for row in (row for row in rows if name in row):
        if row.word(name) not in patterns:
            raise row.error(not_defined("load_pattern", row.text(name)))
        found[row.word(name)] = found.get(row.word(name), 0.0) + row.number(factor)
    return found


def _mass_source(text: EtabsText, patterns: Mapping[str, Entry], omissions: Omissions) -> MassSource:
    if sources := list(text.by_name("MASSSOURCE", "mass_source").values()):
        entry, rows = next((each for each in sources if each.flag("ISDEFAULT")), sources[0]), []
        for record in text.all("MASSSOURCELOAD"):
            name, *rest = record.raw_words
            if name.strip('"').upper() == entry.word("NAME"):
                keyed = record._replace(
                    text=" ".join(f"{k} {w}" for k, w in zip(("LOAD", "FACTOR"), rest, strict=False))
                )
                rows.append(text.entry(keyed, message("mass source"), 0)[1])
        for other in (each for each in sources if each is not entry):
            omissions.add(message("The {thing} is not the default one, and is not used", thing=other.label), other.line)
        if entry.flag("INCLUDEMOVE"):
            omissions.add(message("The mass is not moved, as the mass source asks"), entry.line)
    else:
        entry, rows = (
            text.options("MASSOPTIONS"),
            [row for _, row in text.each("MASSOPTIONS", message("mass source"), 0)],
        )
        if not rows:
            omissions.add(message("The file has no mass source, so the elements' own mass and the added mass are used"))
    source = entry.word("SOURCE", "MASS")
    own, loads = source != "LOADS", source != "MASS"
    return MassSource(
        elements=entry.flag("INCLUDEELEMENTS", own),
        added=entry.flag("INCLUDEADDEDMASS", own),
        patterns=_factors(rows, "LOAD", "FACTOR", patterns) if entry.flag("INCLUDELOADS", loads) else {},
        vertical=entry.flag("INCLUDEVERTICALMASS", not entry.flag("LATERALONLY", True)),
        lateral=entry.flag("INCLUDELATERALMASS", True),
        lumped_at_levels=entry.flag("LUMPATSTORIES", entry.flag("STORYLEVELONLY", True)),
    )


def add_line_load(description: Description, member: Member, entry: Entry, omissions: Omissions) -> None:
    kind, pattern = entry.word("TYPE"), entry.word("LC")
    if not kind.endswith("F"):
        omissions.add(message("Moments and temperatures on members are left out"), entry.line)
        return
    share = downward_share(description, member, entry)
    if kind == "UNIFF":
        load = share * entry.number("FVAL", PER_LENGTH)
        member.loads.append(LineLoad(pattern, 0.0, 1.0, load, load))
    elif kind == "TRAPF":
        ends = (share * entry.number(key, PER_LENGTH) for key in ("FSTART", "FEND"))
        member.loads.append(LineLoad(pattern, entry.size("RDSTART"), entry.size("RDEND"), *ends))
    elif kind == "POINTF":
        force = share * entry.number("FVAL", FORCE)
        member.loads.append(LineLoad.at_a_point(pattern, entry.size("RDIST"), force / description.length_of(member)))
    else:
        raise entry.error(message('has the type "{kind}", which is not supported', kind=kind), "TYPE")


def add_area_load(description: Description, area: Area, entry: Entry, sets: Mapping[str, list[Entry]]) -> None:
    if entry.word("TYPE") == "UNIFLOADSET":
        if entry.word("SET") not in sets:
            raise entry.error(not_defined("load_set", entry.text("SET")))
        area.loads += [
            (row.word("LOADPAT"), row.number("VALUE", PER_AREA)) for row in sets[entry.word("SET")] if row.values
        ]
    elif entry.word("TYPE") == "UNIFF":
        area.loads.append((entry.word("LC"), downward_share(description, area, entry) * entry.number("FVAL", PER_AREA)))
    elif not entry.word("TYPE").startswith("TEMP"):
        raise entry.error(message('has the type "{kind}", which is not supported', kind=entry.text("TYPE")), "TYPE")
