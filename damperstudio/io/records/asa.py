"""Mexico's Archivo Estándar de Aceleración 2.0: "KEY : /one/value/a/channel" lines, then a column for each channel."""

from damperstudio.io.records.contents import Trace
from damperstudio.io.records.source import Source, is_number, quoted, to_float
from damperstudio.io.records.words import is_vertical, unit_name
from damperstudio.language import message

NAME: str = message("Mexican ASA")

# Files often repeat their last row beyond the count.
_SPARE_ROWS = 10


def recognises(source: Source) -> bool:
    return source.has(r"ARCHIVO EST.NDAR DE ACELERACI|^NUM\. TOTAL DE MUESTRAS")


def read(source: Source) -> list[Trace]:
    names = _entries(source, "ORIENTACI.N")
    if not names:
        raise source.error(message("is damaged or cut short: its header does not give the orientation of the channels"))
    steps = _numbers(source, "INTERVALO DE MUESTREO", len(names))
    counts = _numbers(source, r"NUM\. TOTAL DE MUESTRAS", len(names))
    unit = source.find(r"^UNIDADES DE LOS DATOS[^:]*:([^(]*)", message("the units"))[1][1]
    title, _ = source.find(r"^DATOS DE ACELERACI", message("the line that opens the samples"))
    rules = source.find_all(r"^-{5,}\+", title, title + 12)
    if len(rules) != 2:
        raise source.error(message("is not followed by ruled column headings: the file is damaged or cut short"), title)
    table = source.columns(rules[1][0] + 1, len(names))
    if not 0 <= len(table) - max(counts) <= _SPARE_ROWS:
        raise source.miscounted(len(table), round(max(counts)))
    notes = []
    if len(table) > max(counts):
        notes.append(
            message(
                "it holds {held} rows, and only the {stated:.0f} that its header gives were read",
                held=len(table),
                stated=max(counts),
            )
        )
    if (factor := source.optional(r"^FACTOR DE DECIMACI[^:]*:(.*)")) not in ("", "1"):
        notes.append(message("its header gives a decimation factor of {factor}: check the time step", factor=factor))
    return [
        Trace(name, column[: round(count)], unit_name(unit), dt, is_vertical(name), tuple(notes))
        for name, column, dt, count in zip(names, table.T, steps, counts, strict=True)
    ]


def _entries(source: Source, key: str) -> list[str]:
    """Channels 1 to 6 are on one line, and 7 to 12 on the next."""
    lines = source.find_all(rf"^{key}[^:]*:(.*)", 0, 300)
    return [entry.strip() for _, match in lines for entry in match[1].split("/") if entry.strip()]


def _numbers(source: Source, key: str, count: int) -> list[float]:
    entries = _entries(source, key)
    if len(entries) != count or not all(is_number(entry) and 0 < to_float(entry) < 1e12 for entry in entries):
        label = key.replace("\\", "")
        raise source.error(
            message(
                "gives {label} as {text}, not as {count} numbers greater than 0",
                label=label,
                text=quoted("/".join(entries)),
                count=count,
            )
        )
    return [to_float(entry) for entry in entries]
