"""The published tables, which the wheel carries so that a notebook works alone in an empty folder."""

from importlib.metadata import files
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2] / "benchmarks" / "results"


def results(name: str) -> Path:
    """The path of one of the tables in benchmarks/results.

    Parameters
    ----------
    name : str
        The table's name, without ".csv".

    Returns
    -------
    pathlib.Path
        The CSV file: the checkout's own, or else the copy that was installed with the package.

    Raises
    ------
    ValueError
        If there is no such table.

    Examples
    --------
    >>> from ecgkf_lite.course import results
    >>> results("denoising").name
    'denoising.csv'
    """
    paths = list(CHECKOUT.glob("*.csv")) or [Path(str(file.locate())) for file in files("ecgkf-lite") or []]
    tables = {path.stem: path.resolve() for path in paths if path.match("results/*.csv")}
    if name not in tables:
        raise ValueError(f"There is no table {name!r}. Choose from: {', '.join(sorted(tables))}.")
    return tables[name]
