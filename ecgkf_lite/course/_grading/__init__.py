"""Making hand-outs, and grading what comes back."""
