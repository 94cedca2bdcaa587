"""The condensed method for a rope that is free to shift and twist.

The slopes couple the modes, but they are few, and the tension holds them firmly. So conjugate
gradients find them, and each of its steps is one solve of the rope held straight.
"""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import LinearOperator, cg, splu

from fdsolve._types import Floats, Progress, silent
from fdsolve.scheme.cells import Cells, Springs
from fdsolve.scheme.ends import Ends
from fdsolve.solvers.condensed.solver import Condenser
from fdsolve.solvers.direct import NodalSolution

_MOST_STEPS = 2_000  # ten are usual; more are needed for stiff rubber under a low tension


def free_step(
    condenser: Condenser,
    cells: Cells,
    departure: Floats,
    springs: Springs,
    tolerance: float,
    progress: Progress,
) -> Floats:
    """Returns the move from this departure that balances the rope, if it has these springs.

    `cells` are those of a whole level, and `tolerance` the share of the residual to leave.
    """
    mesh, count, slopes = cells.mesh, cells.model.cross.count, cells.slopes
    assert slopes

    def held(load: Floats, ends: Ends, progress: Progress) -> Floats:
        def terms(part: Cells) -> tuple[Springs, Floats]:
            steel, rubber, own_load = (
                values if values.shape[1] == 1 else NodalSolution(mesh, values).part(part.mesh)
                for values in (*springs, load.reshape(count, -1))
            )
            return Springs(steel, rubber), own_load

        return condenser.solve(mesh.level, progress, terms, ends).on(mesh).ravel()

    spread, (with_cables, own) = slopes.spread(), slopes.matrices(*springs)
    between, among = with_cables @ spread, csc_array(spread.T @ own @ spread)
    ends = cells.model.ends.from_departures(departure[:count, 0], departure[:count, -1])
    net = cells.unbalanced(departure)
    straight = held(net[:count], ends, progress)
    load = spread.T @ net[count:].ravel() - between.T @ straight

    def stiffness(unknowns: Floats) -> Floats:
        moved = held(between @ unknowns, ends.unloaded(), silent)
        return np.asarray(among @ unknowns - between.T @ moved)

    operator, preconditioner = (
        LinearOperator(among.shape, function, dtype=float)
        for function in (stiffness, splu(among).solve)
    )
    # Whether or not it converged, the balance of the result tells how good it is.
    unknowns, _ = cg(operator, load, rtol=tolerance, maxiter=_MOST_STEPS, M=preconditioner)
    cables = straight - held(between @ unknowns, ends.unloaded(), silent)
    return np.append(cables, spread @ unknowns).reshape(departure.shape)
