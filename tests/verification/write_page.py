"""Writes docs/verification.md: our answers beside the five papers' and OpenSees's. It takes a few minutes.

python tests/verification/write_page.py [FOLDER]

Without a folder of real models, as real_models.py describes it, their part of the page is left as it is.
"""

import sys
import tempfile
import textwrap
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

import papers
import real_models
import test_hinges_opensees
import test_imported_opensees
import test_opensees
from test_chopra import PEAKS

import damperstudio
from builders import HISTORY, error_of, first_record, oscillator, peaks, project, storeys
from damperstudio.bundle import MANUAL

INTRODUCTION = """# Verification

`.venv/bin/python tests/verification/write_page.py` writes this page, after the tests' set-up. The papers' figures and
records were not to hand, so parts of each model are reconstructed; each example file says which. The tests in
`tests/verification` assert these tables, each as closely as the reasons given here allow. They also hold the solvers to
closed forms and to SciPy's integrators."""


def table(headings, rows):
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (headings, ["---"] * len(headings), *rows))


def listed(numbers):
    return ", ".join(map(str, numbers))


def opensees():
    yield "## OpenSees"
    yield (
        "Each model is exported, and its script run in OpenSeesPy under the first 3.2 s of El Centro, doubled. The "
        "difference is the largest in any storey or device. A peak under a fifth of the largest is measured against "
        "that fifth."
    )
    rows = []
    for name, (buildings, dampers, *keys) in test_opensees.CASES.items():
        opened = project(buildings, dampers, [{**HISTORY, **dict(*keys)}], motions={"EC": (0.02, test_opensees.GROUND)})
        ours = first_record(damperstudio.run(opened, "history"))
        with tempfile.TemporaryDirectory() as folder:
            theirs = test_opensees.run_script(opened, Path(folder, "model.py"))["EC"]
        drift = max(
            error_of(ours["buildings"][building][axis]["peak_drift"], values)
            for building, axes in theirs["peak_drift"].items()
            for axis, values in axes.items()
        )
        force = max(error_of(ours["dampers"][d]["peak_force"], values) for d, values in theirs["peak_force"].items())
        rows.append((name.capitalize(), f"{100 * drift:.2f}", f"{100 * force:.2f}"))
    yield table(("Model", "Drift (%)", "Device force (%)"), rows)


def imported():
    yield "## Imported buildings"
    yield (
        "The shell passes the patch test. On MacNeal and Harder's cantilevers it is within 2 % out of its plane and "
        "when twisted. In its plane it is 2.4 % too stiff with rectangles, 9 % with parallelograms and 12 % with "
        "trapezoids. **Walls have no vendor's figure.** These are the periods of an eight-storey core, a channel with "
        "lips, beside a separate OpenSeesPy model of ASDShellQ4 elements:"
    )
    with tempfile.TemporaryDirectory() as folder:
        rows = {
            f"Ours: {name.lower()}": test_imported_opensees.core_periods(Path(folder), mesh)
            for name, mesh in test_imported_opensees.MESHES.items()
        }
    rows = {"OpenSees: 0.5 m": test_imported_opensees.core_periods_in_opensees(), **rows}
    yield table(
        ("Mesh", "Mode 1 (s)", "Mode 2", "Mode 3"),
        [(name, *(f"{each:.4f}" for each in own)) for name, own in rows.items()],
    )


