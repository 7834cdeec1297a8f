"""The loading and the properties that a check rests on, in words."""

from damperstudio.language import tr
from damperstudio.model.result import Result
from damperstudio.report.rules import level_title


def shaking_in_words(result: Result, combination: str | None, record: str | None = None) -> str:
    """Such as "mean of 7 records, along y, worst bound", for a study made of histories.

    `combination` is "mean" or "envelope". With None, the check is of `record` alone.
    """
    study, names = result.study, result.inputs.names("record")
    paired = getattr(study, "components", "") == "pairs"
    count = len(names) // (1 + paired)
    if not names:
        parts = [tr("floor forces")]
    elif combination and count > 1:
        if combination == "mean":
            parts = [tr("mean of {count} pairs" if paired else "mean of {count} records", count=count)]
        else:
            parts = [tr("worst of {count} pairs" if paired else "worst of {count} records", count=count)]
    else:
        parts = [tr("{record} alone", record=record or " + ".join(names))]
    parts += [
        tr("at {level}", level=level_title(level))
        if (level := study.level_in(result.inputs))
        else direction_in_words(result)
    ]
    if result.inputs.dampers:
        parts.append(tr("worst bound") if getattr(study, "bounds", False) else tr("nominal properties"))
    return ", ".join(filter(None, parts))


def direction_in_words(result: Result) -> str:
    """Such as "along y". Nothing if the buildings move along one axis only."""
    study = result.study
    if "direction" in study.irrelevant_in(result.inputs):
        return ""
    return (
        tr("at {azimuth:g}° from x", azimuth=study.azimuth)
        if study.angle
        else tr("along {direction}", direction=study.direction)
    )
