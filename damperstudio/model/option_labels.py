"""What each choice of a key is called in the window and the report. The key's own value never changes."""

from damperstudio.language import local, message

_LABELS: dict[str, str] = {
    # Bounds, schemes, axes and members.
    "nominal": message("nominal"),
    "upper": message("upper"),
    "lower": message("lower"),
    "bare": message("bare"),
    "twist": message("twist"),
    "beam": message("beam"),
    "column": message("column"),
    "brace": message("brace"),
    # The codes' earthquake levels.
    "operational": message("operational"),
    "life safety": message("life safety"),  # not shown
    "mce": message("MCE"),
    "design": message("design earthquake"),
    "damage limitation": message("damage limitation"),  # not shown
    # Kinds of damper.
    "viscous": message("viscous"),
    "oil": message("oil"),
    "viscoelastic": message("viscoelastic"),
    "friction": message("friction"),
    "steel": message("steel"),
    "tuned_mass": message("tuned mass"),
    # The design basis.
    "kds": message("KDS 41 17 00"),
    "custom": message("custom"),
    "none": message("none"),
    "asce7": message("ASCE 7"),
    "ec8": message("Eurocode 8"),
    "special": message("special"),
    "srss": message("SRSS"),
    "rotd100": message("RotD100"),
    "rotd50": message("RotD50"),
    "edges": message("edges"),
    "mass_centre": message("mass centre"),
    "all_runs": message("all runs"),
    "worse_orientation": message("worse orientation"),
    "both_peaks": message("both peaks"),
    "largest_peak": message("largest peak"),
    # How things yield.
    "bilinear": message("bilinear"),
    "wen": message("Wen"),
    "skeleton_shift": message("skeleton shift"),
    "peak_oriented": message("peak oriented"),
    "kinematic": message("kinematic"),
    "elastic": message("elastic"),
    "yield": message("yield"),
    "buckle": message("buckle"),
    # Records and analyses.
    "mean": message("mean"),
    "linear": message("linear"),
    "quadratic": message("quadratic"),
    "single": message("single"),
    "pairs": message("pairs"),
    "max": message("maximum"),
    "exact": message("exact"),
    "static": message("static"),
    "equivalent": message("equivalent"),
    "histories": message("whole histories"),
    "peaks": message("peaks"),
    "auto": message("auto"),
    "ground": message("ground"),
    "force": message("force"),
    "history": message("history"),
    "equivalent_linear": message("equivalent linear"),
    "ccqc": message("CCQC"),
    "factors": message("factors"),
    "values": message("values"),
    "project": message("project"),
    "library": message("library"),
    "range": message("period range"),
    "period": message("period"),
    "pga": message("PGA"),
    "factor": message("factor"),
    "match": message("match"),
    # Designs.
    "atc55": message("ATC-55"),
    "atc40": message("ATC-40"),
    "fema440": message("FEMA 440"),
    "spectrum": message("spectrum"),
    "random": message("random"),
    "index": message("index"),
    "modes": message("modes"),
    "displacements": message("displacements"),
    "total": message("total size"),
    "peak_drift": message("peak drift"),
    "drift_sum": message("sum of drifts"),
    "twist_sum": message("sum of twists"),
    "force_sum": message("sum of device forces"),
    "peak_force": message("peak force"),
    "cost": message("cost"),
    "gradient": message("gradient"),
    "population": message("population"),
    "genetic": message("genetic"),
    "size": message("size"),
    "white_noise": message("white noise"),
    "harmonic": message("harmonic"),
    "formula": message("formula"),
    "numerical": message("numerical"),
    "displacement": message("displacement"),
    "acceleration": message("acceleration"),
}


def option_words(value: str) -> str:
    """As a message, for words that are kept. A value that is a symbol, such as "x" or "S4", is its own label."""
    return _LABELS.get(value, value)


def option_label(value: str) -> str:
    """In the language of the moment."""
    return local(option_words(value))
