"""ETABS and SAP2000 text models: reading them onto one description, and writing dampers back as links."""

import re
import threading
from collections.abc import Mapping
from pathlib import Path

from damperstudio.engine.control import Control
from damperstudio.io.buildings.conventions import UnknownSections
from damperstudio.io.buildings.etabs import read_etabs
from damperstudio.io.buildings.etabs_text import is_etabs
from damperstudio.io.buildings.sap import read_sap
from damperstudio.io.buildings.sap_tables import is_sap
from damperstudio.io.files import file_item, read_bytes
from damperstudio.io.text import decode
from damperstudio.language import message
from damperstudio.model.errors import InputError, MissingSections
from damperstudio.model.fields import MAX_STOREYS
from damperstudio.model.imported.description import Description, ModelError
from damperstudio.model.imported.source import ModelFile

MOST_BYTES = 30_000_000
_MOST_MEMBERS = 50_000
_KEPT = 3

_read: dict[tuple[bytes, tuple[tuple[str, str], ...]], ModelFile] = {}
_reading = threading.Lock()


def read_model_file(path: Path, sections: Mapping[str, str], control: Control | None = None) -> ModelFile:
    """`sections` gives the shape that stands for any of the file's sections, by name."""
    if path.suffix.lower() in (".edb", ".sdb"):
        raise InputError(
            file_item(path), message("is in the vendor's own binary format; export the model as text, .e2k or .s2k")
        )
    return model_file_from(read_bytes(path, MOST_BYTES), file_item(path), sections, control)


def model_file_from(data: bytes, item: str, sections: Mapping[str, str], control: Control | None = None) -> ModelFile:
    """Reads and solves a file's bytes. The last few are kept. `item` names the file in an InputError."""
    from damperstudio.engine.structures.imported.solution import solution_of
    from damperstudio.engine.structures.imported.structure import summary_of

    key, control = (data, tuple(sorted(sections.items()))), control or Control()
    with _reading:
        if key not in _read:
            control.announce(message("Reading the model"))
            description = describe(data, item, sections)
            try:
                _read[key] = ModelFile(data, description, summary_of(solution_of(description, control)))
            except ModelError as error:
                raise InputError(item, str(error)) from None
            while len(_read) > _KEPT:
                del _read[next(iter(_read))]
        return _read[key]


def describe(data: bytes, item: str, sections: Mapping[str, str]) -> Description:
    """It goes by what the file holds, and not by its ending."""
    text = decode(data, item)
    try:
        if is_sap(text):
            description = read_sap(text, sections)
        elif is_etabs(text):
            description = read_etabs(text, sections)
        elif re.search(r"(?im)^\s*SYSTEM\s*$", text[:10_000]):
            raise ModelError(
                message("is in the format of SAP2000 version 7 or older; open it in a later one, and export it again")
            )
        else:
            raise ModelError(message("is not in the text format of ETABS (.e2k, .$et) or of SAP2000 (.s2k, .$2k)"))
    except UnknownSections as error:
        raise MissingSections(item, str(error), error.names) from None
    except ModelError as error:
        raise InputError(item, str(error)) from None
    if (count := len(description.members) + len(description.areas)) > _MOST_MEMBERS:
        raise InputError(
            item, message("has {count} members and areas, and the limit is {most}", count=count, most=_MOST_MEMBERS)
        )
    if (count := len(description.elevations) - 1) > MAX_STOREYS:
        raise InputError(item, message("has {count} storeys, and the limit is {most}", count=count, most=MAX_STOREYS))
    return description
