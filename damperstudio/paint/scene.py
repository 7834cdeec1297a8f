"""Paints a scene with any QPainter: on the screen, or into a picture."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from damperstudio.model.errors import Ref
from damperstudio.paint.camera import Camera, polygon
from damperstudio.paint.colours import Theme
from damperstudio.paint.scene_labels import Lettering, Spot
from damperstudio.paint.scene_looks import band_colour, faded, hatch, is_dark, is_over, mixed, paint_symbol
from damperstudio.paint.scene_sight import Sight
from damperstudio.report.scene_values import Demands, Sizes
from damperstudio.report.shapes import Lines, Member, Scene, Solid

# With more members than this, none is wider than a pixel, which is many times quicker to draw.
_MOST_THICK_LINES = 700
_MOST_THICK_DEVICES = 100
_ROLES = ("faint", "wall", "beam", "floor", "column")  # in the order of painting
_LAYERS = 10_000  # for each building: more than it has storeys


def paint_scene(
    painter: QPainter,
    scene: Scene,
    camera: Camera,
    colours: Theme,
    devices: QColor,
    selection: Ref | None = None,
    *,
    sizes: Sizes | None = None,
    demands: Demands | None = None,
    under_devices: Callable[[Sight], None] | None = None,
) -> None:
    """`under_devices` paints whatever goes over the structure, and under the devices and the labels."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if demands and not any((demands.bands(each.building, each.storeys) >= 0).any() for each in scene.lines):
        demands = None
    sight, lettering = Sight(scene, camera), Lettering(painter, scene, camera, colours)
    # Among the colours of the demands, a scheme's own would be taken for one of them.
    devices = QColor(colours.text) if demands else devices
    structure = _Structure(painter, scene, camera, colours, demands, selection)
    lettering.grid_lines()
    structure.paint(sight)
    if under_devices:
        under_devices(sight)
    spots = _paint_devices(painter, scene, camera, sight, QPen(devices, structure.weight), selection)
    for hinges in scene.hinges:
        hidden, width = sight.hidden(hinges), max(7 * structure.weight, 3)
        for own, alpha, share in ((hidden, 70, 0.6), (~hidden, 255, 1)):
            painter.setPen(QPen(faded(colours.error, alpha), share * width, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(camera.polygon(hinges[own]))
    lettering.key(sizes or Sizes(), devices, demands)
    lettering.labels(sight, spots, sizes or Sizes(), demands, selection)


class _Structure:
    """Paints each building from the ground up, a storey at a time, so that near faces cover what is behind them."""

    def __init__(
        self,
        painter: QPainter,
        scene: Scene,
        camera: Camera,
        colours: Theme,
        demands: Demands | None,
        selection: Ref | None,
    ) -> None:
        self.painter, self.scene, self.camera, self.colours, self.demands = painter, scene, camera, colours, demands
        self.names = list(dict.fromkeys(each.building for each in scene.lines))
        is_chosen = selection is not None and selection.table == "building" and len(self.names) > 1
        self.chosen = selection.name if selection and is_chosen else None
        storey_pixels = scene.storey_height * float(np.linalg.norm(camera.matrix[0]))
        self.weight = 1.0 if scene.is_plan else min(max(storey_pixels / 22, 0.3), 1.0)
        self.is_many = sum(len(each.points) for each in scene.lines) > _MOST_THICK_LINES
        self._pens: dict[tuple[str, int], QPen] = {}

    def paint(self, sight: Sight) -> None:
        scene = self.scene
        first = {name: k * _LAYERS for k, name in enumerate(sight.far_to_near(self.names))}
        solid_layers = np.array([first[solid.building] + solid.storey for solid in scene.solids], int)
        is_layered = bool(scene.solids)
        # By layer, and by whether it comes before that layer's solids (0), is one of them (1), or comes after (2).
        jobs: dict[tuple[int, int], list[Callable[[], None]]] = defaultdict(list)
        if self.demands and scene.is_elevation:
            self._tint_panels(self.demands)
        layers = np.array([(first[each.building] + each.storey) * is_layered for each in scene.members], int)
        middles = np.array([each.points.mean(axis=0) for each in scene.members]).reshape(-1, 3)
        for member, layer, behind in zip(
            scene.members, layers.tolist(), sight.behind(middles, layers, solid_layers).tolist(), strict=True
        ):
            jobs[layer, 0 if behind else 2].append(partial(self._member, member))
        for lines in sorted(scene.lines, key=lambda each: _ROLES.index(each.role)):
            pixels = self.camera.pixels(lines.points)
            seen = self.camera.sees(pixels)
            points, storeys = lines.points[seen], lines.storeys[seen]
            # What lies on a floor goes with the storey above, whose faces stand on it.
            layers = (first[lines.building] + storeys + (np.ptp(points[..., 2], axis=1) < 0.01)) * is_layered
            turns = 2 * ~sight.behind(points.mean(axis=1), layers, solid_layers)
            groups: dict[tuple[int, int, int], list[QLineF]] = defaultdict(list)
            keys = zip(layers.tolist(), turns.tolist(), self._bands(lines, points, storeys).tolist(), strict=True)
            for key, ends in zip(keys, pixels[seen].reshape(-1, 4).tolist(), strict=True):
                groups[key].append(QLineF(*ends))
            for (layer, turn, band), own in sorted(groups.items()):
                jobs[layer, turn].append(partial(self._lines, own, lines.role, band))
        for layer, job in zip(solid_layers.tolist(), self._solids(sight), strict=True):
            jobs[layer, 1].append(job)
        for place in sorted(jobs):
            for job in jobs[place]:
                job()

    def _bands(self, lines: Lines, points: np.ndarray, storeys: np.ndarray) -> np.ndarray:
        if not self.demands or lines.role in ("faint", "wall"):
            return np.full(len(storeys), -1)
        spread = np.abs(points[:, 1] - points[:, 0])
        is_column = spread[:, :2].sum(axis=1) < spread[:, 2] / 2
        return self.demands.bands(lines.building, storeys * (is_column | self.demands.has_limit))

    def _pen(self, role: str, band: int) -> QPen:
        if (role, band) not in self._pens:
            colours, weight = self.colours, self.weight
            colour, width = {
                "column": (mixed(colours.text, colours.muted, 0.6), 1.4 * max(weight, 0.7)),
                "floor": (mixed(colours.text, colours.muted, 0.6), max(1.8 * weight, 0.8)),
                "beam": (QColor(colours.muted), 1.0 if weight > 0.6 else 0.7),
                "wall": (faded(colours.muted, 150), 4.5),
                "faint": (mixed(colours.rule, colours.muted, 0.15), 0.8),
            }[role]
            if self.demands and band >= 0:
                colour = band_colour(self.demands, band, colours)
                width = (3.2 if is_over(self.demands, band) or not self.demands.has_limit else 2) * max(weight, 0.6)
            elif self.demands:
                colour = mixed(colour, colours.base, 0.5)
            self._pens[role, band] = QPen(colour, min(width, 1) if self.is_many else width)
        return self._pens[role, band]

    def _lines(self, lines: list[QLineF], role: str, band: int) -> None:
        pen = self._pen(role, band)
        self.painter.setPen(pen)
        self.painter.drawLines(lines)
        if role == "column" and self.scene.is_plan:
            for line in (line for line in lines if line.length() < 1):
                self.painter.fillRect(QRectF(line.x1() - 2.5, line.y1() - 2.5, 5, 5), pen.color())

    def _member(self, member: Member) -> None:
        painter, colours, shape = self.painter, self.colours, self.camera.polygon(member.points)
        if member.role == "wall":
            painter.setPen(QPen(faded(colours.muted, 130), 4 if self.scene.is_plan else 0.6))
            painter.setBrush(faded(colours.muted, 30))
            painter.drawPolygon(shape)
        else:
            painter.setPen(QPen(QColor(colours.muted), 3) if member.role == "ground" else self._pen("faint", -1))
            painter.drawPolyline(shape)

    def _tint_panels(self, demands: Demands) -> None:
        for panel in self.scene.panels if demands.has_limit else ():
            if (band := int(demands.bands(panel.building, np.array([panel.storey]))[0])) >= 0:
                shape, colour = self.camera.polygon(panel.points), band_colour(demands, band, self.colours)
                self.painter.setPen(Qt.PenStyle.NoPen)
                self.painter.setBrush(faded(colour, 60 if is_over(demands, band) else 36))
                self.painter.drawPolygon(shape)
                if is_over(demands, band):
                    hatch(self.painter, shape, faded(colour, 130))

    def _solids(self, sight: Sight) -> list[Callable[[], None]]:
        pixels, facing = self.camera.pixels(sight.faces), sight.facing
        near = np.flatnonzero((facing > 0) & self.camera.sees(pixels))
        near = near[np.argsort(sight.faces[near, :, :2].mean(axis=1) @ sight.towards)]
        # The light comes from the left, so that faces at an angle differ.
        shades = np.round(3 + 6 * (pixels[:, 0, 1] > pixels[:, 1, 1]) * np.sqrt(1 - facing.clip(-1, 1) ** 2)) / 40
        faces: list[list[tuple[QPolygonF, float]]] = [[] for _ in self.scene.solids]
        for owner, corners, shade in zip(
            *(each[near].tolist() for each in (sight.owners, pixels, shades)), strict=True
        ):
            faces[owner].append((polygon(corners), shade))
        return [partial(self._solid, solid, own) for solid, own in zip(self.scene.solids, faces, strict=True)]

    def _solid(self, solid: Solid, faces: list[tuple[QPolygonF, float]]) -> None:
        """Without smoothed edges, which would leave seams between the faces."""
        painter, colours, demands, dark = self.painter, self.colours, self.demands, is_dark(self.colours)
        band = int(demands.bands(solid.building, np.array([solid.storey]))[0]) if demands else -1
        side = top = mixed(colours.base, colours.muted, 0.22 if dark else 0.02)
        if solid.building == self.chosen:
            side = top = mixed(top, colours.accent, 0.1)
        if demands and band >= 0 and (demands.has_limit or self.is_many):
            side = mixed(top, band_colour(demands, band, colours), 0.5 if self.is_many else 0.25)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        for shape, shade in faces:
            painter.setBrush(mixed(side, "#000000" if dark else colours.muted, shade * (1 + dark)))
            painter.drawPolygon(shape)
            if demands and is_over(demands, band):
                hatch(painter, shape, faded(band_colour(demands, band, colours), 140))
        painter.setBrush(top)
        painter.drawPolygon(self.camera.polygon(solid.head))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _paint_devices(
    painter: QPainter, scene: Scene, camera: Camera, sight: Sight, pen: QPen, selection: Ref | None
) -> list[Spot]:
    """Those that are hidden are faint lines. Returns where the others are, each spot with all that are drawn on it."""
    points = np.array([device.points for device in scene.devices]).reshape(-1, 2, 3)
    pixels, hidden = camera.pixels(points), sight.hidden(points.mean(axis=1))
    seen, spots = camera.sees(pixels), dict[object, Spot]()
    for index in np.flatnonzero(seen & hidden).tolist():
        is_chosen = scene.devices[index].damper == selection
        painter.setPen(QPen(faded(pen.color(), 110 if is_chosen else 70), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(*pixels[index].ravel().tolist()))
    for index in np.flatnonzero(seen & ~hidden).tolist():
        device, ends = scene.devices[index], pixels[index].tolist()
        key = device.symbol, *sorted((round(x), round(y)) for x, y in ends)
        spots.setdefault(key, Spot(device.symbol, ends, [])).places.append((device.damper, device.place))
    for spot in spots.values():
        is_chosen = any(damper == selection for damper, _ in spot.places)
        width = max(pen.widthF(), 0.65) * (2.3 if is_chosen else 1.5)
        paint_symbol(painter, spot.kind, spot.ends, QPen(pen.color(), 1 if len(spots) > _MOST_THICK_DEVICES else width))
    return list(spots.values())
