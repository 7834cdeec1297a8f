"""What a packaged program must hold, and must not. Each build is held to this."""

import platform
import sys
from pathlib import Path

from fonts import HANGUL
from launch import ROOT

# What under_wine.py borrows or makes. Windows has its own, and a copy in the program would be used in its place.
OF_THE_SYSTEM = ("ucrtbase.dll", "bcryptprimitives.dll", "icuuc.dll")
_LICENSED = ("PySide6", "python-docx", "polib", "shapely", "lxml", "SIL OPEN FONT LICENSE", "GNU LESSER GENERAL PUBLIC")
_EMBEDDED = ("HarfBuzz", "libaec", "The text of Unicode-3.0")


def faults(program: Path) -> list[str]:
    inside, data = program / "_internal", program / "_internal/damperstudio/_data"
    wanted = [
        data / path.relative_to(ROOT)
        for folder in ("resources", "projects", "docs")
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    ]
    wanted += [data / "resources/fonts" / name for name in HANGUL]
    wanted += [inside / "docx" / name for name in ("templates/default.docx", "templates/default-footer.xml", "parts")]
    wanted.append(inside / "PySide6" / ("" if sys.platform == "win32" else "Qt") / "translations/qtbase_ko.qm")
    found = [f"{path.relative_to(program)} is missing" for path in wanted if not path.exists()]
    found += [f"{path.name} is the system's" for path in inside.rglob("*") if path.name.lower() in OF_THE_SYSTEM]
    if platform.machine().lower() in ("x86_64", "amd64"):
        compiled = {path.parent.name for path in data.glob("resources/kernels/*/*/complete")}
        found += [f"no solvers are compiled for {level}" for level in ("x86-64", "x86-64-v3") if level not in compiled]
    licences = (program / "THIRD-PARTY-LICENCES.txt").read_text(encoding="utf-8")
    return found + [f"the licences leave out {name}" for name in _LICENSED + _EMBEDDED if name not in licences]
