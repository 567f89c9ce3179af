import openpyxl
import pytest


@pytest.fixture
def workbook():
    """Save {sheet: rows} as a workbook, and return its path."""

    def save(path, sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return save
