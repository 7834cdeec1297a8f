"""Frames with hinges in OpenSeesPy, written apart from the product and its export.

Each hinge is a stiff spring between two nodes. Gravity is applied as loads, and P-delta comes from leaning columns.
"""

import math
from itertools import count, pairwise

import numpy as np
import openseespy.opensees as ops

GRAVITY, RIGID = 9.80665, 100


class PeerFrame:
    """Floors have their mass centre at `centre`. With no `inertias`, the mass moves along x alone."""

    def __init__(self, heights, masses, inertias=None, centre=(0.0, 0.0), hardening=0.03):
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        self.tags, self.levels, self.hardening = count(1), np.r_[0, np.cumsum(heights)].tolist(), hardening
        self.masses, self.inertias, self.centre = masses, inertias, centre
        self.joints, self.loads, self.hinges, self.members, self.dampers = {}, [], [], [], []
        self.floors = [self.node(*centre, 0.0, [1] * 6)]
        for n, z in enumerate(self.levels[1:]):
            self.floors.append(self.node(*centre, z, [0, 0, 1, 1, 1, 0]))
            ops.mass(
                self.floors[-1], masses[n], masses[n] * bool(inertias), 0.0, 0.0, 0.0, inertias[n] if inertias else 0.0
            )

    def node(self, x, y, z, held=None):
        ops.node(tag := next(self.tags), float(x), float(y), float(z))
        if held:
            ops.fix(tag, *held)
        return tag

    def law(self, kind, *properties):
        ops.uniaxialMaterial(kind, tag := next(self.tags), *properties)
        return tag

    def joint(self, x, y, n):
        if (x, y, n) not in self.joints:
            self.joints[x, y, n] = self.node(x, y, self.levels[n], None if n else [1] * 6)
            if n:
                ops.rigidDiaphragm(3, self.floors[n], self.joints[x, y, n])
        return self.joints[x, y, n]

    def _hinge(self, strengths, bending, clough):
        """`strengths` are against a positive and a negative rotation, and `bending` is 6EI/L."""
        stiff, plastic = RIGID * bending, self.hardening / (1 - self.hardening) * bending
        if not strengths:
            return self.law("Elastic", stiff)
        if strengths == "pin":
            return self.law("Elastic", 1e-7 * bending)
        if not clough:
            return self.law("Steel01", strengths[0], stiff, plastic / (stiff + plastic))
        points = [
            sign * each
            for sign, m in zip((1, -1), strengths, strict=True)
            for each in (m, m / stiff, m + plastic, 1 + m / stiff)
        ]
        return self.law("Hysteretic", *points, 1.0, 1.0, 0.0, 0.0, 0.0)

    def member(self, start, end, young, shear, section, strong=None, weak=None, clough=False, load=None):
        """`section` is A, strong I, weak I and J, with the depth upright or along x. `strong` is (sagging, hogging).

        `load` gives the downward load in N/m at a distance along it.
        """
        first, second = self.joint(*start), self.joint(*end)
        along = np.subtract(ops.nodeCoord(second), ops.nodeCoord(first))
        length, (area, major, minor, torsion) = float(np.linalg.norm(along)), map(float, section)
        depth, inner = [1.0, 0.0, 0.0] if along[2] else [0.0, 0.0, 1.0], []
        # Each spring is RIGID times 6EI/L, and the member between them is stiffened to make up for them.
        for joint, is_first in ((first, True), (second, False)):
            inner.append(self.node(*ops.nodeCoord(joint)))
            for each in (joint, inner[-1]):  # a trace of inertia, so that a shorter step helps Newton's method
                ops.mass(each, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0)
            pair = (joint, inner[-1]) if is_first else (inner[-1], joint)
            laws = [self.law("Elastic", 1e13)] * 4
            laws += [self._hinge(weak and (weak, weak), 6 * young * minor / length, clough)]
            laws += [self._hinge(strong, 6 * young * major / length, clough)]
            axes = "-orient", *along.tolist(), *depth
            ops.element("zeroLength", tag := next(self.tags), *pair, "-mat", *laws, "-dir", 1, 2, 3, 4, 5, 6, *axes)
            self.hinges += [(tag, RIGID * 6 * young * major / length)] * (strong not in (None, "pin"))
        more = RIGID / (RIGID - 1)
        ops.geomTransf("Linear", frame := next(self.tags), *np.cross(along, depth).tolist())
        ops.element(
            "elasticBeamColumn",
            tag := next(self.tags),
            *inner,
            area,
            young,
            shear,
            torsion,
            minor * more,
            major * more,
            frame,
        )
        self.members.append(tag)
        for share in ((np.arange(40) + 0.5) / 40).tolist() if load else ():
            self.loads.append((tag, -load(share * length) * length / 40, share))

    def damper(self, foot, head, brace, coefficient, exponent):
        law = self.law("ViscousDamper", float(brace), float(coefficient), exponent)
        ops.element("twoNodeLink", tag := next(self.tags), self.joint(*foot), self.joint(*head), "-mat", law, "-dir", 1)
        self.dampers.append(tag)

    def _analysis(self, kind, *integrator):
        ops.wipeAnalysis()
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("UmfPack")
        ops.test("NormDispIncr", 1e-7, 12)
        ops.algorithm("KrylovNewton")
        ops.integrator(*integrator)
        ops.analysis(kind)

    def settle(self, ratio, p_delta=False, on_joints=()):
        """Finds the modes and their damping, and then applies gravity. `on_joints` are (x, y, floor, N downwards)."""
        self._analysis("Static", "LoadControl", 1.0)
        dofs = [(floor, dof) for floor in self.floors[1:] for dof in ((1, 2, 6) if self.inertias else (1,))]
        modes = len(dofs)
        self.frequencies = np.sqrt(ops.eigen("-fullGenLapack", modes)) / (2 * np.pi)
        self.shape = [ops.nodeEigenvector(floor, 1, 1) for floor in self.floors[1:]]
        # Modal damping, as dashpots on the floors alone.
        shapes = np.array([[ops.nodeEigenvector(floor, k + 1, dof) for floor, dof in dofs] for k in range(modes)])
        inertia = np.array([ops.nodeMass(floor, dof) for floor, dof in dofs])
        momenta = shapes * inertia / np.sqrt(shapes**2 @ inertia)[:, None]
        self._dashpots(dofs, momenta.T * (4 * np.pi * ratio * self.frequencies) @ momenta)
        self._analysis("Static", "LoadControl", 1.0)
        ops.timeSeries("Linear", series := next(self.tags))
        ops.pattern("Plain", next(self.tags), series)
        for element, force, share in self.loads:
            ops.eleLoad("-ele", element, "-type", "-beamPoint", force, 0.0, share)
        for x, y, n, force in on_joints:
            ops.load(self.joint(x, y, n), 0.0, 0.0, -force, 0.0, 0.0, 0.0)
        for key in (key for key in self.joints if key[3:] == ("leaning",) and p_delta):
            ops.load(self.joints[key], 0.0, 0.0, -GRAVITY * self.masses[key[2] - 1] / 2, 0.0, 0.0, 0.0)
        assert ops.analyze(1) == 0
        ops.loadConst("-time", 0.0)
        self.at_rest = self.drifts()

    def _dashpots(self, dofs, matrix):
        ends = [self.node(0, 0, 0, [0, 1, 1, 1, 1, 1]) for _ in dofs]
        for (floor, dof), end in zip(dofs, ends, strict=True):
            ops.equalDOF_Mixed(floor, end, 1, dof, 1)
        ground = self.node(0, 0, 0, [1] * 6)
        for i, row in enumerate(matrix.tolist()):
            for other, coefficient in ((ground, sum(row)), *((ends[j], -row[j]) for j in range(i))):
                law = self.law("Elastic", 0.0, coefficient)
                ops.element("zeroLength", next(self.tags), other, ends[i], "-mat", law, "-dir", 1)

    def lean(self):
        """Two pinned columns, at the radius of gyration on each side of the mass centre, for the floors' weight."""
        radius = math.sqrt(self.inertias[0] / self.masses[0]) if self.inertias else 1.0
        for x in (self.centre[0] - radius, self.centre[0] + radius):
            below = self.node(x, self.centre[1], 0.0, [1] * 6)
            for n, z in enumerate(self.levels[1:], start=1):
                above = self.joints[x, self.centre[1], n, "leaning"] = self.node(
                    x, self.centre[1], z, [0, 0, 0, 1, 1, 0]
                )
                ops.rigidDiaphragm(3, self.floors[n], above)
                ops.element("corotTruss", next(self.tags), below, above, 1.0, self.law("Elastic", 1e13))
                below = above

    def drifts(self):
        """(3, storeys): along x and y, and in twist."""
        return np.array(
            [[ops.nodeDisp(b, k) - ops.nodeDisp(a, k) for a, b in pairwise(self.floors)] for k in (1, 2, 6)]
        )

    def _advance(self, step, roof=None, depth=0):
        """By a step of time, or else of the `roof`'s displacement."""
        for algorithm in ("Newton", "NewtonLineSearch", "KrylovNewton"):
            ops.algorithm(algorithm)
            if roof:
                ops.integrator("DisplacementControl", roof, 1, step)
            if not (ops.analyze(1) if roof else ops.analyze(1, step)):
                return
        assert depth < 14, f"no convergence at {ops.getTime()}"
        for _ in range(2):
            self._advance(step / 2, roof, depth + 1)

    def shake(self, dt, *components, parts=3, hht=False):
        """The peaks, by name. `ends` are (members, 12) local end forces, and `reactions` (supports, 6)."""
        for dof, samples in enumerate(components, start=1):
            ops.timeSeries("Path", series := next(self.tags), "-dt", dt, "-values", *samples)
            ops.pattern("UniformExcitation", next(self.tags), dof, "-accel", series)
        # Both damp the springs' ringing. HHT converges more surely, but costs a ViscousDamper a few percent.
        self._analysis("Transient", *(("HHT", 0.7) if hht else ("Newmark", 0.6, 0.5)))
        supports, peaks = [tag for key, tag in sorted(self.joints.items()) if key[2] == 0], {}
        for _ in range(len(components[0]) - 1):
            for _ in range(parts):
                self._advance(dt / parts)
            ops.reactions()
            now = {
                "drift": self.drifts() - self.at_rest,
                "force": [ops.basicForce(tag)[0] for tag in self.dampers],
                "rotation": [ops.basicDeformation(tag)[5] - ops.basicForce(tag)[5] / k for tag, k in self.hinges],
                "ends": [ops.eleResponse(tag, "localForce") for tag in self.members],
                "reactions": [ops.nodeReaction(tag) for tag in supports],
            }
            peaks = {name: np.maximum(peaks.get(name, 0), np.abs(values)) for name, values in now.items()}
        return peaks

    def push(self, roof, steps=200):
        """(steps, 2): the roof's displacement and the base shear, under forces in the shape of the first mode."""
        forces = np.multiply(self.masses, self.shape) / np.dot(self.masses, self.shape)
        ops.timeSeries("Linear", series := next(self.tags))
        ops.pattern("Plain", pattern := next(self.tags), series)
        for floor, force in zip(self.floors[1:], forces.tolist(), strict=True):
            ops.load(floor, force, 0.0, 0.0, 0.0, 0.0, 0.0)
        self._analysis("Static", "DisplacementControl", self.floors[-1], 1, roof / steps)
        curve, start = [], ops.nodeDisp(self.floors[-1], 1)
        for _ in range(steps):
            self._advance(roof / steps, self.floors[-1])
            curve.append((ops.nodeDisp(self.floors[-1], 1) - start, ops.getLoadFactor(pattern)))
        return np.array(curve)
