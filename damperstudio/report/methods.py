"""What the report says of each method: how it works, what it assumes, and whose it is."""

from damperstudio.language import joined, message

ASSUMPTIONS = (
    message(
        "Displacements are small. P-delta acts only where the building asks for it. Frames yield only at hinges that "
        "were given a strength, and walls stay elastic; storeys of other buildings may yield, with kinematic hardening "
        "or by Wen's law. No model has loss of strength or pounding. Under P-delta, a drift of 10 % is a collapse."
    ),
    message(
        "Inherent damping is found from the bare elastic building, stays constant, and never acts on a device. A "
        "device's properties are along its axis, and its brace is a spring in series."
    ),
    message(
        "A record starts at time zero with the building at rest, is linear between samples, and is followed to its "
        "end. Accelerations are absolute. A drift ratio is at the worse edge of a plan. g is 9.80665 m/s²."
    ),
)

# Cited titles, which are not translated.
_VISCOELASTIC = "Kim, Hong, Lee and Lee, The Applications of Viscoelastic Dampers for Vibration Control"  # not shown
_STUDS = "Lee, A Study on Forced Vibration Tests on a Structure with Stud Type of Vibration Control Damper"  # not shown
_FRICTION = (
    "Kim, Min, Lee and Park, ATC-55 Based Friction Damper Design Procedure for "  # not shown
    "Controlling Inelastic Seismic Responses"
)
_LINEARISED = message("Nonlinear devices are replaced by equivalent linear ones at the drift ratio stated.")


def _linearised(method: str) -> str:
    return joined(" ", [method, _LINEARISED])


# The studies that are made of histories, and so need that method stated too.
BY_HISTORIES = (
    "check",
    "compare",
    "friction_design",
    "members",
    "parameter",
    "placement",
    "schedule",
    "sizing",
    "spectrum",
    "sweep",
)

METHODS = {
    "history": message(
        "A linear scheme is stepped exactly by its complex modes. A nonlinear one is stepped by central differences, "
        "and the step is shortened until the estimated error of each peak is 0.5 % or less, or 1.5 % in acceleration. "
        "Every run checks its energy balance. Residual drift is what would be left after an elastic unloading at the "
        "record's end. At a bound, each damper's properties are multiplied by its upper or its lower factor, all "
        "dampers together."
    ),
    "compare": message(
        "Each scheme and the bare building are run under the same records. Each storey's peak is combined over the "
        "records, and the worst storey is held against the limit. Added damping is the inherent ratio of the leading "
        "bare mode, times the dampers' energy over that of the inherent damping."
    ),
    "check": (
        message(
            "Each record, or pair, is scaled in amplitude to fit the design spectrum best; then all are scaled alike "
            "until their mean covers it over the range of periods. A level multiplies those scales by its factor. The "
            "suite is run at each level, at nominal properties and at both bounds, and each rule takes the worst of "
            "the three."
        )
    ),
    "members": message(
        "Each member's end forces and each support's reactions are found at every sample of the record, with those of "
        "gravity added. Their extremes are combined over the records, for the scheme and the bare building."
    ),
    "parameter": message("The suite is run once for each value, with everything else unchanged."),
    "schedule": message(
        "Each device's peaks are combined over the records, and the margin is added. Devices with equal properties are "
        "one type, which takes the largest demands of any of them. A link's effective damping dissipates as much as "
        "the device with its brace, in a sine wave of the design stroke and velocity. Its effective stiffness is the "
        "secant of that loop for steel and friction, and zero for fluid devices."
    ),
    "sizing": message(
        "The search starts from a fully stressed layout and follows gradients by linear programs; where the response "
        "is rough, a population search follows. It may not find the best layout of all. Each layout reported is "
        "verified by ordinary histories. The sums of drifts and twists, and the genetic algorithm, follow Sung, "
        "Optimal Seismic Reinforcement Design of Adjacent Asymmetric-Stiffness Structures with Viscous Dampers."
    ),
    "modes": _linearised(
        message(
            "Undamped periods and effective mass ratios are those of the buildings with the devices' springs and "
            "masses, and no dashpots. Complex roots and shapes are those of the damped system. They are ranked by "
            "their share of the displacement residues, which is not a mass ratio, after {source}.",
            source=_VISCOELASTIC,
        )
    ),
    "spectrum": _linearised(
        message(
            "Each complex mode takes the spectrum at its own frequency and damping, and the modes are combined by CCQC "
            "(Zhou, Yu and Dong, 2004) or SRSS, after {source}. The result is an estimate.",
            source=_VISCOELASTIC,
        )
    ),
    "random": _linearised(
        message(
            "The stationary RMS response comes from the Lyapunov equation, or by integration under a table of force "
            "spectra."
        )
    ),
    "frequency_response": _linearised(message("The steady response is solved at each frequency, for a unit input.")),
    "placement": message(
        "Dampers go where the drift is largest, by the three methods of {source}; or by exact histories, with swaps.",
        source=_VISCOELASTIC,
    ),
    "tuning": message(
        "The closed forms hold for an undamped oscillator, and the numerical optimum uses the whole model, after Roh, "
        "Kang and Kim, The Properties of Optimal Passive Tuned Mass Dampers."
    ),
    "pushover": message(
        "The building is pushed in the shape of its first mode, and its curve is fitted by a bilinear one, after "
        "{source}.",
        source=_FRICTION,
    ),
    "friction_design": message(
        "The slip force follows the steps of {source}. The correction's coefficients are fitted anew, to the FEMA "
        "P-695 far-field records. The exact force is found by nonlinear histories.",
        source=_FRICTION,
    ),
    "cyclic": message(
        "One device with its brace is driven through sine waves. The skeleton-shift rule is this program's reading of "
        "{source}.",
        source=_STUDS,
    ),
    "sweep": message(
        "A rotating mass drives the building to a steady state, by histories and by the equivalent linear model of "
        "{source}.",
        source=_STUDS,
    ),
    "record_spectrum": message("Each oscillator is stepped exactly, and its peak between samples is found."),
    "scaling": message(
        "Spectra at 5 % damping are held against the target over the period range. The spectra of ASCE 7 and Eurocode "
        "8 follow public implementations, not the standards' own text."
    ),
}
# That of a sizing among devices that can be ordered.
LAYOUT_METHOD = message(
    "The search starts from one size in every bay. It runs the governing load cases, estimates the effect of each "
    "change of device from an equivalent linear model, and chooses the next layout by integer programming. It may "
    "not find the cheapest layout of all. The layout that is reported is verified by the whole check."
)