def real():
    if len(sys.argv) < 2:
        page = (MANUAL / "verification.md").read_text(encoding="utf-8")
        yield real_models.HEADING + page.partition(real_models.HEADING)[2].partition("\n\n## ")[0]
        return
    yield real_models.HEADING
    yield (
        "These are public models on GitHub whose own program's periods are known. None has walls, springs, panel "
        "zones or active dampers, so those have no vendor's figure."
    )
    yield table(
        ("Model", "Repository", "Vendor's periods (s)", "Ours", "Largest difference (%)"),
        real_models.vendor_periods(Path(sys.argv[1])),
    )
    yield (
        "The two `in_g1` models each have a six-sided floor that is to be meshed 2 × 2. With it, our first periods are "
        "5.6 % and 6.3 % too long; without it, they are as above. So ETABS is taken to leave such a floor out."
    )
    yield (
        "Four real models, with a bay of braced power-law dampers along each axis, beside their OpenSees export under "
        "2.5 s of El Centro at 35°. OpenSees has the whole mesh, and reads every column line."
    )
    yield table(
        ("Model", "Drift at the mass centre (%)", "At the worst column line (%)", "Device force (%)"),
        real_models.histories(Path(sys.argv[1])),
    )
    yield (
        "In `us_u6_steel_v13.e2k`, the columns stand on a 610 mm wall that has one element a bay, so their fixity "
        "hangs on the element. Its first period is 1.935 s here. In OpenSees it is 1.970 s with the export's "
        "ShellDKGQ, 1.978 s with ASDShellQ4, and 1.934 s with ShellMITC4. Mesh such a wall more finely."
    )


def yielding():
    yield "## Yielding frames"
    pushes = " and ".join(f"{100 * test_hinges_opensees.sac_pushover(each):.2f} %" for each in (False, True))
    yield (
        "These OpenSeesPy models are written apart from our export: each hinge is a stiff spring, gravity is applied "
        "as loads, and P-delta comes from leaning columns. The SAC frame has its published 0.99, 3.06 and 5.83 Hz. Its "
        f"pushover to a drift of 4 % is within {pushes}, without P-delta and with it. The table has the largest "
        "differences in %, under Northridge. The 3D frames are eccentric, with P-delta and dampers, under a pair."
    )
    cases = {
        "SAC, bare": test_hinges_opensees.sac_history(False),
        "SAC, with dampers": test_hinges_opensees.sac_history(True),
        "3D, steel": test_hinges_opensees.spatial_history(False),
        "3D, concrete": test_hinges_opensees.spatial_history(True),
    }
    keys = "drift", "rotation", "force", "member", "reaction"
    rows = [(name, *(f"{100 * own[key]:.2f}" if own.get(key) else "" for key in keys)) for name, own in cases.items()]
    yield table(("Frame", "Drift", "Hinge rotation", "Device force", "Member forces", "Reactions"), rows)


def chopra():
    yield "## Chopra, *Dynamics of Structures*"
    yield "Peak displacements of oscillators under El Centro. The book's are at the samples; ours lie between them too."
    rows = [
        (
            period,
            100 * ratio,
            inches,
            f"{storeys(peaks(oscillator(period, ratio)))['peak_displacement'][0] / 0.0254:.2f}",
        )
        for period, ratio, inches in PEAKS
    ]
    yield table(("Period (s)", "Damping (%)", "Book (in)", "Ours (in)"), rows)


def viscoelastic():
    yield "## Kim, Hong, Lee and Lee, *The Applications of Viscoelastic Dampers for Vibration Control*"
    yield (
        "Its table 6: the twenty-storey frame with dampers in the paper's own storeys. "
        "Each cell is the paper's, then ours. The bays, masses and pads are fitted, and leave our damping a tenth low. "
        "Our El Centro is Chopra's, and the paper's is Caltech's; they differ most at low damping. The paper's "
        "frequency with four dampers is out of line with its neighbours."
    )
    rows = []
    for count, paper in papers.FRAME_ROWS.items():
        cells = zip(paper, papers.frame_row(count), (2, 1, 1), strict=False)
        rows.append((count, *(f"{theirs:.{places}f}, {ours:.{places}f}" for theirs, ours, places in cells)))
    yield table(("Dampers", "Damped frequency (rad/s)", "Damping (%)", "Roof (cm)"), rows)
    yield (
        "Its table 9: the storeys that each method chooses. "
        "They depend on the fitted bays and masses, and do not all agree."
    )
    theirs, found = papers.STOREYS_CHOSEN, papers.storeys_chosen()
    yield table(("Method", "Paper", "Ours"), [(name, listed(theirs[name]), listed(found[name])) for name in theirs])


