"""Names of time zones that Debian 13 keeps in a package apart, and that a plant may have stored."""
import pytest


@pytest.mark.parametrize("zone", ["PRC", "ROC", "Asia/Saigon", "Asia/Calcutta"])
def test_a_plant_works_under_an_older_name_of_its_time_zone(lotmark, zone):
    lotmark.run("config", "timezone", zone)
    lotmark.modules(1)
    assert lotmark.one("db", "status")["timezone"] == zone
