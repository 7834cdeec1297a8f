"""The fonts that the packaged program brings, for a machine that has none, or none for Hangul."""

import sys
from pathlib import Path

from downloads import HANGUL_FONTS

HANGUL = ("NanumGothic.ttf", "NanumGothicBold.ttf")
_DEBIAN = ("dejavu/DejaVuSans.ttf", "dejavu/DejaVuSans-Bold.ttf", *(f"nanum/{name}" for name in HANGUL))


def fonts(downloads: Path) -> list[Path]:
    if sys.platform == "linux":
        return [Path("/usr/share/fonts/truetype", name) for name in _DEBIAN]
    with HANGUL_FONTS.open(downloads) as archive:
        return [Path(archive.extract(f"koreanize_matplotlib/fonts/{name}", downloads)) for name in HANGUL]
