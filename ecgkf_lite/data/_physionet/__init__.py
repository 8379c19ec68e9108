"""Finding and downloading PhysioNet's records."""
