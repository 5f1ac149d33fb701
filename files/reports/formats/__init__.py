"""How a result is written. Nothing here knows about plans or solvers. Start with `terminal`.

- `terminal`: blocks on a terminal, fitted to its width.
- `workbook`: tables as the sheets of an xlsx workbook.
- `template`: the workbook to fill in, of `termlot example template`.
- `page`: one HTML file, made from the Jinja files in `templates/`.
- `typeset`: a table in LaTeX or Markdown.
- `sensitivity`, `formulas`: a declared model's sweep and its formulas in LaTeX, with `symbols` for its names.
"""
