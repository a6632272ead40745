-- When two spellings of a customer are the same customer. name_key() is in the migrations.

CREATE FUNCTION customer_key(name text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT name_key(name)
$$;
