-- When two spellings are one name, whatever the server's locale and encoding. Indexes and stored keys
-- rest on these functions, so they change only by a migration.

-- The characters of a text, with their code points. In an SQL_ASCII database, PostgreSQL takes each
-- byte for a character. The kinds are those of src/base/utf8.c.
CREATE FUNCTION characters_of(given text)
RETURNS TABLE (place bigint, letter text, code integer, kind text)
LANGUAGE sql IMMUTABLE AS $$
    SELECT place, found[1], code, CASE
        WHEN code < 32 OR code BETWEEN 127 AND 159 OR hex ~ '^202[89]$' THEN 'control'
        WHEN hex ~ '^(20|a0|1680|200[0-9a]|202f|205f|2800|3000)$' THEN 'space'
        WHEN hex ~ '^(180[bcdf]|200[cd]|fe0.|e01..)$' THEN 'modifier'
        WHEN hex ~ ('^(ad|34f|61c|115f|1160|17b[45]|180e|200[bef]|202[a-e]|206.|3164|feff|ffa0|'
                    'fff[0-9a-c]|1bca[0-3]|1d159|1d17[3-9a]|e0...)$') THEN 'invisible'
        ELSE 'visible' END
    FROM regexp_matches(given COLLATE "C",
                        CASE getdatabaseencoding() WHEN 'UTF8' THEN '.' ELSE '.[\x80-\xBF]*' END,
                        'g') WITH ORDINALITY split (found, place),
         convert_to(found[1], 'UTF8') bytes,
         LATERAL (SELECT sum((get_byte(bytes, i) & CASE WHEN length(bytes) = 1 THEN 127
                                                        WHEN i = 0 THEN 127 >> length(bytes)
                                                        ELSE 63 END)
                             << 6 * (length(bytes) - 1 - i))::integer
                  FROM generate_series(0, length(bytes) - 1) i) decoded (code),
         to_hex(code) hex
$$;

-- A text as one line that hides nothing. An ASCII control character becomes its picture, such as ␊.
CREATE FUNCTION clean_text(given text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    IF given COLLATE "C" !~ '[^ -~]' THEN
        RETURN given;
    END IF;
    RETURN (SELECT btrim(coalesce(string_agg(CASE
                WHEN code < 32 THEN convert_from(set_byte('\xE29080', 2, 128 + code), 'UTF8')
                WHEN to_hex(code) IN ('85', '2028', '2029') THEN ' '
                WHEN kind IN ('visible', 'space') OR kind = 'modifier' AND previous > 127 THEN letter
                END, '' ORDER BY place), ''))
            FROM (SELECT *, lag(code) OVER (ORDER BY place) AS previous
                  FROM lotmark.characters_of(given)) characters);
END $$;

-- The letters of Latin, Greek and Cyrillic are listed, because lower() goes by the locale. Both
-- letters of a pair have the same number of bytes, so they line up in SQL_ASCII too.
CREATE FUNCTION small_letter(letter text) RETURNS text
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    capitals CONSTANT text :=
        'ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞĀĂĄĆĈĊČĎĐĒĔĖĘĚĜĞĠĢĤĦĨĪĬĮĴĶĹĻĽŁŃŅŇŊŌŎŐŒŔŖŘŚŜŞŠŢŤŦŨŪ'
        'ŬŮŰŲŴŶŸŹŻŽƠƯȘȚΆΈΉΊΌΎΏΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩΪΫЀЁЂЃЄЅІЇЈЉЊЋЌЍЎЏАБВГДЕЖЗИЙКЛМНОПР'
        'СТУФХЦЧШЩЪЫЬЭЮЯҐẠẢẤẦẨẪẬẮẰẲẴẶẸẺẼẾỀỂỄỆỈỊỌỎỐỒỔỖỘỚỜỞỠỢỤỦỨỪỬỮỰỲỴỶỸς';
    smalls CONSTANT text :=
        'àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþāăąćĉċčďđēĕėęěĝğġģĥħĩīĭįĵķĺļľłńņňŋōŏőœŕŗřśŝşšţťŧũū'
        'ŭůűųŵŷÿźżžơưșțάέήίόύώαβγδεζηθικλμνξοπρστυφχψωϊϋѐёђѓєѕіїјљњћќѝўџабвгдежзийклмнопр'
        'стуфхцчшщъыьэюяґạảấầẩẫậắằẳẵặẹẻẽếềểễệỉịọỏốồổỗộớờởỡợụủứừửữựỳỵỷỹσ';
    place integer := strpos(capitals, letter);
BEGIN
    RETURN CASE WHEN letter = 'İ' THEN 'i'
                WHEN place = 0 THEN letter
                ELSE substr(smalls, place, length(letter)) END;
END $$;

-- Letter case, width, spacing and what cannot be seen do not tell two names apart.
CREATE FUNCTION name_key(name text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    IF name COLLATE "C" ~ '[^ -~]' THEN
        name := (SELECT string_agg(CASE WHEN kind = 'space' THEN ' '
                                        WHEN code BETWEEN x'FF01'::integer AND x'FF5E'::integer
                                            THEN chr(code - x'FEE0'::integer) -- full-width ASCII
                                        WHEN kind = 'visible' THEN letter END, '' ORDER BY place)
                 FROM lotmark.characters_of(name));
        IF getdatabaseencoding() = 'UTF8' THEN
            name := normalize(name, NFKC);
        END IF;
        name := (SELECT coalesce(string_agg(lotmark.small_letter(letter), '' ORDER BY place), '')
                 FROM lotmark.characters_of(name));
    END IF;
    RETURN lower(btrim(regexp_replace(name COLLATE "C", ' +', ' ', 'g')));
END $$;

-- Lists come in the same order on every server.
ALTER TABLE lot ALTER name TYPE text COLLATE "C", ALTER model TYPE text COLLATE "C";
ALTER TABLE customer ALTER name TYPE text COLLATE "C", ALTER key TYPE text COLLATE "C";
ALTER TABLE station ALTER name TYPE text COLLATE "C";
ALTER TABLE refusal ALTER station TYPE text COLLATE "C";
ALTER TABLE printer ALTER name TYPE text COLLATE "C";
ALTER TABLE token ALTER name TYPE text COLLATE "C";
ALTER TABLE subscription ALTER name TYPE text COLLATE "C";

DROP TRIGGER keeps_identity ON container; -- it names the column
ALTER TABLE container ALTER name TYPE text COLLATE "C";
CREATE TRIGGER keeps_identity
    BEFORE UPDATE OF id, key, name, kind, customer_id, shipped_on OR DELETE OR TRUNCATE ON container
    FOR EACH STATEMENT EXECUTE FUNCTION forbid_change();
