"""Long computations as jobs: saved to a checkpoint, spread over an executor, streamed to a file."""
