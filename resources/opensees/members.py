# ---- An imported building, or a frame with hinges, member by member

SOFT = 1e-8  # the share of a stiffness that stands in for none


def joints(rows, diaphragms):
    """Rows are x, y, z, the free degrees of freedom, and any masses. A diaphragm is its master and its joints."""
    levels = {joint: rows[master][2] for master, own in diaphragms for joint in own}
    nodes = [node(x, y, levels.get(k, z), free) for k, (x, y, z, free, *_) in enumerate(rows)]
    for master, own in diaphragms:
        ops.rigidDiaphragm(3, nodes[master], *(nodes[joint] for joint in own))
    for k, (_, _, z, _, *masses) in enumerate(rows):
        if levels.get(k, z) != z:  # rigidDiaphragm would have passed over a joint that is off its level
            ops.setNodeCoord(nodes[k], 3, z)
        if masses:
            ops.mass(nodes[k], *masses)
    return nodes


def beam_column(first, second, axis, rigidities, arms=(), springs=(), hinges=()):
    """`axis` is local axis 3, and `rigidities` are EA, GA2, GA3, GJ, EI22 and EI33, of its flexible part.

    `arms` lead from the nodes to that part. `springs` are its ends' connections, in the order P, V2, V3, T, M2, M3.
    Each of `hinges` is the force that turns it, its place along the member, and the arguments of `hinge`.
    """
    ops.geomTransf("Linear", axes := next(tags), *axis, *(("-jntOffset", *arms) if arms else ()))
    axial, shear2, shear3, torsion, weak, strong = rigidities
    tag = next(tags)
    if not arms and not springs and not hinges:
        ops.element(
            "ElasticTimoshenkoBeam", tag, first, second, 1.0, 1.0, axial, torsion, weak, strong, shear2, shear3, axes
        )
        return tag

    def section(axial, shear2, shear3, torsion, weak, strong):
        ops.section(
            "Elastic", own := next(tags), 1.0, axial, strong, weak, 1.0, torsion, shear2 / axial, shear3 / axial
        )
        return own

    # Two Gauss points give the member's own flexibility exactly. A connection is a very short section at its end.
    points = [(section(*rigidities), 0.5 + side * 0.5 / math.sqrt(3), 0.5) for side in (-1, 1)]
    ends = [
        [a + b for a, b in zip(ops.nodeCoord(each), (arms or [0] * 6)[3 * k :], strict=False)]
        for k, each in enumerate((first, second))
    ]
    short = 1e-7 * math.dist(*ends)
    for place, own in ((0.0, springs[:6]), (1.0, springs[6:])) if springs else ():
        stiffness = [
            whole if k is None else max(k * short, 1e-7 * SOFT * whole)
            for k, whole in zip(own, rigidities, strict=True)
        ]
        points.append((section(*stiffness), place, 1e-7))
    for force, place, *law in hinges:
        ops.section("Aggregator", own := next(tags), hinge(*law), force)
        points.append((own, place, 1 / math.dist(*ends)))  # so that its curvature is its rotation
    ops.beamIntegration(
        "UserDefined", rule := next(tags), len(points), *(each for own in zip(*points, strict=True) for each in own)
    )
    ops.element("forceBeamColumn", tag, first, second, axes, rule, "-iter", 100, 1e-10)
    return tag


def hinge(up, down, stiffness, hardening, gravity, peak_oriented):
    """All but rigid up to its strengths. It starts from its force under gravity, and carries only what is added."""
    if peak_oriented:
        # With no deterioration. Hysteretic would serve, but it loses its starting stress when it is copied.
        backbone = [each for moment in (up, down) for each in (1.0, 1.0, 3.0, moment, 1 + hardening / moment, 0.2)]
        law = material("IMKPeakOriented", stiffness, *backbone, *[0.0] * 4, *[1.0] * 6)
        loaded = material("InitStrainMaterial", law, gravity / stiffness)
        constant = material("InitStrainMaterial", material("Elastic", SOFT * stiffness), -gravity / (SOFT * stiffness))
        return material("Parallel", loaded, constant)
    plastic = material("ElasticPP", stiffness, (up - gravity) / stiffness, (-down - gravity) / stiffness)
    return material("Parallel", plastic, material("Elastic", hardening))


def shell_section(young, poisson, thickness, bending):
    """`bending` is a factor on the plate's modulus."""
    ops.section("ElasticMembranePlateSection", tag := next(tags), young, poisson, thickness, 0.0, max(bending, SOFT))
    return tag


def shell(section, *corners):
    ops.element("ShellDKGQ" if len(corners) == 4 else "ShellDKGT", tag := next(tags), *corners, section)
    return tag


def spring(first, second, stiffnesses, axes=()):
    """By degree of freedom, along `axes` if they are given. With no `first` node, it is to the ground."""
    first = node(*ops.nodeCoord(second)) if first is None else first
    laws, orientation = [material("Elastic", each) for each in stiffnesses.values()], ("-orient", *axes) if axes else ()
    ops.element(
        "zeroLength",
        tag := next(tags),
        first,
        second,
        "-mat",
        *laws,
        "-dir",
        *stiffnesses,
        *orientation,
        "-doRayleigh",
        1,
    )
    return tag


def rayleigh(nodes, elements, alpha, beta):
    ops.region(next(tags), "-nodeOnly", *nodes, "-rayleigh", alpha, 0.0, 0.0, 0.0)
    ops.region(next(tags), "-eleOnly", *elements, "-rayleigh", 0.0, 0.0, beta, 0.0)
