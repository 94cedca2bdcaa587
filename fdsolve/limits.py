"""The sizes past which input is refused, before anything is allocated for it."""

CABLES = 5_000
CABLE_ENDS = 1_000  # places along the rope where cables begin or end
SPLICES = 1_000
SPLICE_STEPS = 100
OUTLINE_POINTS = 5_000  # on the surfaces of the cables that are solved together, with a cover
BREAKS = 100_000
TURNS = 10_000
FILE_BYTES = 20 * 2**20
NESTING = 20
LIST_ITEMS = 100_000
VALUES = 1_000_000  # in one YAML file, with its aliases expanded, or in one sheet
TABLE_COLUMNS = 1_000
ODOMETER_ERROR = 0.02  # as a share of the distance, by which a scan may run long or short
SWEEP_RUNS = 100_000
MAGNITUDE = 1e20  # in SI units; the smallest non-zero size is its inverse
