"""Tells a workbook's format by its content, whatever the file is called."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fdsolve.errors import CaseError, Problem
from fdsolve.files.text import ZIP
from fdsolve.files.workbooks import ods, xlsx
from fdsolve.files.workbooks.archive import Archive
from fdsolve.files.workbooks.model import Tab, WorkbookError


@contextmanager
def refusing(path: Path) -> Iterator[None]:
    """Turns whatever goes wrong in reading a workbook into an error that names the file."""
    try:
        yield
    except WorkbookError as error:
        raise CaseError(Problem((), str(error), str(path))) from None
    except (MemoryError, ImportError):
        raise
    except Exception:  # the zip, XML and record readers fail in many ways, and all mean the same
        message = "is damaged, or is no workbook; save it again as .xlsx, .ods or CSV"
        raise CaseError(Problem((), message, str(path))) from None


def tabs_of(data: bytes) -> list[Tab]:
    """Returns the sheets, in the workbook's order."""
    if not data.startswith(ZIP):
        from fdsolve.files.workbooks import xls  # xlrd is loaded only when it is needed

        return xls.tabs(data)
    archive = Archive(data)
    if "content.xml" in archive or "encrypted-package" in archive:
        return ods.tabs(archive)
    if "_rels/.rels" in archive or "xl/workbook.xml" in archive:
        return xlsx.tabs(archive)
    if "Index/Document.iwa" in archive:
        raise WorkbookError("is a file of Apple Numbers; export it as .xlsx or CSV")
    raise WorkbookError("is an archive, not a workbook; unpack it, and name the table in it")
