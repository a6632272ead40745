-- When two spellings of a name are the same name.

-- The letters are listed because lower() goes by the database's locale, and a key must not.
CREATE FUNCTION fold_letters(name text) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN translate(normalize(name, NFKC),
        'ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞĂĄĆČĎĐĘĚĞŁŃŇŐŒŘŚŞŠȘŤȚŮŰŹŻŽАБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ',
        'àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþăąćčďđęěğłńňőœřśşšșťțůűźżžабвгдеёжзийклмнопрстуфхцчшщъыьэюя');
END $$;

-- In an SQL_ASCII database every character is one byte, so only ASCII is folded.
CREATE FUNCTION customer_key(name text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT lower(regexp_replace(btrim(CASE WHEN octet_length(name) = length(name) THEN name
                                           ELSE fold_letters(name) END),
                                '\s+', ' ', 'g') COLLATE "C") COLLATE "default"
$$;
