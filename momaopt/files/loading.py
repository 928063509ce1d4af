"""From a path to a sheet. The content tells the format, since suffixes lie and standard input has none."""

from momaopt.errors import InputError
from momaopt.files import delimited, sources, workbooks
from momaopt.files.sheets import Options, Sheet


def load(path: sources.FilePath, options: Options, main: bool = True) -> Sheet:
    """The cells of a file. The option ``sheet`` is for the main file alone, not its sums or capacities."""
    name, data = sources.name_of(path), sources.fetch(path, options.max_bytes)
    options = options if main else options._replace(sheet=None)
    if data.startswith(b"PK\x03\x04"):
        sheet = workbooks.read_workbook(data, name, options, main)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old xls workbook, or has a password. Save it as plain xlsx or CSV.")
    elif options.sheet is not None:
        raise InputError(f"{name} is text, not a workbook, so it has no sheets. Leave out sheet=.")
    else:
        sheet = delimited.split(sources.decode(data, name, options.encoding), name, options.max_cells)
    if not sheet.cells.size:
        raise InputError(f"{sheet.name} is empty. Give a file with a table in it.")
    if sheet.cells.shape[1] == 1:
        raise InputError(f"{sheet.name} has only one column. Separate its cells by commas, semicolons or tabs.")
    return sheet
