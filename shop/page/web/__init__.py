"""The server and its screens. Start reading at `server`.

- `server`: starts it; `guard`: who gets in; `pages`: what all screens share; `forms`: reading what was typed.
- `events`, `editing`: forms that several screens have; `words`: our columns in a buyer's words.
- An order: `today`, `drafts`, `sending`; and what comes of it: `deliveries`, `invoices`.
- Files: `files` (with the first run), `answers`, `questions`, `backups`.
- The shop's own: `items`, `new_item`, `many_items`, `suppliers`, `counting`; and `history`, with the undo.
- Studies: `ahead`, `record`.

A screen has the functions that show it and those that change something, and its templates have its name.
"""
