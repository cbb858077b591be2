"""Asset lists."""

from tests.ingest.exports.export import assets

EXPORTS = {
    "maximo asset list": assets(
        "ASSETNUM,DESCRIPTION,LOCATION,INSTALLDATE,PURCHASEPRICE\n11430,Pump,BR430,2026-12-13,18500\n",
        {"11430": 240},
    ),
    "an asset list with a start-up date": assets(
        "Equipment;Bezeichnung;Inbetriebnahme\nCP-21;Pumpe;13.12.2026\n",
        {"CP-21": 240},
        answer="columns=installed:Inbetriebnahme",
    ),
    "an asset list with counter readings": assets(
        "Asset No.,Make,Counter reading\nCP-21,KSB,14350\n",
        {"CP-21": 14350},
        answer="columns=age:Counter reading",
    ),
    "an asset list with an odd heading for hours": assets(
        "Tag,Area,Since overhaul\nCP-21,North,14350\nCP-22,North,9120\n",
        {"CP-21": 14350, "CP-22": 9120},
        answer="columns=age:Since overhaul",
    ),
    "an asset list with a year of make": assets(
        "Asset,Built,kW,Running hours\nM1,2009,250,41000\nM2,2015,315,18000\n",
        {"M1": 41000, "M2": 18000},
        answer="columns=age:Running hours",
    ),
    "an asset list with a last change": assets(
        "Equipment,Location,Last bearing change\nCP-21,North,2026-12-13\n",
        {"CP-21": 240},
        answer="columns=installed:Last bearing change",
    ),
    "an asset list in german": assets(
        "Equipment;Betr.-Std.;Standort\n4711;14350;Nord\n4712;9120;Süd\n",
        {"4711": 14350, "4712": 9120},
        answer="columns=age:Betr.-Std.",
    ),
    "an asset list with years in service": assets(
        "Tag,Yrs\nA,4\nB,11\n", {"A": 4, "B": 11}, "years", answer="columns=age:Yrs"
    ),
    "an asset list with hours in words": assets(
        "Tag,Run\nA,14350 h\nB,9120 h\n", {"A": 14350, "B": 9120}, answer="columns=age:Run"
    ),
    "an asset list with a date and hours": assets(
        "Equipment,Start-up date,Op. hrs\nA,2020-01-13,14350\nB,2021-09-14,9120\n",
        {"A": 14350, "B": 9120},
        answer="columns=age:Op. hrs",
    ),
    "an asset list in french": assets(
        "Équipement;Heures de marche\nA;14350\nB;9120\n",
        {"A": 14350, "B": 9120},
        answer="columns=age:Heures de marche",
    ),
    "an asset list with kilometres": assets(
        "Vehicle,Depot,Mileage\nA,North,143500\nB,North,91200\n",
        {"A": 143500, "B": 91200},
        "km",
        answer="columns=age:Mileage",
    ),
}
