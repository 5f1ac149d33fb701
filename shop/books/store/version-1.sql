-- Days are the ordinals of dates. An `item` is its code, and where there are stores, U+001F and its store.
-- A `step` counts the changes, and so orders what happened on one day.

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);  -- JSON

CREATE TABLE imports (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    digest TEXT NOT NULL,
    day INTEGER NOT NULL,
    step INTEGER NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('unread', 'asking', 'refused', 'used', 'undone')),
    kind TEXT NOT NULL DEFAULT '',
    answers TEXT NOT NULL,  -- JSON
    reading TEXT NOT NULL  -- JSON
);
CREATE TABLE files (
    import_id INTEGER PRIMARY KEY REFERENCES imports ON DELETE CASCADE,
    content BLOB NOT NULL  -- as it was dropped, packed with zlib
);
CREATE TABLE contents (
    import_id INTEGER PRIMARY KEY REFERENCES imports ON DELETE CASCADE,
    items TEXT,  -- JSON
    sales BLOB  -- NumPy's npz
);
CREATE TABLE counts (
    item TEXT NOT NULL,
    day INTEGER NOT NULL,
    step INTEGER NOT NULL,
    units REAL NOT NULL,
    expires_on INTEGER,
    import_id INTEGER REFERENCES imports ON DELETE CASCADE
);
CREATE INDEX counts_by_item ON counts (item);
CREATE INDEX counts_by_import ON counts (import_id);

CREATE TABLE orders (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    number TEXT NOT NULL,
    supplier TEXT NOT NULL,
    location TEXT,
    day INTEGER NOT NULL,
    step INTEGER NOT NULL,
    charge REAL NOT NULL,
    currency TEXT,
    import_id INTEGER REFERENCES imports  -- if it was on order in an export
);
CREATE TABLE lines (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    order_id INTEGER NOT NULL REFERENCES orders ON DELETE CASCADE,
    item TEXT NOT NULL,
    description TEXT,
    supplier_item TEXT,
    quantity REAL NOT NULL,
    pack REAL NOT NULL,
    unit_price REAL NOT NULL,
    paying TEXT,  -- JSON
    due_on INTEGER NOT NULL,
    received REAL,
    received_on INTEGER,
    received_step INTEGER,
    expires_on INTEGER
);
CREATE INDEX lines_by_order ON lines (order_id);
CREATE INDEX lines_by_item ON lines (item);
CREATE TABLE invoices (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    order_id INTEGER NOT NULL REFERENCES orders ON DELETE CASCADE,
    dues TEXT NOT NULL,  -- JSON: as planned, and then what is due once each discount has lapsed
    paid REAL,
    paid_on INTEGER,
    paid_step INTEGER
);
CREATE INDEX invoices_by_order ON invoices (order_id);
CREATE TABLE drafts (day INTEGER NOT NULL, item TEXT NOT NULL, quantity REAL NOT NULL, PRIMARY KEY (day, item));
CREATE TABLE proposals (day INTEGER NOT NULL, item TEXT NOT NULL, quantity REAL NOT NULL, PRIMARY KEY (day, item));

CREATE TABLE changes (
    supplier TEXT NOT NULL,
    item TEXT NOT NULL,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (supplier, item, name)
);
CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    first_day INTEGER NOT NULL,
    last_day INTEGER NOT NULL,
    name TEXT NOT NULL,
    item TEXT NOT NULL,
    supplier TEXT NOT NULL,
    change TEXT NOT NULL
);
CREATE TABLE payments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    day INTEGER NOT NULL,
    amount REAL NOT NULL,
    every TEXT NOT NULL,
    purpose TEXT NOT NULL
);

CREATE TABLE results (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    day INTEGER NOT NULL,
    step INTEGER NOT NULL,
    made_at TEXT NOT NULL,
    content BLOB NOT NULL  -- JSON
);
