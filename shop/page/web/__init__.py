"""The server and its screens. Start reading at `server`.

- `server`: starts it; `guard`: who gets in; `pages`: what all screens share; `forms`: reading what was typed.
- `events`: a form that several screens have; `words`: our columns in a buyer's words.
- The screens: `today`, `files` (with the first run), `deliveries`, `items`, `suppliers`, `ahead`, `record`.

A screen has the functions that show it and those that change something, and its templates have its name.
"""
