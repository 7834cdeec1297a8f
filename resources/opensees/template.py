"""A scheme from Damper Studio, for OpenSeesPy. Units are N, m, kg and s.

Run it with Python to print each record's peaks, or with --json for a program to read.
The building blocks come first, then the model in build(), then the records.
"""

import itertools
import json
import math
import sys

import openseespy.opensees as ops

# SETTINGS

DOF = {"x": 1, "y": 2, "twist": 6}
tags = itertools.count(1)
# By building and axis, each storey's drift as (node, degree of freedom, weight); and by building, its column lines.
drifts, columns = {}, {}


# ---- Nodes and elements


def node(x, y, z, free=()):
    """A node that is held except in the `free` degrees of freedom."""
    ops.node(tag := next(tags), x, y, z)
    if len(free) < 6:
        ops.fix(tag, *(int(dof not in free) for dof in range(1, 7)))
    return tag


def floors(x, y, levels, masses, inertias=None):
    """The ground, then a node at each floor's mass centre. With no inertias, they move along x only."""
    nodes = [node(x, y, 0.0)]
    for index, (z, mass) in enumerate(zip(levels, masses, strict=True)):
        nodes.append(node(x, y, z, (1, 2, 6) if inertias else (1,)))
        ops.mass(nodes[-1], mass, mass, 0.0, 0.0, 0.0, inertias[index] if inertias else 0.0)
    return nodes


def read_drifts(name, centres, axes):
    for axis in axes:
        drifts[name, axis] = [
            [(below, DOF[axis], -1.0), (above, DOF[axis], 1.0)] for below, above in itertools.pairwise(centres)
        ]


def point(floor, x, y):
    """A node that follows a floor at x, y."""
    z = ops.nodeCoord(floor, 3)
    if ops.nodeCoord(floor) == [x, y, z]:
        return floor
    ops.rigidDiaphragm(3, floor, follower := node(x, y, z, (1, 2, 6)))
    return follower


def link(first, second, x, y, direction, law, angle=0.0):
    """An element between two floors, at x, y, sloping at `angle` degrees. OpenSees may warn of its unused length."""
    ends, cosine, sine = (
        (point(first, x, y), point(second, x, y)),
        *(f(math.radians(angle)) for f in (math.cos, math.sin)),
    )
    axes = (cosine, 0.0, sine, 0.0, 1.0, 0.0) if direction == "x" else (0.0, cosine, sine, -1.0, 0.0, 0.0)
    ops.element("zeroLength", tag := next(tags), *ends, "-mat", law, "-dir", 1, "-orient", *axes)
    return tag


def tuned_mass(floor, x, y, direction, mass, law):
    moving = node(x, y, ops.nodeCoord(floor, 3), (DOF[direction],))
    ops.mass(moving, mass, mass, 0.0, 0.0, 0.0, 0.0)
    return link(floor, moving, x, y, direction, law)


def diagonal(foot, head, law):
    ops.element("twoNodeLink", tag := next(tags), foot, head, "-mat", law, "-dir", 1)
    return tag


def frame(centres, xs, ys, young, shear, web, columns, beams, beta, hinged=None):
    """A moment frame on the floors `centres`. Sections are (A, strong I, weak I, J), by storey. Returns its joints.

    `hinged` has the arguments of `beam_column` for some members, by their two joints.
    """
    ops.geomTransf("Linear", upright := next(tags), *((1, 0, 0) if web == "x" else (0, 1, 0)))
    ops.geomTransf("Linear", level := next(tags), 0, 0, 1)
    grid = list(itertools.product(range(len(xs)), range(len(ys))))
    joints, members = {(0, i, j): node(xs[i], ys[j], 0.0) for i, j in grid}, []

    def member(first, second, section, transformation):
        if hinged and (first, second) in hinged:
            members.append(beam_column(joints[first], joints[second], *hinged[first, second]))
            return
        area, strong, weak, torsion = section
        members.append(next(tags))
        properties = area, young, shear, torsion, strong, weak
        ops.element("elasticBeamColumn", members[-1], joints[first], joints[second], *properties, transformation)

    for n, centre in enumerate(centres[1:], start=1):
        joints |= {(n, i, j): node(xs[i], ys[j], ops.nodeCoord(centre, 3), range(1, 7)) for i, j in grid}
        ops.rigidDiaphragm(3, centre, *(joints[n, i, j] for i, j in grid))
        for i, j in grid:
            member((n - 1, i, j), (n, i, j), columns[n - 1], upright)
            for neighbour in ((n, i + 1, j), (n, i, j + 1)):
                if neighbour in joints:
                    member((n, i, j), neighbour, beams[n - 1], level)
    ops.region(next(tags), "-eleOnly", *members, "-rayleigh", 0.0, 0.0, beta, 0.0)
    return joints


def p_delta(centres, x=(), y=(), twist=()):
    """The weight above each storey, as springs of negative stiffness at the mass centre. They have no damping."""
    for direction, springs in (("x", x), ("y", y)):
        for below, above, stiffness in zip(centres, centres[1:], springs, strict=False):
            link(below, above, *ops.nodeCoord(above)[:2], direction, material("Elastic", stiffness))
    for below, above, stiffness in zip(centres, centres[1:], twist, strict=False):
        ops.element("zeroLength", next(tags), below, above, "-mat", material("Elastic", stiffness), "-dir", 6)


# ---- Inherent damping: of the bare elastic building, and never on a device or a tuned mass


