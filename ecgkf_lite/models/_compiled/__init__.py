"""The models' own filters as numba loops. Each is tested equal to its plain form."""
