"""Files of past parts' signals."""

from tests.ingest.exports.export import F, S, histories

EXPORTS = {
    "long table of a test rig": histories(
        "Specimen,Elapsed hours,variable,value\nS1,10,wear,0.1\nS1,10,heat,50\nS1,20,wear,0.3\n",
        [("S1", 10, "wear", 0.1), ("S1", 10, "heat", 50), ("S1", 20, "wear", 0.3)],
    ),
    "snapshots as histories": histories(
        "date,device,failure,metric1\n2026-03-01,D1,0,5\n2026-03-02,D1,1,9\n2026-03-01,D2,0,4\n2026-03-02,D2,0,4\n",
        [
            ("D1", 0, "metric1", 5),
            ("D1", 1, "metric1", 9),
            ("D2", 0, "metric1", 4),
            ("D2", 1, "metric1", 4),
            ("D1", 1, F),
            ("D2", 1, S),
        ],
        "days",
    ),
    "channels by number": histories(
        "unit,cycle,ch,amp\n1,1,1,0.2\n1,1,2,7.5\n1,2,1,0.3\n1,2,2,7.7\n",
        [
            ("1", 1, "1 amp", 0.2),
            ("1", 1, "2 amp", 7.5),
            ("1", 2, "1 amp", 0.3),
            ("1", 2, "2 amp", 7.7),
        ],
        "cycles",
        answer="columns=point:ch",
    ),
    "wall thickness by location": histories(
        "Circuit,TML,Years,Thickness\nC1,A,0,9.5\nC1,B,0,12\nC1,A,4,9.1\nC1,B,4,11.2\n",
        [
            ("C1", 0, "A Thickness", 9.5),
            ("C1", 0, "B Thickness", 12),
            ("C1", 4, "A Thickness", 9.1),
            ("C1", 4, "B Thickness", 11.2),
        ],
        "years",
        answer="columns=component:Circuit,point:TML",
    ),
    "a battery cycler": histories(
        "Cell_ID,Cycle_Index,Test_Time (s),Discharge_Capacity (Ah)\nb1,1,3600,1.07\nb1,2,7200,1.06\n",
        [
            ("b1", 1, "Discharge_Capacity (Ah)", 1.07),
            ("b1", 2, "Discharge_Capacity (Ah)", 1.06),
            ("b1", 1, "Test_Time (s)", 3600),
            ("b1", 2, "Test_Time (s)", 7200),
        ],
        "cycles",
        answer="columns=age:Cycle_Index",
    ),
    "tool wear by flute": histories(
        "tool,cut,flute,wear\nc1,1,1,32\nc1,1,2,48\nc1,2,1,37\nc1,2,2,49\n",
        [
            ("c1", 1, "1 wear", 32),
            ("c1", 1, "2 wear", 48),
            ("c1", 2, "1 wear", 37),
            ("c1", 2, "2 wear", 49),
        ],
        "cuts",
        answer="columns=age:cut,point:flute",
    ),
    "crack lengths": histories(
        "specimen,kilocycles,inches\n1,0,0.9\n1,10,0.95\n2,0,0.9\n2,10,0.94\n",
        [
            ("1", 0, "inches", 0.9),
            ("1", 10, "inches", 0.95),
            ("2", 0, "inches", 0.9),
            ("2", 10, "inches", 0.94),
        ],
        "kilocycles",
    ),
    "a tall history in german": histories(
        "Teil;Stunden;Größe;Wert\nA;10;Temp;61\nA;10;Schwingung;2,3\nA;20;Temp;62\nA;20;Schwingung;2,4\n",
        [
            ("A", 10, "Temp", 61),
            ("A", 10, "Schwingung", 2.3),
            ("A", 20, "Temp", 62),
            ("A", 20, "Schwingung", 2.4),
        ],
        answer="columns=component:Teil,point:Größe",
    ),
    "sensors read on different days": histories(
        "unit,hours,probe,value\n1,10,A,2.3\n1,20,B,61\n1,30,A,2.4\n1,40,B,62\n",
        [("1", 10, "A", 2.3), ("1", 20, "B", 61), ("1", 30, "A", 2.4), ("1", 40, "B", 62)],
        answer="columns=point:probe",
    ),
    "a tall history with units": histories(
        "serial,hours,quantity,value,uom\nA,10,vib,2.3,mm/s\nA,10,temp,61,C\nA,20,vib,2.4,mm/s\nA,20,temp,62,C\n",
        [
            ("A", 10, "vib", 2.3),
            ("A", 10, "temp", 61),
            ("A", 20, "vib", 2.4),
            ("A", 20, "temp", 62),
        ],
        answer="columns=point:quantity",
    ),
}
