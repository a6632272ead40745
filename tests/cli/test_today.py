"""The day's figures count modules, not the times that they were handled."""


def test_a_module_counts_once_a_day(lotmark):
    zone = "Etc/GMT%+d" % (lotmark.sql("SELECT extract(hour FROM now())::int")[0][0] - 12)
    lotmark.run("config", "timezone", zone)  # it is noon there, far from a change of day
    serials = lotmark.modules(9)
    box = lotmark.box(*serials[:7])
    lotmark.run("unpack", box, "--reason", "wrong foam")
    lotmark.run("pack", box, *serials[1:8])
    for customer in ("Acme", "Bolt"):
        lotmark.run("ship", serials[8], "--to", customer)
        lotmark.run("return", serials[8], "--reason", "wrong customer")
    day = lotmark.one("today")
    assert (day["issued"], day["packed"], day["shipped"]) == (9, 8, 1)
    assert sum(hour["packed"] for hour in day["hours"]) == 8

    lotmark.sql("SET session_replication_role = replica; "
                "UPDATE event SET at = at - interval '1 day'")
    lotmark.run("unpack", serials[1], "--reason", "scratch")
    lotmark.run("pack", box, serials[1])
    assert lotmark.one("today")["packed"] == 1
