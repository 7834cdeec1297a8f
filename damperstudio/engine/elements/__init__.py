"""Finite elements, for the buildings that are made of members.

    mesh.py           nodes, elements, supports and constraints: all that assembly sees
    beam.py           the 3D beam-column
    shell.py          flat shells: a membrane with drilling rotations, and a plate
    constraints.py    diaphragms, ties and supports, as a transformation
    stiffness.py      sparse assembly, the geometric stiffness, and the factorisation
    condensation.py   down to a few coordinates, keeping the members' give at a damper's ends

A node has six degrees of freedom: along x, y and z, and then about them. Those of node n start at 6n.
"""
