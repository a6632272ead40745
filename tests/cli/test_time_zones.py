"""`config timezone`: an offset is never taken for a zone with the opposite sign."""
import datetime
import re
import zoneinfo


def offsets_named(hint):
    now = datetime.datetime.now(datetime.timezone.utc)
    return {zoneinfo.ZoneInfo(name).utcoffset(now.astimezone(zoneinfo.ZoneInfo(name)))
            / datetime.timedelta(hours=1) for name in re.findall(r"\w+/[\w/+-]+", hint)}


def test_an_offset_is_answered_with_places_that_have_it(lotmark):
    for typed, hours in {"GMT+8": 8, "utc+8": 8, "+08:00": 8, "UTC +0800": 8, "8": 8, "ＧＭＴ＋８": 8,
                         "(UTC+08:00) Taipei": 8, "GMT-6": -6, "UTC−03": -3, "+530": 5.5,
                         "UTC+5.5": 5.5, "GMT+10": 10, "UTC+12": 12}.items():
        assert offsets_named(lotmark.error("config", "timezone", typed)["hint"]) == {hours}, typed
    assert "Asia/Taipei, Asia/Shanghai" in lotmark.error("config", "timezone", "GMT+8")["hint"]
    assert lotmark.one("config", "timezone")["value"] == "UTC"


def test_other_texts_get_a_name_to_try(lotmark):
    assert {8, -6} <= offsets_named(lotmark.error("config", "timezone", "CST")["hint"])
    assert lotmark.error("config", "timezone", "ho chi minh")["hint"] == (
        "did you mean Asia/Ho_Chi_Minh?")
    for typed in ("北京", "GMT+99", "localtime"):
        assert "such as Asia/Taipei" in lotmark.error("config", "timezone", typed)["hint"]


def test_a_zone_whose_sign_is_reversed_warns_whenever_it_is_shown(lotmark):
    assert "is at -08:00, not at +08:00" in lotmark.run("config", "timezone", "Etc/GMT+8").stderr
    assert "Asia/Taipei" in lotmark.one("config", "timezone")["warnings"][0]
    for plain in ("Asia/Taipei", "Etc/GMT+0", "UTC", "GMT"):
        assert lotmark.one("config", "timezone", plain)["warnings"] == []


def test_an_abbreviation_that_is_also_a_zone_warns(lotmark):
    for zone in ("est", "PST8PDT"):
        [warning] = lotmark.one("config", "timezone", zone)["warnings"]
        assert "is an abbreviation" in warning
