-- Facts take the place of states. `migration.py` turns the rows of version 1 into them, and drops their tables.

-- One thing that the buyer did. Its facts count unless it is undone.
CREATE TABLE actions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    day INTEGER NOT NULL,
    words TEXT NOT NULL,
    undone_on INTEGER,
    undone_with INTEGER,  -- the action whose undoing took this one along
    replaces INTEGER,  -- the action that is undone while this one counts
    form TEXT,  -- a digest of the form that was sent, so that it counts once
    answer TEXT,  -- where that form led
    plan BLOB  -- the plan that an undo, or then a redo, puts in place of the kept one
);
CREATE INDEX actions_by_form ON actions (form);
CREATE TABLE facts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    action INTEGER NOT NULL REFERENCES actions,
    content BLOB NOT NULL  -- JSON: see facts.py
);
CREATE TABLE blobs (id INTEGER PRIMARY KEY AUTOINCREMENT, content BLOB NOT NULL);  -- sales, as NumPy's npz

ALTER TABLE imports ADD COLUMN action INTEGER REFERENCES actions;  -- by which it came into use
