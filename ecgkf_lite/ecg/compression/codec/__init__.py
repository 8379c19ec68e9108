"""The parts of `compress` and `decompress`. docs/format.md is their specification."""
