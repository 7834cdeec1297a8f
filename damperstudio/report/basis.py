"""The loading and the properties that a check rests on, in words."""

from damperstudio.model.result import Result


def shaking_in_words(result: Result, combination: str | None, record: str | None = None) -> str:
    """Such as "mean of 7 records, along y, worst bound", for a study made of histories.

    `combination` is "mean" or "envelope". With None, the check is of `record` alone.
    """
    study, names = result.study, result.inputs.names("record")
    paired = getattr(study, "components", "") == "pairs"
    count = len(names) // (1 + paired)
    if not names:
        parts = ["floor forces"]
    elif combination and count > 1:
        parts = [f"{'mean' if combination == 'mean' else 'worst'} of {count} {'pairs' if paired else 'records'}"]
    else:
        parts = [f"{record or ' + '.join(names)} alone"]
    parts += [f"at {level}" if (level := study.level_in(result.inputs)) else direction_in_words(result)]
    if result.inputs.dampers:
        parts.append("worst bound" if getattr(study, "bounds", False) else "nominal properties")
    return ", ".join(filter(None, parts))


def direction_in_words(result: Result) -> str:
    """Such as "along y". Nothing if the buildings move along one axis only."""
    study = result.study
    if "direction" in study.irrelevant_in(result.inputs):
        return ""
    return f"at {study.azimuth:g}° from x" if study.angle else f"along {study.direction}"
