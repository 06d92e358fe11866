"""Readers of tables. A CSV file or a sheet of a workbook becomes a `Table`, and that becomes a `RawNetwork`."""
