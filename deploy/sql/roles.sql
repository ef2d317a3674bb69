-- The roles of both programs, and the index's schema. Run it in the application's database,
-- as its administrator, before the indexer first starts:
--
--   psql -d app -v schema=fga -f roles.sql -c '\password fgaindex_indexer' -c '\password fgaindex_queryapi'
--
-- For several stores, run it once for each schema. With --discover-stores the indexer creates
-- the schemas, and needs one more right: GRANT CREATE ON DATABASE app TO fgaindex_indexer.
\set ON_ERROR_STOP on
\if :{?schema}
\else
    \set schema fga
\endif

SELECT format('CREATE ROLE %I LOGIN', name)
FROM unnest(ARRAY['fgaindex_indexer', 'fgaindex_queryapi']) name
WHERE to_regrole(name) IS NULL \gexec
GRANT CONNECT ON DATABASE :"DBNAME" TO fgaindex_indexer, fgaindex_queryapi;

-- On a hosted Postgres the administrator is no superuser, and can act only for roles that it is in.
GRANT fgaindex_indexer TO CURRENT_USER;

-- The indexer owns the schema, because it creates tables there while it runs. It can read nothing else,
-- so grant it each table that a sort key names: GRANT SELECT, TRIGGER ON public.documents TO fgaindex_indexer.
CREATE SCHEMA IF NOT EXISTS :"schema" AUTHORIZATION fgaindex_indexer;

-- queryapi reads all that the indexer creates, now or later. Also grant it SELECT on each table
-- that a listing names: GRANT SELECT ON public.documents TO fgaindex_queryapi.
GRANT USAGE ON SCHEMA :"schema" TO fgaindex_queryapi;
GRANT SELECT ON ALL TABLES IN SCHEMA :"schema" TO fgaindex_queryapi;
ALTER DEFAULT PRIVILEGES FOR ROLE fgaindex_indexer GRANT USAGE ON SCHEMAS TO fgaindex_queryapi;
ALTER DEFAULT PRIVILEGES FOR ROLE fgaindex_indexer GRANT SELECT ON TABLES TO fgaindex_queryapi;
