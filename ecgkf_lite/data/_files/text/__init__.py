"""Read a recording from a text file, whatever its encoding, separator, header and number format."""
