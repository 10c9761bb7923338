"""The largest inputs that egoscope accepts. Anything larger is refused before work starts."""

FORMULA_LENGTH = 10_000
FORMULA_NESTING = 100
FILE_BYTES = 20_000_000
UPLOAD_BYTES = 14_000_000  # on the page, where a file must fit one 20 MB message after encoding
EVALUATIONS = 5_000
VARIABLES = 50
CONSTRAINTS = 50
COLUMNS = 500
BATCH = 50
BRANCHES = 1_000
SEED = 2**63 - 1
MAGNITUDE = 1e150  # squares of larger numbers overflow
