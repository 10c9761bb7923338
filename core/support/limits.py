"""The largest inputs that egoscope accepts. Anything larger is refused before work starts."""

FORMULA_LENGTH = 10_000
FORMULA_NESTING = 100
FILE_BYTES = 20_000_000
UPLOAD_BYTES = 14_000_000  # on the page, where a file must fit one 20 MB message after encoding
EVALUATIONS = 5_000  # of different designs
RESULTS = 50_000  # that a run may be told, replicates included
PENDING = 1_000
VARIABLES = 50
CONSTRAINTS = 50
OBJECTIVES = 4
RULES = 100
LEVELS = 2_000  # of one choice
NAME_LENGTH = 200
LEVEL_LENGTH = 2_000
POOL_ROWS = 1_000_000
POOL_CELLS = 10_000_000
LARGE_FILE_BYTES = 400_000_000  # a run file that egoscope itself marked as large, as with a big pool
COLUMNS = 500
BATCH = 50
BRANCHES = 1_000
SEED = 2**63 - 1
MAGNITUDE = 1e150  # squares of larger numbers overflow
