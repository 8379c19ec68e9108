"""The filters as numba loops. Each is tested equal to its plain form, so a student may skip them."""