def mass_damping(centres, alpha):
    ops.region(next(tags), "-nodeOnly", *centres[1:], "-rayleigh", alpha, 0.0, 0.0, 0.0)


def damping_matrix(centres, axes, matrix):
    """Modal damping, as a dashpot between each pair of degrees of freedom and from each to the ground."""
    ground, dofs = node(0.0, 0.0, 0.0), []
    for axis, centre in itertools.product(axes, centres[1:]):
        dofs.append(node(0.0, 0.0, 0.0, (1,)))
        ops.equalDOF_Mixed(centre, dofs[-1], 1, DOF[axis], 1)
    for i, row in enumerate(matrix):
        for other, coefficient in [(ground, sum(row)), *zip(dofs[:i], (-entry for entry in row), strict=False)]:
            link(other, dofs[i], 0.0, 0.0, "x", material("Elastic", 0.0, coefficient))


# ---- Materials


def material(kind, *properties):
    ops.uniaxialMaterial(kind, tag := next(tags), *properties)
    return tag


def side_by_side(count, device):
    return device if count == 1 else material("Parallel", device, "-factors", float(count))


def storey(stiffness, beta, spring=None):
    """With its stiffness-proportional damping. `spring` is its material, if it yields."""
    if spring is None:
        return material("Elastic", stiffness, beta * stiffness)
    return material("Parallel", spring, material("Elastic", 0.0, beta * stiffness))


def rigid_power_law(coefficient, exponent, stiffness):
    """A table of force against velocity, which converges far faster than ViscousDamper does on a very stiff brace.

    Most of the force at the table's first velocity, 0.01 mm/s, is taken as friction on a spring of this stiffness.
    """
    velocities = [1e-5 * 1.25**k for k in range(63)]
    held = 0.98 * coefficient * velocities[0] ** exponent
    forces = [coefficient * velocity**exponent - held for velocity in velocities]
    across, up = ([*(-x for x in reversed(values)), 0.0, *values] for values in (velocities, forces))
    table = material("ElasticMultiLinear", 0.0, "-strain", *across, "-stress", *up)
    return material("Parallel", material("Steel01", held, stiffness, 0.0), material("Damper", table))


# IMPORTED


# ---- The model


def build():
    """Returns each damper's elements with their counts of devices."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    dampers = {}
    # MODEL
    return dampers


# ---- The analysis


def advance(step, depth=0):
    """Halves a step that does not converge."""
    if ops.analyze(1, step) != 0:
        if depth == 8:
            sys.exit(f"No convergence at {ops.getTime():.3f} s")
        advance(step / 2, depth + 1)
        advance(step / 2, depth + 1)


def keep_peaks(peaks, name, axis, by_storey):
    own = peaks.setdefault(name, {}).setdefault(axis, [0.0] * len(by_storey))
    own[:] = [max([peak, *map(abs, values)]) for peak, values in zip(own, by_storey, strict=True)]


def shake(dt, components):
    """The peaks under ground accelerations, each with its direction in degrees from x."""
    dampers = build()
    for azimuth, samples in components:
        for dof, share in ((1, math.cos(math.radians(azimuth))), (2, math.sin(math.radians(azimuth)))):
            if abs(share) > 1e-12:
                ops.timeSeries("Path", series := next(tags), "-dt", dt, "-values", *samples, "-factor", share)
                ops.pattern("UniformExcitation", next(tags), dof, "-accel", series)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system(SOLVER)
    ops.test("NormDispIncr", 1e-9, 50)
    ops.algorithm(*ALGORITHM)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")

    at_centre, at_columns = {}, {}
    forces = {name: [0.0] * len(elements) for name, elements in dampers.items()}
    parts = math.ceil(dt / LONGEST_STEP - 1e-9)
    for _ in range(parts * (len(components[0][1]) - 1)):
        advance(dt / parts)
        for (name, axis), storeys in drifts.items():
            keep_peaks(at_centre, name, axis, [[sum(w * ops.nodeDisp(n, dof) for n, dof, w in own)] for own in storeys])
            if name in columns and axis != "twist":
                dof = DOF[axis]
                lines = [
                    [factor * (ops.nodeDisp(head, dof) - ops.nodeDisp(foot, dof)) for foot, head, factor in own]
                    for own in columns[name]
                ]
                keep_peaks(at_columns, name, axis, lines)
        for name, elements in dampers.items():
            for index, (element, count) in enumerate(elements):
                forces[name][index] = max(forces[name][index], abs(ops.basicForce(element)[0]) / count)
    return {"peak_drift": at_centre, "peak_force": forces} | ({"peak_edge_drift": at_columns} if columns else {})


def main():
    results = {name: shake(dt, components) for name, (dt, components) in RECORDS.items()}
    if "--json" in sys.argv:
        print(json.dumps(results))
        return
    print(ascii(TITLE), *(f"Note on {item!a}: {note}" for item, note in NOTES), sep="\n")
    for record, peaks in results.items():
        print(f"\nRecord {record!a}")
        for key, words in (("peak_drift", "Peak drift"), ("peak_edge_drift", "At the worst column line, peak drift")):
            for name, axes in peaks.get(key, {}).items():
                for axis, values in axes.items():
                    print(f"  {words} of {name!a}, {axis}, from storey 1:", *(f"{value:.5g}" for value in values))
        for name, values in peaks["peak_force"].items():
            print(f"  Peak force in one device of {name!a}:", *(f"{value:.5g}" for value in values))


# RECORDS

if __name__ == "__main__":
    main()
