-- The example's databases. Its passwords are public.
CREATE ROLE openfga LOGIN PASSWORD 'openfga';
CREATE DATABASE openfga OWNER openfga;

ALTER ROLE fgaindex_indexer PASSWORD 'indexer';
ALTER ROLE fgaindex_queryapi PASSWORD 'queryapi';

CREATE TABLE documents (
    id             text PRIMARY KEY,
    title          text NOT NULL,
    folder_id      text NOT NULL,
    created_at     timestamptz NOT NULL,
    internal_notes text
);
CREATE INDEX ON documents (created_at, id);
CREATE INDEX ON documents (title, id);
GRANT SELECT ON documents TO fgaindex_queryapi;
GRANT SELECT, TRIGGER ON documents TO fgaindex_indexer; -- for its sort key

INSERT INTO documents VALUES
    ('handbook', 'Staff handbook', 'company', '2025-01-06', 'Review every January'),
    ('roadmap',  'Product roadmap', 'product', '2025-02-03', 'Dates are not final'),
    ('launch',   'Launch plan',     'product', '2025-03-03', 'Under embargo'),
    ('budget',   'Annual budget',   'finance', '2025-04-07', 'Not yet approved');
