"""What each fast path pays, against the way that would serve without it."""

from unittest.mock import patch

from bench_opensees import ONE, SUITE, model
from offices import PAIRS, office
from timing import best_time, freshly, machine

from damperstudio.engine import solve
from damperstudio.engine.accelerated.stepping import integrator
from damperstudio.engine.integrators.newmark import Newmark
from damperstudio.engine.modal.histories import LinearSolver

BRIEF = [ONE[0] | {"trim": [0, 4]}]
DOUBLE = patch.object(integrator, "_MOST_SINGLE_STEPS", 0)
PLAIN = patch.object(solve, "CentralDifference", lambda _: Newmark())
ALL_MODES = patch.object(LinearSolver, "_by_excited_modes", lambda _: None)
NO_MODES = patch.multiple(LinearSolver, _by_excited_modes=lambda _: None, _by_all_modes=lambda _: None)

print(machine())
for label, opened, without, repeats in (
    ("The frame kernel, on the office, against the general one", office(), DOUBLE, 3),
    ("The same under one pair", office(records=PAIRS[:2]), DOUBLE, 5),
    ("The same at 24 storeys", office(24), DOUBLE, 3),
    ("The same with no braces", office(brace_stiffness=None), DOUBLE, 1),
    ("The chain kernel, 12 storeys of friction and 20 records", model(12, "friction", SUITE), DOUBLE, 5),
    ("The general kernel, 12 unbraced power laws, against Newmark", model(12, "unbraced power law", BRIEF), PLAIN, 1),
    ("The excited modes of 12 storeys, against all modes", model(12, "linear", ONE), ALL_MODES, 50),
    ("The excited modes of 50 storeys", model(50, "linear", ONE), ALL_MODES, 50),
    ("Superposition, 12 storeys, against the matrix exponential", model(12, "linear", ONE), NO_MODES, 10),
):
    fast = best_time(freshly(opened), repeats + 2)
    with without:
        slow = best_time(freshly(opened), repeats)
    print(f"{label}: {1e3 * fast:.3g} ms against {1e3 * slow:.4g} ms, {slow / fast:.1f}×", flush=True)
