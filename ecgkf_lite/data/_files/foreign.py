"""Recognise the formats that we do not read, so as to say how to get the samples out."""

import json
import re
from contextlib import suppress

AS_CSV = "Export the samples as CSV from the program that made it."
IN_PYTHON = "and pass the array to ek.denoise, or save it with numpy.save."
UNPACK = "Unpack it, and open the recording inside."
SAVE_AS = "Open it, and save it as .xlsx or CSV."
NO_SAMPLES = "It holds no samples. Look for an export of the raw data, as CSV or EDF, in the device's app."

# The name, how the file begins, the endings that it has, and the way out.
FORMATS = [
    ("a compressed ECG", rb"\x89EKZ", "", "Run `ecgkf decompress` on it, or ek.decompress in Python."),
    ("a PDF", rb"%PDF-", "", NO_SAMPLES),
    ("a picture", rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\x00|MM\x00\*", ".heic .svg .bmp", NO_SAMPLES),
    ("DICOM", rb".{128}DICM", ".dcm", f"Read it with pydicom's waveform_array, {IN_PYTHON}"),
    ("HDF5", rb"\x89HDF", "", f"Read it with h5py, {IN_PYTHON}"),
    ("Parquet", rb"PAR1", "", "Read it with pandas.read_parquet, and save it with to_csv."),
    (
        "a Python pickle",
        rb"\x80[\x02-\x05][\x95c}\]]",
        ".pkl .pickle",
        f"If you trust it, load it {IN_PYTHON}",
    ),
    ("an SQLite database", rb"SQLite format", "", "Export the table of samples as CSV."),
    ("an old Excel workbook (.xls), or one with a password", rb"\xd0\xcf\x11\xe0", "", SAVE_AS),
    ("a spreadsheet of another kind than .xlsx", None, ".ods .numbers .xlsb", SAVE_AS),
    ("a word processor's document", rb"\{\\rtf", ".docx .odt", "Save it as plain text."),
    ("a ZIP archive", rb"PK\x03\x04", "", UNPACK),
    ("an archive", rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar", "", UNPACK),
    (
        "compressed sound",
        rb"ID3[\x02-\x04]|OggS|fLaC|.{4}ftyp",
        ".mp3",
        "Convert it to .wav, as Audacity can.",
    ),
    ("an ISHNE Holter file", rb"ISHNE1\.0", "", "Export it as EDF from the Holter's program."),
    ("SCP-ECG", rb".{16}SCPECG", ".scp", "Convert it to EDF, as BioSig's save2gdf can."),
    ("a Kardia file", rb"ALIVE\x00", ".atc", "Convert it to EDF or CSV with a converter for .atc files."),
    ("a BIOPAC file", None, ".acq", "Save it as text or EDF in AcqKnowledge or the Student Lab."),
    ("a LabChart file", None, ".adicht", "Export it as text from LabChart."),
    ("a LabVIEW TDMS file", rb"TDSm", "", f"Read it with npTDMS, {IN_PYTHON}"),
    ("an XDF file", rb"XDF:", "", f"Read it with pyxdf, {IN_PYTHON}"),
    ("a FIT file", rb".{8}\.FIT", "", NO_SAMPLES),
]


def refuse_foreign(head: bytes, ending: str) -> None:
    """Raise if a file that begins and ends so is in a binary format that we know of."""
    by_start = (entry for entry in FORMATS if entry[1] and re.match(entry[1], head, re.S))
    by_ending = (entry for entry in FORMATS if ending in entry[2].split())
    for name, _, _, advice in (*by_ending, *by_start):
        raise ValueError(f"it is {name}, which is not a format that we read. {advice}")


def refuse_markup(text: str) -> None:
    """Raise if a text that begins so is not a table. Read as one, it would lose samples."""
    text = text.lstrip()
    if re.search(r"[\x00-\x08]", text.rstrip("\x00")):
        raise ValueError(
            f"it is not text, nor WFDB, EDF, MATLAB, NumPy, .xlsx or .wav under its usual ending. {AS_CSV}"
        )
    if re.match(r"<(!doctype html|html)", text, re.I):
        raise ValueError("it is a web page (HTML). Download the file itself, not the page that shows it.")
    if re.match(r"<[?!]|<[a-z][^<]*>\s*<|<(\w+)[^<]*>[^<]*</\1>\s*<", text, re.I):
        raise ValueError(f"it is XML, such as HL7 aECG, which is not a format that we read. {AS_CSV}")
    if re.match(r'\{\s*"|\[\s*([\[{"]|-?\d[\d.e+-]*\s*,)', text) and not _is_header(text):
        raise ValueError(
            "it is JSON, which is not a format that we read. Export the samples as CSV, or collect them "
            f"with Python's json module {IN_PYTHON}"
        )


def _is_header(text: str) -> bool:
    """Whether the JSON at the start ends, and something else follows."""
    with suppress(ValueError, RecursionError):
        end = json.JSONDecoder().raw_decode(text)[1]
        return text[end:].lstrip(", \t\r\n")[:1] not in "[{"
    return False
