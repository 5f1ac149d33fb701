"""How a result is written. Nothing here knows about plans or solvers. Start with `terminal`.

- `terminal`: blocks on a terminal, fitted to its width.
- `workbook`: tables as the sheets of an xlsx workbook.
- `template`: the workbook to fill in, of `termlot example template`.
- `page`: one HTML file, made from the Jinja files in `templates/`.
- `typeset`: a table in LaTeX or Markdown.
- `formulas`, `sensitivity`, `paper_tables`: a declared model's formulas, its sweep and its other tables in LaTeX.
- `games`: the same for a game.
- `notation`, `symbols`: what its names and cases are called there. `layout` fits the tables to a page.
"""
