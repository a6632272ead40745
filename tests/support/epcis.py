"""Reads EPCIS events as a partner would, knowing only the standard."""
import collections
import json
import urllib.parse

BASE = "https://id.example.com/plant"


def export(site, *options):
    text = site.run("export", "epcis", "--base-uri", BASE, *options).stdout
    return json.loads(text)["epcisBody"]["eventList"]


def ids_in(event):
    return [name_of(uri) for uri in event.get("epcList") or event["childEPCs"]]


def name_of(uri):
    return urllib.parse.unquote(uri.split("/obj/")[1])


class Replay:
    """Where everything is after the events. It fails on one that could not have happened."""

    def __init__(self, events):
        self.known = set()
        self.parent = {}
        self.shipment = {}
        self.scrapped = set()
        self.holds = collections.defaultdict(set)
        for event in events:
            for name in ids_in(event):
                assert (name in self.known) != (event["bizStep"] == "commissioning"), event
                getattr(self, event["bizStep"])(event, name)

    def commissioning(self, event, name):
        self.known.add(name)

    def packing(self, event, name):
        parent = name_of(event["parentID"])
        assert event["action"] == "ADD" and name not in self.parent and parent in self.known, event
        self.parent[name] = parent

    def unpacking(self, event, name):
        assert event["action"] == "DELETE" and self.parent.pop(name) == name_of(event["parentID"])

    def shipping(self, event, name):
        assert name not in self.parent
        self.shipment[name] = event["bizTransactionList"][0]["bizTransaction"].split("/bt/")[1]

    def receiving(self, event, name):
        assert name not in self.parent
        self.shipment.pop(name, None)

    def destroying(self, event, name):
        assert (event["action"], event["disposition"]) == ("DELETE", "destroyed")
        self.scrapped.add(name)

    def holding(self, event, name):
        self.holds[name].add(event["lotmark:hold"])

    def inspecting(self, event, name):
        self.holds[name].remove(event["lotmark:hold"])
        blocked = self.holds[name] or name in self.scrapped
        assert event["disposition"] == ("non_sellable_other" if blocked else "conformant")

    def place(self, serial):
        """Its box, its pallet and its shipment."""
        box = self.parent.get(serial)
        pallet = self.parent.get(box)
        return box, pallet, self.shipment.get(pallet or box or serial)
