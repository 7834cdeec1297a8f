"""Which study answers which question. The Add menu is made from this."""

from damperstudio.language import message

# For each question: the kinds of study, and what each gives.
QUESTIONS = {
    message("How does the building respond?"): {
        "modes": message("periods, mass participation and damping"),
        "history": message("drifts and forces under records"),
        "spectrum": message("peaks under a design spectrum"),
        "pushover": message("base shear against roof displacement"),
        "members": message("forces in columns, beams and braces"),
        "random": message("response to wind or noise"),
        "frequency_response": message("response to a sine wave"),
    },
    message("Which earthquakes should I use?"): {
        "scaling": message("choose, scale or match records"),
        "record_spectrum": message("spectra and peaks of records"),
    },
    message("Where do the dampers go, and how large?"): {
        "sizing": message("the least damper that meets the limits"),
        "placement": message("the best storeys for equal dampers"),
        "friction_design": message("slip forces for a target displacement"),
        "tuning": message("the spring and dashpot of a tuned mass"),
    },
    message("Does it pass, and which scheme is best?"): {
        "check": message("every rule of the design basis"),
        "compare": message("schemes side by side"),
        "parameter": message("the effect of one number"),
    },
    message("What do I order, and how is it tested?"): {
        "schedule": message("force, stroke and velocity of each type"),
        "cyclic": message("the loops of one damper"),
        "sweep": message("a forced vibration test"),
    },
}
