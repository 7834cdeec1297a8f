"""An imported building, from its description to a `Structure`.

nodes.py        points in space, merged within the file's tolerance
panels.py       cuts floors and walls into elements
meshing.py      the whole mesh: members split at their nodes, shells, supports and diaphragms
loads.py        weights and loads as forces and masses at the nodes
modes.py        the whole mesh's natural modes
coordinates.py  the few coordinates that the mass is kept on
solution.py     all of those in turn, with P-delta and the checks of stability
drifts.py       the column lines at which storey drift is read
structure.py    what the engine sees
"""
