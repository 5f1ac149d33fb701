"""The first stage of reading: from bytes to a `Table` of headers and cells. Start at `table.read_table`.

Nothing here knows our columns. To find the header row, the caller passes a function that scores a row.

From a file to a `Grid` of all its rows:

- `grids`: that record, what the user says about a file, and the limits on its size.
- `loading`: the bytes of a file or of standard input, and which kind of file they are.
- `decoding`: bytes as text.
- `delimited`: CSV files.
- `packed`: the cells of a long CSV file, in little memory.
- `workbooks`: xlsx files.
- `quick_sheets`: large sheets of those, and the other kinds of workbook.
- `sheet_choice`: which sheet is read.
- `number_formats`: what a workbook's number format adds to a number.

From a `Grid` or a DataFrame to a `Table`:

- `table`: that record, and the steps to it.
- `header_rows`: the header among the first rows.
- `totals`: rows that sum up the others.
"""
