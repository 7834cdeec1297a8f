"""What messages call the objects of a file, such as 'section "C1"'."""

from damperstudio.language import message

# Templates, by the noun that the readers know each kind of object by.
_LABELS = {
    "area": message('area "{name}"'),
    "area_load": message('the load on area "{name}"'),
    "beam": message('beam "{name}"'),
    "brace": message('brace "{name}"'),
    "column": message('column "{name}"'),
    "constraint": message('constraint "{name}"'),
    "diaphragm": message('diaphragm "{name}"'),
    "floor": message('floor "{name}"'),
    "frame": message('frame "{name}"'),
    "grid_line": message('grid line "{name}"'),
    "grid_system": message('grid system "{name}"'),
    "joint": message('joint "{name}"'),
    "line": message('line "{name}"'),
    "line_load": message('the load on line "{name}"'),
    "link": message('link "{name}"'),
    "link_property": message('link property "{name}"'),
    "load_case": message('load case "{name}"'),
    "load_pattern": message('load pattern "{name}"'),
    "load_set": message('load set "{name}"'),
    "mass_source": message('mass source "{name}"'),
    "material": message('material "{name}"'),
    "object": message('object "{name}"'),
    "point": message('point "{name}"'),
    "point_load": message('the load on point "{name}"'),
    "section": message('section "{name}"'),
    "spring": message('spring "{name}"'),
    "storey": message('storey "{name}"'),
    "wall": message('wall "{name}"'),
}
_UNUSED_KEYS = {
    "area": message("The key {key} of areas is not used"),
    "area_section": message("The key {key} of slabs and walls is not used"),
    "frame": message("The key {key} of frames is not used"),
    "frame_section": message("The key {key} of frame sections is not used"),
    "line": message("The key {key} of lines is not used"),
    "link_property": message("The key {key} of link properties is not used"),
    "point": message("The key {key} of points is not used"),
}


def label_of(noun: str, name: str, storey: str | None = None) -> str:
    """A noun that is not known is the file's own word, and is kept."""
    label = message(_LABELS[noun].template, name=name) if noun in _LABELS else f'{noun} "{name}"'
    return label if storey is None else at_storey(label, storey)


def at_storey(thing: str, storey: str) -> str:
    return message("{thing} at {storey}", thing=thing, storey=storey)


def not_defined(noun: str, name: str) -> str:
    return message("names the {thing}, which the file does not define", thing=label_of(noun, name))


def unused_key(noun: str, key: str) -> str:
    return message(_UNUSED_KEYS[noun].template, key=key)
