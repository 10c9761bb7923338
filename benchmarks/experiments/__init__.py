"""Real experiments beside BoTorch and Optuna: python -m benchmarks.experiments PART ... Needs the `peers` extra."""
