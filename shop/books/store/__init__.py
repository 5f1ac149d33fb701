"""The shop's one SQLite file. Start reading at `version-2.sql`, which builds on `version-1.sql`.

- `database`: opens it, checks it, and makes each change one transaction. `backups`: its dated copies.
- `journal`: the facts, and the actions that can be undone.
- `imports`: the files that were dropped, and how each is read.
- `entries`: the store's own settings, the quantities that were proposed, and those typed but not sent.
- `results`: what was worked out. All but the plan can be made again.
"""