def adjacent():
    yield (
        "## Sung, *Optimal Seismic Reinforcement Design of Adjacent "
        "Asymmetric-Stiffness Structures with Viscous Dampers*"
    )
    yield (
        "Its table 6, for the bare buildings under El Centro at 0.4 g. The paper states 2 % damping, but its equation "
        "gives 0.41 % and 0.29 %, and only those come near its table. Our El Centro is Chopra's, which is shorter."
    )
    drifts = {
        "Paper": papers.BARE_DRIFTS,
        "Ours, by its equation": papers.bare_drifts(),
        "Ours, at 2 %": papers.bare_drifts(0.02),
    }
    rows = [(label, *(f"{each:.3f}" for each in row)) for label, row in drifts.items()]
    yield table(("", "Largest drift, 7 storeys (m)", "10 storeys", "Sum of drifts, 7 storeys (m)", "10 storeys"), rows)
    yield (
        "Its four cases, scored on the asymmetric pair. Our six records are other ones. The optimum is very flat, so "
        "the totals say little: layouts that differ much in total differ little in drift."
    )
    rows = []
    for index, (total, reduction) in enumerate(papers.LINK_CASES):
        name, our_total, our_reduction = papers.link_case(index)
        rows.append((name, f"{total}, {our_total:.1f}", f"{reduction}, {our_reduction:.2f}"))
    yield table(("Case", "Total capacity (MN·s/m): paper, ours", "Mean reduction (%): paper, ours"), rows)


def studs():
    yield "## Lee, *A Study on Forced Vibration Tests on a Structure with Stud Type of Vibration Control Damper*"
    theirs, ours = (
        listed(f"{each:.2f}" for each in row)
        for row in (papers.STUD_FRAME_FREQUENCIES, papers.stud_frame_frequencies())
    )
    yield (
        f"The storey stiffnesses were fitted to the paper's {theirs} Hz, so it proves little that ours are "
        f"{ours} Hz. Its measured loops and curves were in its figures, so "
        "**the skeleton-shift rule has not been checked against the tests**. Under its long test, 10 kg·m at 2.17 Hz, "
        "its equivalent linear model and our histories give these drift amplitudes:"
    )
    amplitudes = zip(*papers.stud_frame_drifts(), strict=True)
    rows = [(n, f"{linear:.2f}", f"{history:.2f}") for n, (linear, history) in enumerate(amplitudes, start=1)]
    yield table(("Storey", "Equivalent linear (mm)", "History (mm)"), rows)


def tuned_masses():
    yield "## Roh, Kang and Kim, *The Properties of Optimal Passive Tuned Mass Dampers*"
    yield (
        "Its charts were not to hand. These are the closed forms beside our numerical optimum, for an undamped "
        "oscillator and a mass ratio of 5 %. The harmonic forms make two fixed points equal, and are not the "
        "exact optimum."
    )
    rows = []
    for excitation, criterion in papers.TUNINGS:
        both = [papers.tuning(excitation, criterion, method) for method in ("formula", "numerical")]
        cells = (listed(f"{each:.4f}" for each in pair) for pair in zip(*both, strict=True))
        rows.append((f"{excitation.capitalize()}, {criterion.replace('_', ' ')}", *cells))
    yield table(("Input", "Frequency ratio: formula, numerical", "Damping ratio: formula, numerical"), rows)


def friction():
    yield (
        "## Kim, Min, Lee and Park, *ATC-55 Based Friction Damper Design Procedure "
        "for Controlling Inelastic Seismic Responses*"
    )
    yield (
        "The paper claims a corrected force of 1.0 to 1.2 times the exact one. These are the example's, under ten "
        "records. [Friction design](friction-design.md#the-correction) has the ratio over a grid, where **we do not "
        "reach that claim**."
    )
    rows = [
        (name, *(f"{ratio:.2f}" if ratio else "no force" for ratio in papers.force_ratios(name)))
        for name in ("atc55", "fema440", "atc40")
    ]
    yield table(("Linearisation", "Formula over exact", "Corrected over exact"), rows)


if __name__ == "__main__":
    parts = (opensees, imported, real, yielding, chopra, viscoelastic, adjacent, studs, tuned_masses, friction)
    blocks = [INTRODUCTION, *(block for part in parts for block in part())]
    blocks = [block if block[0] in "#|" else textwrap.fill(block, 120, break_on_hyphens=False) for block in blocks]
    (MANUAL / "verification.md").write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
