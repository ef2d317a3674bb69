-- What a user has built on the index.
CREATE TABLE documents (id text PRIMARY KEY, title text, created_at timestamptz, notes text);
INSERT INTO documents
SELECT id, initcap(id), timestamptz '2025-01-01 00:00Z' + n * interval '1 day', 'notes on ' || id
FROM unnest('{plan,budget,roadmap,handbook,notice,lent,expired,onsite,secret}'::text[]) WITH ORDINALITY d(id, n);

CREATE VIEW shared_documents AS
SELECT a.user_id, d.id FROM fga.user_document_access a JOIN documents d ON d.id = a.document_id WHERE a.relation = 'can_view';
CREATE VIEW my_documents AS
SELECT document_id FROM fga.user_document_ids(current_setting('app.user_id', true), 'can_view');
CREATE VIEW index_state AS SELECT * FROM fga.status;
CREATE FUNCTION my_count() RETURNS bigint STABLE
RETURN fga.user_document_count(current_setting('app.user_id', true), 'can_view');
COMMENT ON COLUMN fga.user_document_access.user_id IS 'Joins users.id';

ALTER TABLE documents ENABLE ROW LEVEL SECURITY;
CREATE POLICY can_view ON documents FOR SELECT TO app_reader USING (
  (SELECT fga.synced_at('user:' || current_setting('app.user_id', true)) IS NOT NULL)
  AND fga.user_document_allowed(current_setting('app.user_id', true), 'can_view', id));
CREATE POLICY everything ON documents FOR SELECT TO app_queryapi USING (true);

GRANT USAGE ON SCHEMA fga TO app_reader, app_queryapi;
GRANT SELECT ON fga.user_document_access, fga.status, documents, shared_documents, my_documents, index_state TO app_reader;
GRANT SELECT (report_id, relation) ON fga.employee_report_access TO app_reader;
REVOKE EXECUTE ON FUNCTION fga.employee_report_count FROM PUBLIC;

-- Granted once, with no default privileges for tables that come later.
GRANT SELECT ON ALL TABLES IN SCHEMA fga TO app_queryapi;
GRANT SELECT ON documents TO app_queryapi;
