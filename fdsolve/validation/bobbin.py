"""The closed forms for the bobbin."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from fdsolve._types import Floats
from fdsolve.bobbin import Bobbin
from fdsolve.validation.scope import require


def continuum_pressure(case: Bobbin) -> Floats:
    """Gives the pressures in the classical linear model of infinitely thin turns.

    theta(r) = (1/delta) * integral from r to R of chi g(r) / (s g(s)) ds, with
    g(r) = r^(varpi - 1) + r^(-varpi - 1). The case's confinement and compression ratio are unused.

    Args:
        case: The bobbin.

    Returns:
        The pressure under each turn, Pa.
    """
    varpi, delta = case.anisotropy, case.thickness / case.radius
    edges = 1 + delta * np.arange(case.turns + 1)

    def g_ratio(r: Floats, s: Floats) -> Floats:  # for s >= r >= 1, so that no power can overflow
        return (r / s) ** (varpi - 1) * (1 + r ** (-2 * varpi)) / (1 + s ** (-2 * varpi))

    nodes, weights = leggauss(64)
    s = edges[:-1, None] + delta * (nodes + 1) / 2
    own = case.winding_tensions * ((g_ratio(edges[:-1, None], s) / s) @ weights) / 2
    passed = g_ratio(edges[:-1], edges[1:])
    line_load = np.zeros(case.turns + 1)
    for turn in reversed(range(case.turns)):
        line_load[turn] = own[turn] + passed[turn] * line_load[turn + 1]
    return line_load[:-1] / (case.width * case.radius)


def two_rings(case: Bobbin) -> tuple[Floats, Floats]:
    """Gives the state once two turns are on, by the paper's explicit formulas.

    In our copy the denominator of v_12 has xi for the 2 f of the equation above it.

    Args:
        case: The bobbin.

    Returns:
        The two turns' tensions in N, and the pressures under them in Pa.

    Raises:
        NotApplicableError: The bobbin has one turn.
    """
    require(case.turns >= 2, "the bobbin has one turn")
    given, delta = case.confinement, case.thickness / case.radius
    f_11, f_12 = (given(1, 1), given(1, 2)) if callable(given) else [(*given, 1.0)[0]] * 2
    xi, rho_1 = (case.anisotropy * delta) ** 2, 1 + delta / 2
    chi_1, chi_2 = case.winding_tensions[:2] / case.reference_tension
    Pi_1 = chi_1 * rho_1 / xi + chi_1 / (2 * f_11)
    theta_22 = chi_2 / (1 + delta)
    if theta_22 * (1 + delta) > 2 * f_12 * Pi_1:  # the second ring presses the first one slack
        xi *= case.slack_stiffness
    v_12 = -(theta_22 * (1 + delta) + xi * Pi_1 / rho_1) / (2 * f_12 + xi / rho_1)
    tau = np.array([xi * (v_12 + Pi_1) / rho_1, chi_2])
    theta = np.array([-2 * f_12 * v_12, theta_22])
    return tau * case.reference_tension, theta * case.reference_tension / (case.width * case.radius)
