# PyInstaller's recipe for the program's folder, on any system. packaging/build prepares build/extra and runs it.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

here = Path(SPECPATH)
extra = here.parent / "build" / "extra"

found = Analysis(
    [str(here / "entry.py")],
    # Studies, and pymoo's operators, are loaded by name.
    hiddenimports=collect_submodules("damperstudio") + collect_submodules("pymoo.functions"),
    datas=[
        *collect_data_files("damperstudio", subdir="_data", include_py_files=True),  # the OpenSees template is one
        *collect_data_files("docx"),
        *collect_data_files("pint"),
        *copy_metadata("pint"),
        *copy_metadata("pymoo", recursive=True),
        *((str(font), "damperstudio/_data/resources/fonts") for font in extra.glob("*.ttf")),
    ],
    # numba keys its cache on a kernel's source file, so those are kept as files.
    # python-docx finds its templates by way of docx/parts/.., so that folder must exist.
    module_collection_mode={"damperstudio.engine": "py", "docx.parts": "pyz+py"},
    # readline is under the GPL, and OpenSeesPy may not be passed on. Nothing in the program uses any of these.
    excludes=["readline", "openseespy", "tkinter", "matplotlib", "PIL", "cma", "setuptools", "pytest", "IPython"],
)
# The GTK theme would bring much of GTK with it, and the next are for devices that have no desktop. libstdc++ and
# libgcc_s must be the machine's own, which its graphics drivers were built with.
unwanted = (
    *("libreadline", "libqgtk3", "libgtk", "libatk", "libatspi", "libepoxy", "libcairo", "libgdk", "libpango", "libpixman", "libqtiff"),
    *("libqeglfs", "libqlinuxfb", "libqvnc", "libqvkkhrdisplay", "libQt6EglF"),
    # No picture is read or written in these formats.
    *("libqwebp", "qwebp", "libqpdf", "qpdf"),
    *("libstdc++", "libgcc_s"),
    # Windows 10 has these of its own, and nothing is drawn with OpenGL.
    *("ucrtbase", "api-ms-win-", "bcryptprimitives", "icuuc.dll", "opengl32sw", "qtiff"),
)
for kind in ("binaries", "datas"):
    setattr(found, kind, [entry for entry in getattr(found, kind) if not Path(entry[0]).name.startswith(unwanted)])


def program(name, console):
    icon = str(extra / "damperstudio.ico") if sys.platform == "win32" else None
    return EXE(PYZ(found.pure), found.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)


# On Windows a program either has a console or has none, so the window gets a program of its own.
programs = [program("damperstudio", True), *([program("damperstudio-window", False)] if sys.platform == "win32" else [])]
COLLECT(*programs, found.binaries, found.datas, name="damperstudio", upx=False)
