-- Format 2. Nothing here may alter or drop a table of format 1: that would wait behind pg_dump.

-- The subject keeps the collation of the caller's column unless it is given another.
CREATE OR REPLACE FUNCTION synced_at(subject text) RETURNS timestamptz
LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    typed text COLLATE "C" := $1;
BEGIN
    IF strpos(typed, ':') = 0 THEN
        RAISE EXCEPTION 'synced_at needs a subject with its type, such as user:anne' USING ERRCODE = 'invalid_parameter_value';
    ELSIF typed LIKE '%:%:%' THEN
        RAISE EXCEPTION 'no id holds a colon, but the one in % does', quote_literal(typed)
            USING ERRCODE = 'invalid_parameter_value', HINT = 'Give the type once, as in user:anne.';
    END IF;
    RETURN (SELECT least(c.synced_at, (SELECT min(s.synced_at) FROM _stale s WHERE s.subject IN (typed, split_part(typed, ':', 1) || ':*')))
            FROM _cursor c);
END $$;
