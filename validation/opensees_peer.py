"""The same rope in OpenSeesPy, a general finite-element program: trusses and springs."""

import itertools

import numpy as np

SOLVERS = ("SparseSYM", "UmfPack", "BandSPD", "ProfileSPD")


def graded_nodes(case, first_cell, growth):
    """Cells start at `first_cell` decay lengths beside each break, and grow by `growth` each."""
    section = case.cross_section
    pull = np.bincount(section.links.ravel() - 1, np.repeat(section.link_stiffness, 2))
    first = first_cell / np.sqrt(2 * (pull / section.stiffness).max())
    breaks = {item.at for item in case.breaks}
    stations = sorted({0.0, case.length, *breaks})
    nodes = [0.0]
    for start, end in itertools.pairwise(stations):
        sides = (start in breaks) + (end in breaks)
        count = np.ceil(np.log1p((end - start) / sides * (growth - 1) / first) / np.log(growth))
        cells = growth ** np.arange(count)
        cells = np.concatenate([cells] * (start in breaks) + [cells[::-1]] * (end in breaks))
        nodes += [*(start + (end - start) * np.cumsum(cells)[:-1] / cells.sum()), end]
    return np.array(nodes)


def yield_slips(case):
    """Of each link; infinite for linear rubber."""
    rubber = case.rubber
    if rubber.curve is not None or case.cable.compression_ratio != 1:
        raise ValueError("the peer takes a yield stress, but no curve and no slack cables")
    angle = (rubber.yield_stress or np.inf) / (rubber.initial_modulus * rubber.shape_factor)
    return angle * case.cross_section.gap


def spring(tag, stiffness, yield_slip):
    """Nonlinear but elastic, like our law: which has no memory."""
    if yield_slip == np.inf:
        return "Elastic", tag, stiffness
    return "ElasticBilin", tag, stiffness, 0.0, yield_slip


def solve_with_opensees(case, x, solver="SparseSYM"):
    """The forces at the breaks' sections, for a clamped rope with breaks, loaded per cable.

    Returns those sections' x, and a row of forces for each. If the case's rubber has a yield
    stress, the springs yield and Newton's method finds the balance.
    """
    import openseespy.opensees as ops

    section, n = case.cross_section, case.layout.count
    width = np.diff(x)
    share = (np.append(width, 0) + np.append(0, width)) / 2
    links, link_stiffness = (section.links - 1).tolist(), section.link_stiffness
    yield_slip = yield_slips(case)
    before = np.arange(1, len(x) * n + 1).reshape(len(x), n)  # the node on each face
    before[-1] = before[-1, 0]  # the loaded clamp
    after = before.copy()
    for tag, item in enumerate(case.breaks, before.size + 1):
        after[np.searchsorted(x, item.at), item.cable - 1] = tag

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    for j, at in enumerate(x.tolist()):
        for tag in sorted({*before[j].tolist(), *after[j].tolist()}):
            ops.node(tag, at)
    for tag in before[0].tolist():
        ops.fix(tag, 1)
    ops.uniaxialMaterial("Elastic", 1, 1.0)
    springs = np.column_stack([link_stiffness, yield_slip])
    kinds, kind = np.unique(springs, axis=0, return_inverse=True)
    elements, materials = iter(range(1, 2**31)), iter(range(2, 2**31))
    stiffness, kind = section.stiffness.tolist(), kind.ravel().tolist()
    for j in range(len(x) - 1):
        for start, end, area in zip(
            after[j].tolist(), before[j + 1].tolist(), stiffness, strict=True
        ):
            ops.element("Truss", next(elements), start, end, area, 1)
        if j == 0:
            continue
        whole = (before[j] == after[j]).all()
        faces = (
            [(after[j], share[j])]
            if whole
            else [(before[j], width[j - 1] / 2), (after[j], width[j] / 2)]
        )
        for nodes, length in faces:
            tags, nodes = [next(materials) for _ in kinds], nodes.tolist()
            for tag, (k, slip) in zip(tags, kinds.tolist(), strict=True):
                ops.uniaxialMaterial(*spring(tag, float(k * length), slip))
            for (a, b), m in zip(links, kind, strict=True):
                ops.element(
                    "zeroLength", next(elements), nodes[a], nodes[b], "-mat", tags[m], "-dir", 1
                )
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(int(before[-1, 0]), case.load.per_cable * sum(stiffness) / case.cable.axial_stiffness)
    ops.constraints("Plain")
    ops.numberer("RCM" if solver.endswith("SPD") else "Plain")
    ops.system(solver)
    if case.linear:
        ops.algorithm("Linear")
    else:
        ops.test("NormUnbalance", 1e-6 * case.load.per_cable, 50, 0, 0)
        ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    if ops.analyze(1):
        raise RuntimeError(f"OpenSees failed with {solver}")

    stations, forces = sorted({item.at for item in case.breaks}), []
    a, b = section.links.T - 1
    for j in np.searchsorted(x, stations):
        here, ahead = (
            np.array([ops.nodeDisp(tag, 1) for tag in face.tolist()])
            for face in (after[j], before[j + 1])
        )
        flow = link_stiffness * np.clip(here[b] - here[a], -yield_slip, yield_slip) * width[j] / 2
        rubber = np.bincount(a, flow, n) - np.bincount(b, flow, n)
        forces.append(section.stiffness * (ahead - here) / width[j] + rubber)
    ops.wipe()
    return np.array(stations), np.array(forces)
