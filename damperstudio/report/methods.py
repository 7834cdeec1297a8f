"""What the report says of each method: how it works, what it assumes, and whose it is."""

ASSUMPTIONS = (
    "Displacements are small. P-delta acts only where the building asks for it. Frames yield only at hinges that were "
    "given a strength, and walls stay elastic; storeys of other buildings may yield, with kinematic hardening or by "
    "Wen's law. No model has loss of strength or pounding. Under P-delta, a drift of 10 % is a collapse.",
    "Inherent damping is found from the bare elastic building, stays constant, and never acts on a device. A device's "
    "properties are along its axis, and its brace is a spring in series.",
    "A record starts at time zero with the building at rest, is linear between samples, and is followed to its end. "
    "Accelerations are absolute. A drift ratio is at the worse edge of a plan. g is 9.80665 m/s².",
)

_VISCOELASTIC = "Kim, Hong, Lee and Lee, The Applications of Viscoelastic Dampers for Vibration Control"
_STUDS = "Lee, A Study on Forced Vibration Tests on a Structure with Stud Type of Vibration Control Damper"
_FRICTION = (
    "Kim, Min, Lee and Park, ATC-55 Based Friction Damper Design Procedure for Controlling Inelastic Seismic Responses"
)
_LINEARISED = " Nonlinear devices are replaced by equivalent linear ones at the drift ratio stated."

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
    "history": "A linear scheme is stepped exactly by its complex modes. A nonlinear one is stepped by central "
    "differences, and the step is shortened until the estimated error of each peak is 0.5 % or less, or 1.5 % in "
    "acceleration. Every run checks its energy balance. Residual drift is what would be left after an elastic "
    "unloading at the record's end. At a bound, "
    "each damper's properties are multiplied by its upper or its lower factor, all dampers together.",
    "compare": "Each scheme and the bare building are run under the same records. Each storey's peak is combined over "
    "the records, and the worst storey is held against the limit. Added damping is the inherent ratio of the leading "
    "bare mode, times the dampers' energy over that of the inherent damping.",
    "check": (
        "Each record, or pair, is scaled in amplitude to fit the design spectrum best; then all are scaled alike until "
        "their mean covers it over the range of periods. A level multiplies those scales by its factor. The suite is "
        "run at each level, at nominal properties and at both bounds, and each rule takes the worst of the three."
    ),
    "layout": "The search starts from one size in every bay. It runs the governing load cases, estimates the effect of "
    "each change of device from an equivalent linear model, and chooses the next layout by integer programming. It may "
    "not find the cheapest layout of all. The layout that is reported is verified by the whole check.",
    "members": "Each member's end forces and each support's reactions are found at every sample of the record, with "
    "those of gravity added. Their extremes are combined over the records, for the scheme and the bare building.",
    "parameter": "The suite is run once for each value, with everything else unchanged.",
    "schedule": "Each device's peaks are combined over the records, and the margin is added. Devices with equal "
    "properties are one type, which takes the largest demands of any of them. A link's effective damping dissipates "
    "as much as the device with its brace, in a sine wave of the design stroke and velocity. Its effective stiffness "
    "is the secant of that loop for steel and friction, and zero for fluid devices.",
    "sizing": "The search starts from a fully stressed layout and follows gradients by linear programs; where the "
    "response is rough, a population search follows. It may not find the best layout of all. Each layout reported is "
    "verified by ordinary histories. The sums of drifts and twists, and the genetic algorithm, follow Sung, Optimal "
    "Seismic Reinforcement Design of Adjacent Asymmetric-Stiffness Structures with Viscous Dampers.",
    "modes": "Undamped periods and effective mass ratios are those of the buildings with the devices' springs and "
    "masses, and no dashpots. Complex roots and shapes are those of the damped system. They are ranked by their share "
    f"of the displacement residues, which is not a mass ratio, after {_VISCOELASTIC}." + _LINEARISED,
    "spectrum": "Each complex mode takes the spectrum at its own frequency and damping, and the modes are combined by "
    f"CCQC (Zhou, Yu and Dong, 2004) or SRSS, after {_VISCOELASTIC}. The result is an estimate." + _LINEARISED,
    "random": "The stationary RMS response comes from the Lyapunov equation, or by integration under a table of force "
    "spectra." + _LINEARISED,
    "frequency_response": "The steady response is solved at each frequency, for a unit input." + _LINEARISED,
    "placement": f"Dampers go where the drift is largest, by the three methods of {_VISCOELASTIC}; or by exact "
    "histories, with swaps.",
    "tuning": "The closed forms hold for an undamped oscillator, and the numerical optimum uses the whole model, after "
    "Roh, Kang and Kim, The Properties of Optimal Passive Tuned Mass Dampers.",
    "pushover": "The building is pushed in the shape of its first mode, and its curve is fitted by a bilinear one, "
    f"after {_FRICTION}.",
    "friction_design": f"The slip force follows the steps of {_FRICTION}. The correction's coefficients are fitted "
    "anew, to the FEMA P-695 far-field records. The exact force is found by nonlinear histories.",
    "cyclic": "One device with its brace is driven through sine waves. The skeleton-shift rule is this program's "
    f"reading of {_STUDS}.",
    "sweep": "A rotating mass drives the building to a steady state, by histories and by the equivalent linear model "
    f"of {_STUDS}.",
    "record_spectrum": "Each oscillator is stepped exactly, and its peak between samples is found.",
    "scaling": "Spectra at 5 % damping are held against the target over the period range. The spectra of ASCE 7 and "
    "Eurocode 8 follow public implementations, not the standards' own text.",
}
