"""The central difference method, compiled.

integrator.py   the `Integrator`: picks a kernel for each run, shares the runs out, and reads their outcomes
general/        any system, in double precision, with a run in each lane of a vector
single/         shear buildings and frames with no rigid link, in single precision, with a link in each lane
preparation.py  what all have in common before and after a run
links.py        a link's part in a step
hinges.py       the hinges' part in a step, which hinge_layout.py sets up
materials.py    compiles each material's own `update`, so that no law is written here
"""
