"""Made-up files in the layouts of other systems, each with what it says.

`answer` holds the options that settle a file, for those that the reader may ask about.
"""
# ruff: noqa: E501

from dataclasses import dataclass

F, S = True, False


@dataclass(frozen=True)
class Export:
    route: str
    body: str
    right: object
    unit: str = "hours"
    given: str = ""
    answer: str = ""


def lives(body, right, unit="hours", **options):
    """`right` holds (age, failed), then any count, entry age and last age seen working."""
    return Export("lifetimes", body, right, unit, **options)


def readings(body, right, **options):
    """`right` holds (asset or tag, day and time, name, value) for each good value."""
    return Export("readings", body, right, given="timezone=UTC", **options)


def histories(body, right, unit="hours", **options):
    """`right` holds (component, age, signal, value), and (component, age, failed) for outcomes."""
    return Export("histories", body, right, unit, **options)


def assets(body, right, unit="hours", **options):
    return Export("assets", body, right, unit, **options)


EXPORTS = {
    "maximo work orders": lives(
        "WONUM,DESCRIPTION,ASSETNUM,WORKTYPE,STATUS,REPORTDATE,ACTFINISH,ACTLABHRS\n"
        "1001,Replace seal,11430,CM,CLOSE,2026-01-05,2026-01-05,3.5\n"
        "1002,Replace seal,11450,PM,COMP,2026-02-02,2026-02-02,2\n"
        "1003,Seal leaking,11430,EM,CLOSE,2026-06-04,2026-06-04,6\n"
        "1004,Replace seal,11450,CM,CLOSE,2026-09-10,2026-09-10,4\n",
        [(150, F), (202, S), (220, F), (104, S)],
        "days",
        answer="shape=log",
    ),
    "sap iw28 notifications": lives(
        "Notification;Notifictn type;Equipment;Malfunct. start;Malfunct.end;Breakdown;Breakdown dur.\n"
        "10000231;M2;10004711;05.01.2026;05.01.2026;X;4,5\n"
        "10000307;M1;10004711;15.04.2026;15.04.2026;;0\n"
        "10000412;M2;10004711;14.07.2026;15.07.2026;X;12\n",
        [(100, S), (90, F), (162, S)],
        "days",
        answer="shape=log",
    ),
    "fiix work orders": lives(
        "Code,Assets,Maintenance Type,Date Completed,Time Spent Hours,Priority\n"
        "WO-1,Fan 2,Corrective,2026-03-01,2,High\nWO-2,Fan 2,Inspection,2026-04-01,0.5,Low\n"
        "WO-3,Fan 2,Preventive,2026-06-09,1.5,Low\nWO-4,Fan 2,Damage,2026-10-07,3,High\n",
        [(100, S), (120, F), (77, S)],
        "days",
        answer="words=Damage:failed",
    ),
    "fleet service history": lives(
        "Vehicle,Service Date,Odometer,Reason for Repair\nT-4,2025-02-01,81000,Scheduled\n"
        "T-4,2025-11-12,139500,Breakdown\nT-9,2025-03-03,12000,Breakdown\n"
        "T-9,2026-04-18,76000,Breakdown\nT-9,2026-08-01,90000,Inspection\n",
        [(58500, F), (0, S), (64000, F), (14000, S)],
        "km",
    ),
    "aircraft component removals": lives(
        "P/N,S/N,A/C,TSN at Install,TSN at Removal,Removal Type\n"
        "7-1,A1,N1,1200,4300,Unscheduled\n7-1,A2,N2,0,5000,Scheduled\n7-1,A3,N1,4300,6150,Unscheduled\n",
        [(3100, F), (5000, S), (1850, F)],
    ),
    "mining component changeouts": lives(
        "Unit,Component,Date On,SMU On,Date Off,SMU Off,Failed?\n"
        "DT01,Final drive,2022-01-10,20150,2024-03-01,33900,Y\n"
        "DT02,Final drive,2022-05-10,18000,2025-01-20,34000,N\n",
        [(13750, F), (16000, S)],
    ),
    "r survival, coded 1 and 2": lives(
        '"","inst","time","status","age_of_site"\n"1",3,306,2,74\n"2",3,455,2,68\n"3",1,1010,1,56\n',
        [(306, F), (455, F), (1010, S)],
        answer="words=1:not_failed,2:failed&columns=ignore:inst,ignore:age_of_site",
    ),
    "r counting process": lives(
        "id,start,stop,event\n1,0,50,1\n2,20,80,0\n3,35,90,1\n",
        [(50, F), (80, S, 1, 20), (90, F, 1, 35)],
        answer="columns=entry_age:start,age:stop",
    ),
    "r interval2": lives(
        "left,right\nNA,400\n400,800\n650,650\n800,NA\n800,Inf\n",
        [(400, F, 1, 0, 0), (800, F, 1, 0, 400), (650, F), (800, S), (800, S)],
    ),
    "stata stset": lives(
        "id,_t0,_t,_d,_st\n1,0,120,1,1\n2,30,200,0,1\n3,10,90,1,1\n",
        [(120, F), (200, S, 1, 30), (90, F, 1, 10)],
        answer="columns=entry_age:_t0,failed:_d",
    ),
    "jmp with weights": lives(
        "Hours,Censor,Weight\n450,Failed,1\n460,Censored,1\n1150,Failed,2\n1560,Censored,14\n",
        [(450, F), (460, S), (1150, F, 2), (1560, S, 14)],
        answer="columns=count:Weight",
    ),
    "reliability package, two columns": lives(
        "failures,right censored\n37,200\n67,200\n120,\n",
        [(37, F), (200, S), (67, F), (200, S), (120, F)],
    ),
    "life table": lives(
        "Interval start,Interval end,Number failed,Number censored\n0,100,2,0\n100,200,5,3\n200,300,4,36\n",
        [(100, F, 2, 0, 0), (200, F, 5, 0, 100), (200, S, 3), (300, F, 4, 0, 200), (300, S, 36)],
    ),
    "disk snapshots": lives(
        "date,serial_number,model,failure,smart_9_raw\n"
        + "".join(f"2026-03-0{d},Z1,ST4,{int(d == 4)},{9000 + 24 * d}\n" for d in (1, 2, 3, 4))
        + "".join(f"2026-03-0{d},Z2,ST4,0,{500 + 24 * d}\n" for d in (1, 2, 3, 4, 5)),
        [(9096, F, 1, 9024), (620, S, 1, 524)],
        answer="columns=age:smart_9_raw",
    ),
    "aveva historian": readings(
        "DateTime,TagName,Value,vValue,Quality,QualityDetail,OPCQuality\n"
        "2026-10-14 06:00:00.000,P1.Vib,2.3,2.3,0,192,192\n"
        "2026-10-14 06:10:00.000,P1.Vib,0,0,1,24,24\n",
        [("P1.Vib", "14 06:00", None, 2.3)],
        answer="words=0:good,1:bad",
    ),
    "pi web api": readings(
        "Name,Timestamp,Value,Good,Questionable,Substituted\n"
        "K4.VIB,2026-10-14T06:00:00Z,2.3,True,False,False\n"
        "K4.VIB,2026-10-14T07:00:00Z,99,False,False,False\n"
        "K4.TMP,2026-10-14T07:00:00Z,61,True,True,False\n",
        [("K4.VIB", "14 06:00", None, 2.3)],
        answer="columns=tag:Name",
    ),
    "factorytalk datalog": readings(
        ";Date,Time,Millitm,Tagname,Value,Status,Marker\n"
        "10/14/2026,06:00:00,120,Fan\\Vib,2.3,,B\n10/14/2026,06:10:00,118,Fan\\Vib,0,E,\n",
        [("Fan\\Vib", "14 06:00", None, 2.3)],
        answer="words=E:bad",
    ),
    "oil laboratory": readings(
        "Unit ID,Component,Sample Date,Received Date,Unit Hours,Oil Hours,Iron (ppm),Water (%)\n"
        "EX-3,Engine,2026-10-14,2026-10-17,8100,250,12,<0.1\n"
        "EX-3,Hydraulics,2026-10-14,2026-10-17,8100,1900,4,<0.1\n",
        [
            ("EX-3", "14 00:00", "meter", 8100),
            *(
                ("EX-3", "14 00:00", f"Engine {k}", x)
                for k, x in (("Oil Hours", 250), ("Iron (ppm)", 12), ("Water (%)", 0.05))
            ),
            *(
                ("EX-3", "14 00:00", f"Hydraulics {k}", x)
                for k, x in (("Oil Hours", 1900), ("Iron (ppm)", 4), ("Water (%)", 0.05))
            ),
        ],
        answer="columns=meter:Unit Hours",
    ),
    "long table of a test rig": histories(
        "Specimen,Elapsed hours,variable,value\nS1,10,wear,0.1\nS1,10,heat,50\nS1,20,wear,0.3\n",
        [("S1", 10, "wear", 0.1), ("S1", 10, "heat", 50), ("S1", 20, "wear", 0.3)],
    ),
    "maximo asset list": assets(
        "ASSETNUM,DESCRIPTION,LOCATION,INSTALLDATE,PURCHASEPRICE\n11430,Pump,BR430,2026-12-13,18500\n",
        {"11430": 240},
    ),
    "german parts list": lives(
        "Seriennummer;Einbaudatum;Ausbaudatum;Ausbaugrund\nL1;01.01.2026;11.04.2026;Ausfall\n"
        "L2;01.02.2026;01.06.2026;Vorbeugend\nL3;13.12.2026;00.00.0000;\n",
        [(100, F), (120, S), (10, S)],
        "days",
    ),
    "french grouped data": lives(
        "Heures de marche;État;Nombre\n1 200;Panne;2\n2 500;En service;40\n",
        [(1200, F, 2), (2500, S, 40)],
    ),
    "counts under an odd heading": lives(
        "Hours,Status,Fleet\n310,F,1\n400,S,120\n720,F,2\n900,S,85\n",
        [(310, F), (400, S, 120), (720, F, 2), (900, S, 85)],
        answer="columns=count:Fleet",
    ),
    "counts, few of each": lives(
        "Time,Censor,Bearings\n100,F,3\n200,F,2\n300,C,4\n",
        [(100, F, 3), (200, F, 2), (300, S, 4)],
        answer="columns=count:Bearings",
    ),
    "failures and survivors side by side": lives(
        "Hours,Failed,Suspended\n100,2,0\n200,1,5\n300,0,12\n",
        [(100, F, 2), (200, F), (200, S, 5), (300, S, 12)],
    ),
    "end date under an odd heading": lives(
        "Part,In service since,Went bang,Status\na,2026-01-01,2026-04-11,Failed\nb,2026-12-13,,Running\n",
        [(100, F), (10, S)],
        "days",
        answer="columns=failed_on:Went bang",
    ),
    "removal and failure dates apart": lives(
        "Serial,Install Date,Failure Date,Taken off line\na,2026-01-01,2026-04-11,\nb,2026-01-01,,2026-01-31\n",
        [(100, F), (30, S)],
        "days",
        answer="columns=removed:Taken off line",
    ),
    "sql server's least date": lives(
        "Serial,Installed,Removed,Failed\na,2026-01-01,2026-04-11,1\nb,2026-12-13,1753-01-01 00:00:00,0\n"
        "c,2026-12-03,2099-12-31,0\nd,2026-12-03,0001-01-01T00:00:00,0\n",
        [(100, F), (10, S), (20, S), (20, S)],
        "days",
    ),
    "odometer at fitting": lives(
        "Tyre,Start,End,Status\nT1,41200,44900,F\nT2,38000,45100,S\nT3,39000,43000,F\n",
        [(3700, F), (7100, S), (4000, F)],
        "km",
        answer="columns=meter_installed:Start,meter_removed:End",
    ),
    "hours at fitting beside the machine's hours": lives(
        "Serial,Hours at install,Hours,Status\na,1000,4100,F\nb,2500,7000,S\n",
        [(3100, F), (4500, S)],
        answer="columns=meter_installed:Hours at install",
    ),
    "still in service, yes or no": lives(
        "Serial,Hours,Still in service\na,900,No\nb,1200,Yes\nc,700,No\n",
        [(900, F), (1200, S), (700, F)],
        given="failed=true",
    ),
    "an outcome under an odd heading": lives(
        "Serial,Hours,Verdict\na,900,Kaput\nb,1200,Fine\nc,700,Kaput\n",
        [(900, F), (1200, S), (700, F)],
        given="failed=true",
        answer="columns=failed:Verdict&words=Kaput:failed,Fine:not_failed",
    ),
    "a failure mode, or nothing": lives(
        "Serial,Hours,Failure Mode\na,900,Spalling\nb,1200,\nc,700,Cage\n",
        [(900, F), (1200, S), (700, F)],
        given="failed=true",
        answer="columns=failed:Failure Mode&words=(blank):not_failed,*:failed",
    ),
    "downtime in hours": lives(
        "Machine,Date,Hours,Cause\nM1,2026-01-05,3,Bearing\nM1,2026-06-04,1.5,Bearing\nM2,2026-09-10,6,Bearing\n",
        [(150, F), (202, S), (104, S)],
        "days",
        given="failed=true",
        answer="shape=log",
    ),
    "a log by the machine's hours": lives(
        "Equipment,Run hours,Status\nP1,1200,F\nP1,3900,F\nP1,6100,F\nP2,800,F\nP2,4000,F\n",
        [(2700, F), (2200, F), (0, S), (3200, F), (0, S)],
        answer="shape=log",
    ),
    "weibull++ intervals": lives(
        "Number in State,Last Inspected,State F or S,State End Time,Subset ID\n"
        "2,0,F,500,\n5,500,F,1000,\n30,1000,S,1000,\n",
        [(500, F, 2, 0, 0), (1000, F, 5, 0, 500), (1000, S, 30)],
    ),
    "ages with their unit": lives(
        "Life,Status\n1180 h,F\n900 h,S\n1180:30,F\n", [(1180, F), (900, S), (1180.5, F)]
    ),
    "no header, lifetimes": lives(
        "780,1\n920,1\n900,0\n", [(780, F), (920, F), (900, S)], answer="columns=age:1,failed:2"
    ),
    "a quality beside each tag": readings(
        "Timestamp,Vib,Vib Quality,Temp,Temp Quality\n2026-10-14 06:00,2.3,192,61,192\n2026-10-14 07:00,41,0,62,192\n",
        [
            ("Vib", "14 06:00", None, 2.3),
            ("Temp", "14 06:00", None, 61),
            ("Temp", "14 07:00", None, 62),
        ],
    ),
    "a trend with repeated time headings": readings(
        "Time,Vib,Time,Temp\n2026-10-14 06:00,2.3,2026-10-15 09:00,61\n2026-10-14 07:00,2.4,,\n",
        [
            ("Vib", "14 06:00", None, 2.3),
            ("Vib", "14 07:00", None, 2.4),
            ("Temp", "15 09:00", None, 61),
        ],
    ),
    "a route read over some minutes": readings(
        "Asset,Where,Taken at,Velocity\nP1,Drive end,2026-10-14 08:00,9.4\nP1,Fan end,2026-10-14 08:02,2.1\n"
        "P1,Drive end,2026-10-21 08:00,9.6\nP1,Fan end,2026-10-21 08:03,2.2\n",
        [
            ("P1", f"{day} {time}", f"{point} Velocity", x)
            for day, time, point, x in (
                (14, "08:00", "Drive end", 9.4),
                (14, "08:02", "Fan end", 2.1),
                (21, "08:00", "Drive end", 9.6),
                (21, "08:03", "Fan end", 2.2),
            )
        ],
        answer="columns=point:Where",
    ),
    "a logger's preamble": readings(
        "Logger,TR-71\nDate,14.10.2026\nInterval,600\n\nNo.,Zeit,Lager A\n1,14.10.2026 06:00,61\n2,14.10.2026 06:10,62\n",
        [
            ("Lager A", "14 06:00", None, 61),
            ("Lager A", "14 06:10", None, 62),
            ("No.", "14 06:00", None, 1),
            ("No.", "14 06:10", None, 2),
        ],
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
    "an asset list with a start-up date": assets(
        "Equipment;Bezeichnung;Inbetriebnahme\nCP-21;Pumpe;13.12.2026\n",
        {"CP-21": 240},
        answer="columns=installed:Inbetriebnahme",
    ),
    "infor eam work orders": lives(
        "Work Order,Equipment,Type,Status,Date Reported,Date Completed,Downtime Hours\n"
        "7001,AHU-1,Breakdown,Completed,2026-01-04,2026-01-05,20\n"
        "7002,AHU-1,PM,Completed,2026-06-03,2026-06-04,0\n",
        [(150, S), (202, S)],
        "days",
        answer="shape=log",
    ),
    "upkeep work orders": lives(
        "Work Order Title,Asset Name,Category,Status,Created On,Completed On,Time (minutes)\n"
        "Belt,Conveyor 1,Damage,Complete,2026-01-05,2026-01-05,95\n"
        "Belt,Conveyor 1,Preventative,Complete,2026-06-04,2026-06-04,60\n"
        "Belt,Conveyor 1,Damage,Complete,2026-09-12,2026-09-12,120\n",
        [(150, S), (100, F), (102, S)],
        "days",
        answer="shape=log&columns=failed:Category&words=Damage:failed",
    ),
    "work orders on different machines": lives(
        "WO Number,Asset,Date,Type,Hours\n1,P1,2026-12-13,CM,3\n2,P2,2026-12-03,CM,4.5\n3,P3,2026-11-23,PM,2\n",
        [(240, S), (480, S), (720, S)],
        answer="shape=log&columns=ignore:Hours",
    ),
    "a log of failure dates": lives(
        "Pump,Failure date\nA,2026-01-05\nA,2026-06-04\nB,2026-09-10\n",
        [(150, F), (202, S), (104, S)],
        "days",
    ),
    "a log of fittings": lives(
        "Position,Machine,Date installed,Reason\nDE,A,2026-01-05,Planned\nDE,A,2026-06-04,Breakdown\n",
        [(150, F), (202, S)],
        "days",
        answer="shape=log",
    ),
    "recurrent events, minitab": lives(
        "System,Time,Retired\n1,120,0\n1,500,0\n1,700,1\n2,300,0\n2,640,1\n",
        [(120, F), (380, F), (200, S), (300, F), (340, S)],
        answer="shape=log&columns=failed:Retired&words=0:failed,1:end",
    ),
    "spanish parts list": lives(
        "Equipo;Fecha de instalación;Fecha de falla\nB-1;01/01/2026;21/01/2026\nB-2;13/12/2026;\n",
        [(20, F), (10, S)],
        "days",
    ),
    "dates as yyyymmdd": lives(
        "SERNR,Install date,Removal date,Status\n1,20260101,20260411,F\n2,20261213,99991231,S\n3,20261203,00000000,S\n",
        [(100, F), (10, S), (20, S)],
        "days",
    ),
    "dates beside the hours that were run": lives(
        "Serial,Installed,Removed,Betriebsstunden,Status\na,2026-01-01,2026-04-11,800,F\nb,2026-01-01,2026-01-31,240,S\n",
        [(800, F), (240, S)],
        answer="columns=age:Betriebsstunden",
    ),
    "a warranty date": lives(
        "Serial,Install date,Failure date,Created on\na,2026-01-01,2026-04-11,2025-12-20\nb,2026-12-13,,2026-12-01\n",
        [(100, F), (10, S)],
        "days",
    ),
    "inspections by date": lives(
        "Tube,Installed,Last seen OK,Found failed\na,2026-01-01,2026-01-31,2026-04-11\nb,2026-12-13,,\n",
        [(100, F, 1, 0, 30), (10, S)],
        "days",
        answer="columns=failed_on:Found failed",
    ),
    "the inspection before": lives(
        "Cycles,Cracked,Seen\n500,yes,0\n1000,yes,500\n1500,yes,1000\n1500,no,\n",
        [(500, F, 1, 0, 0), (1000, F, 1, 0, 500), (1500, F, 1, 0, 1000), (1500, S)],
        "cycles",
        answer="columns=last_ok_age:Seen,failed:Cracked",
    ),
    "inspected and found cracked": lives(
        "Hours,Inspected,Failed\n400,53,0\n1000,73,4\n1400,33,2\n",
        [(400, S, 53), (1000, F, 4), (1000, S, 69), (1400, F, 2), (1400, S, 31)],
        answer="columns=count:Inspected",
    ),
    "units left after each failure": lives(
        "Time,Failures,Survivors\n100,2,48\n200,5,40\n300,4,36\n",
        [(100, F, 2), (100, S, 3), (200, F, 5), (300, F, 4), (300, S, 36)],
        answer="columns=left_count:Survivors",
    ),
    "sas lifereg": lives(
        "Obs lower upper n\n1 . 6 6\n2 6 12 2\n3 12 . 839\n",
        [(6, F, 6, 0, 0), (12, F, 2, 0, 6), (12, S, 839)],
    ),
    "status beside the reason": lives(
        "Serial,Hours,Status,Removal reason\na,900,Removed,Failure\nb,1200,Removed,Planned\nc,700,Installed,\n",
        [(900, F), (1200, S), (700, S)],
        answer="words=(blank):not_failed",
    ),
    "minutes in a column of units": lives(
        "Life,Unit of measure,Status\n900,minutes,F\n1200,minutes,S\n",
        [(900, F), (1200, S)],
        "minutes",
    ),
    "ignition tall with quality codes": readings(
        "path,value,quality,timestamp\nKiln/Vib,2.3,Good,2026-10-14 06:00:00\nKiln/Vib,0,Bad_Stale,2026-10-14 07:00:00\n",
        [("Kiln/Vib", "14 06:00", None, 2.3)],
        answer="columns=tag:path",
    ),
    "ip.21 history": readings(
        "NAME,TS,VALUE,STATUS\nVI101,14-OCT-26 06:00:00.0,2.3,0\nVI101,14-OCT-26 07:00:00.0,77,2\n",
        [("VI101", "14 06:00", None, 2.3)],
        answer="columns=tag:NAME&words=0:good,*:bad",
    ),
    "timestream": readings(
        "machine,measure_name,time,measure_value::double\nm1,vib,2026-10-14 06:00:00.000000000,2.3\n"
        "m1,temp,2026-10-14 06:00:00.000000000,61\n",
        [
            ("m1", "14 06:00", "vib measure_value::double", 2.3),
            ("m1", "14 06:00", "temp measure_value::double", 61),
        ],
    ),
    "home assistant history": readings(
        "entity_id,state,last_changed\nsensor.vib,2.3,2026-10-14T06:00:00.000Z\nsensor.temp,61,2026-10-14T06:00:07.000Z\n"
        "sensor.vib,2.4,2026-10-14T06:01:00.000Z\nsensor.temp,62,2026-10-14T06:01:09.000Z\n",
        [
            ("sensor.vib state", "14 06:00", None, 2.3),
            ("sensor.temp state", "14 06:00", None, 61),
            ("sensor.vib state", "14 06:01", None, 2.4),
            ("sensor.temp state", "14 06:01", None, 62),
        ],
        answer="columns=point:entity_id",
    ),
    "a route with points and directions": readings(
        "Machine,Location,Dir,Date,Time,Value,Units,Alarm\nP1,MDE,H,14.10.2026,08:00,9.4,mm/s,Danger\n"
        "P1,MDE,V,14.10.2026,08:01,2.1,mm/s,OK\nP1,NDE,H,14.10.2026,08:02,1.1,mm/s,OK\n",
        [
            ("P1", "14 08:00", "MDE H", 9.4),
            ("P1", "14 08:01", "MDE V", 2.1),
            ("P1", "14 08:02", "NDE H", 1.1),
        ],
    ),
    "a verdict on the oil": readings(
        "Equipment,Date,Fe,Condition\ngb,2026-10-14,12,Good\ngb,2026-10-21,140,Bad\n",
        [("gb", "14 00:00", "Fe", 12), ("gb", "21 00:00", "Fe", 140)],
        answer="columns=ignore:Condition",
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
    "dynamics 365 asset work orders": lives(
        "Work order,Asset,Maintenance job type,Actual start,Actual end,Lifecycle state\n"
        "WO-000101,CB-101,Corrective,1/15/2026 8:00 AM,1/15/2026 11:00 AM,Finished\n"
        "WO-000140,CB-101,Inspection,3/16/2026 8:00 AM,3/16/2026 9:00 AM,Finished\n"
        "WO-000188,CB-101,Preventive,5/15/2026 8:00 AM,5/15/2026 10:00 AM,Finished\n"
        "WO-000251,CB-101,Corrective,9/22/2026 8:00 AM,9/22/2026 2:00 PM,Finished\n",
        [(120, S), (130, F), (91.666667, S)],
        "days",
        answer="shape=log",
    ),
    "odoo maintenance requests": lives(
        "Subjects,Equipment,Request Date,Maintenance Type,Stage,Duration\n"
        "Spindle noise,Lathe 2,2026-01-05,Corrective,Repaired,3.00\n"
        "Spindle swap,Lathe 2,2026-06-04,Preventive,Repaired,2.00\n"
        "Spindle seized,Lathe 2,2026-09-12,Corrective,Repaired,8.00\n",
        [(150, S), (100, F), (102, S)],
        "days",
        answer="shape=log&columns=failed:Maintenance Type",
    ),
    "fleetio service entries": lives(
        "Vehicle,Completed At,Meter,Service Tasks,Repair Priority Class,Total\n"
        "T-14,2026-01-05,41000,Brake pads,Non-Scheduled,310.50\n"
        "T-14,2026-06-04,66000,Brake pads,Scheduled,290.00\n"
        "T-14,2026-09-12,83000,Brake pads,Emergency,455.00\n",
        [(25000, S), (17000, F), (0, S)],
        "miles",
        answer="columns=failed:Repair Priority Class&words=Non-Scheduled:failed,Emergency:failed,Scheduled:not_failed&from_new=false",
    ),
    "spss with a status label": lives(
        "caseno\tsurvtime\tstatus\tgroup\n1\t410\tEvent\tA\n2\t880\tCensored\tA\n3\t655\tEvent\tB\n",
        [(410, F), (880, S), (655, F)],
        answer="columns=age:survtime&words=Event:failed",
    ),
    "graphpad survival table": lives(
        "Hours elapsed,Control,Treated\n460,1,\n720,0,\n510,,1\n990,,0\n",
        [(460, F), (720, S), (510, S), (990, S)],
        answer="columns=failed:Control,ignore:Treated&words=(blank):not_failed",
    ),
    "matlab censoring vector": lives(
        "ReadmissionTime,Censored,Frequency\n5,0,3\n12,1,10\n19,0,2\n",
        [(5, F, 3), (12, S, 10), (19, F, 2)],
    ),
    "sas lifereg with lower and upper": lives(
        "lower,upper,wt\n.,6,6\n6,12,2\n24,48,2\n48,.,839\n",
        [(6, F, 6, 0, 0), (12, F, 2, 0, 6), (48, F, 2, 0, 24), (48, S, 839)],
        answer="columns=count:wt",
    ),
    "a total under the rows": lives(
        "Hours,State,Qty\n450,F,2\n900,F,1\n1500,S,20\nTotal,,23\n",
        [(450, F, 2), (900, F), (1500, S, 20)],
    ),
    "a tyre register": lives(
        "Tyre,Km on,Km off,Removal reason,Tread mm\nA1,12000,61000,Blowout,5\nA2,12000,98000,Worn,2\nA3,61000,99000,Rotation,7\n",
        [(49000, F), (86000, F), (38000, S)],
        "km",
        answer="columns=failed:Removal reason&words=Blowout:failed,Worn:failed,Rotation:not_failed",
    ),
    "a pump register in dutch": lives(
        "Pomp;Geplaatst;Vervangen;Reden\nP1;13-01-2026;23-04-2026;Defect\nP2;14-09-2026;;\nP3;15-02-2026;16-06-2026;Preventief\n",
        [(100, F), (100, S), (121, S)],
        "days",
        answer="columns=installed:Geplaatst,removed:Vervangen,failed:Reden&words=Defect:failed,Preventief:not_failed",
    ),
    "ages in thousands": lives(
        "Life (1000 h),Failed\n4.5,yes\n7.2,no\n6.1,yes\n", [(4500, F), (7200, S), (6100, F)]
    ),
    "a list of failures and a count of the fleet": lives(
        "Serial,Hours,Failed,Units in service\nA,450,1,120\nB,900,1,120\nC,1300,1,120\n",
        [(450, F), (900, F), (1300, F)],
        answer="columns=ignore:Units in service",
    ),
    "a date of failure beside the status": lives(
        "Tag,Start-up,Status,Status date\nP1,2026-01-13,Failed,2026-04-23\nP2,2026-09-14,Running,2026-10-14\n",
        [(100, F), (30, S)],
        "days",
        answer="columns=removed:Status date",
    ),
    "canary export": readings(
        "Tag Name,Timestamp,Value,Quality\nL1.Vib,10/14/2026 6:00:00 AM,2.3,0xC0\nL1.Vib,10/14/2026 7:00:00 AM,0,0x18\n",
        [("L1.Vib", "14 06:00", None, 2.3)],
        answer="words=0xC0:good,*:bad",
    ),
    "factorytalk datalog with markers": readings(
        ";Date,Time,Millitm,Tagname,Value,Status,Marker\n10/14/2026,06:00:00,120,P1\\Vib,2.3,,B\n"
        "10/14/2026,06:01:00,125,P1\\Vib,0,E,\n10/14/2026,06:02:00,122,P1\\Vib,2.4,,E\n",
        [("P1\\Vib", "14 06:00", None, 2.3), ("P1\\Vib", "14 06:02", None, 2.4)],
        answer="words=E:bad",
    ),
    "grafana series joined by time": readings(
        '"Time","vib {pump=""1""}","vib {pump=""2""}"\n2026-10-14 06:00:00,2.3 mm/s,7.1 mm/s\n2026-10-14 06:01:00,,7.2 mm/s\n',
        [
            ('vib {pump="1"}', "14 06:00", None, 2.3),
            ('vib {pump="2"}', "14 06:00", None, 7.1),
            ('vib {pump="2"}', "14 06:01", None, 7.2),
        ],
    ),
    "zabbix history": readings(
        "itemid,clock,value,ns\n23301,1791957600,2.3,0\n23302,1791957600,61,0\n23301,1791957660,2.4,0\n",
        [
            ("23301", "14 06:00", None, 2.3),
            ("23302", "14 06:00", None, 61),
            ("23301", "14 06:01", None, 2.4),
        ],
        answer="columns=tag:itemid,time:clock",
    ),
    "campbell toa5": readings(
        '"TOA5","Mill","CR1000","1234","CR1000.Std.32","CPU:a.CR1","4567","Hourly"\n"TIMESTAMP","RECORD","BrgT_Avg"\n'
        '"TS","RN","Deg C"\n"","","Avg"\n"2026-10-14 06:00:00",1,61.2\n"2026-10-14 07:00:00",2,"NAN"\n',
        [
            ("BrgT_Avg", "14 06:00", None, 61.2),
            ("RECORD", "14 06:00", None, 1),
            ("RECORD", "14 07:00", None, 2),
        ],
    ),
    "a placeholder for no value": readings(
        "time,vibration\n2026-10-14 06:00,2.3\n2026-10-14 07:00,-9999\n2026-10-14 08:00,2.4\n",
        [("vibration", "14 06:00", None, 2.3), ("vibration", "14 08:00", None, 2.4)],
    ),
    "oil samples of two compartments": readings(
        "Unit ID,Sump,Sampled,Iron\nT7,Engine,2026-10-14,12\nT7,Gearbox,2026-10-15,140\nT7,Engine,2026-10-21,14\nT7,Gearbox,2026-10-22,150\n",
        [
            ("T7", "14 00:00", "Engine Iron", 12),
            ("T7", "15 00:00", "Gearbox Iron", 140),
            ("T7", "21 00:00", "Engine Iron", 14),
            ("T7", "22 00:00", "Gearbox Iron", 150),
        ],
        answer="columns=point:Sump",
    ),
    "limble tasks": lives(
        "Task ID,Asset,Task Type,Completed On,Time Spent,Downtime\n"
        "77,Mixer 1,Unplanned WO,01/15/2026,1.5,2\n91,Mixer 1,PM,05/15/2026,1,0\n130,Mixer 1,Unplanned WO,09/22/2026,3,5\n",
        [(120, S), (130, F), (92, S)],
        "days",
        answer="words=Unplanned WO:failed",
    ),
    "maintainx work orders": lives(
        "ID,Title,Status,Work Type,Asset,Created on,Completed on\n"
        "12,Belt,DONE,Reactive,Fan 3,2026-01-14,2026-01-15\n19,Belt,DONE,Preventive,Fan 3,2026-05-01,2026-05-15\n"
        "31,Belt,DONE,Reactive,Fan 3,2026-09-21,2026-09-22\n",
        [(120, S), (130, F), (92, S)],
        "days",
        answer="shape=log&columns=time:Completed on",
    ),
    "an aircraft's removals": lives(
        "P/N,S/N,TSN,TSO,Removal type\n77-1,A1,9100,2100,Unscheduled\n77-1,A2,6000,3000,Scheduled\n77-1,A3,4400,1400,Unscheduled\n",
        [(2100, F), (3000, S), (1400, F)],
        answer="columns=age:TSO,ignore:TSN",
    ),
    "fatigue specimens with run-outs": lives(
        "Specimen,Stress (MPa),Cycles (x1000),Run-out\n1,300,45,no\n2,300,62,no\n3,300,2000,yes\n",
        [(45_000, F), (62_000, F), (2_000_000, S)],
        "cycles",
        answer="columns=censored:Run-out",
    ),
    "statgraphics censoring codes": lives(
        "Distance,Censored\n6700,0\n6950,1\n7820,1\n9120,0\n",
        [(6700, F), (6950, S), (7820, S), (9120, F)],
        "km",
        answer="columns=age:Distance",
    ),
    "scikit-survival": lives(
        ",Status,Survival_in_days\n0,True,72\n1,False,411\n2,True,228\n",
        [(72, F), (411, S), (228, F)],
        "days",
    ),
    "surpyval xcn": lives(
        "x,c,n\n120,0,1\n340,0,2\n500,1,17\n",
        [(120, F), (340, F, 2), (500, S, 17)],
        answer="columns=age:x,censored:c,count:n",
    ),
    "relife": lives(
        "time,event,entry\n34.3,1,34\n45.1,1,44\n53.2,0,52\n",
        [(34.3, F, 1, 34), (45.1, F, 1, 44), (53.2, S, 1, 52)],
        "years",
    ),
    "a register with a due date": lives(
        "Valve,Installed,Removed,Next overhaul,Failed\nV1,2026-01-13,2026-04-23,,Y\nV2,2026-09-14,,2027-09-14,N\n",
        [(100, F), (100, S)],
        "days",
        answer="columns=ignore:Next overhaul",
    ),
    "a life table by year of service": lives(
        "Age from,Age to,Failures,Suspensions\n0,1000,2,0\n1000,2000,5,3\n2000,3000,4,40\n",
        [
            (1000, F, 2, 0, 0),
            (2000, F, 5, 0, 1000),
            (2000, S, 3),
            (3000, F, 4, 0, 2000),
            (3000, S, 40),
        ],
    ),
    "a count with a times sign": lives(
        "Hours,Result,x\n450,failed,1\n900,failed,2\n1500,ok,30\n",
        [(450, F), (900, F, 2), (1500, S, 30)],
        answer="columns=count:x",
    ),
    "a log in portuguese": lives(
        "Ordem;Equipamento;Data;Tipo\n1;B-1;15/01/2026;Corretiva\n2;B-1;15/05/2026;Preventiva\n3;B-1;22/09/2026;Corretiva\n",
        [(120, S), (130, F), (92, S)],
        "days",
        answer="columns=failed:Tipo&words=Corretiva:failed,Preventiva:not_failed",
    ),
    "a status of 1 for in service": lives(
        "Serial,Hours,In service\nA,450,0\nB,900,1\nC,1300,1\n",
        [(450, F), (900, S), (1300, S)],
        answer="columns=censored:In service",
    ),
    "seeq export": readings(
        "Date-Time,Area A >> Temperature\n2026-10-14T06:00:00Z,61\n2026-10-14T06:02:00Z,Bad Input\n",
        [("Area A >> Temperature", "14 06:00", None, 61)],
    ),
    "sitewise bulk export": readings(
        "ALIAS,DATA_TYPE,TIMESTAMP_SECONDS,TIMESTAMP_NANO_OFFSET,QUALITY,VALUE\n"
        "/p1/vib,DOUBLE,1791957600,0,GOOD,2.3\n/p1/vib,DOUBLE,1791961200,0,UNCERTAIN,9\n/p1/t,DOUBLE,1791957600,0,GOOD,61\n",
        [("/p1/vib", "14 06:00", None, 2.3), ("/p1/t", "14 06:00", None, 61)],
        answer="columns=tag:ALIAS,time:TIMESTAMP_SECONDS",
    ),
    "thingsboard telemetry": readings(
        "Timestamp;Entity Name;vibration\n2026-10-14 06:00:00;Pump A;2.3\n2026-10-14 06:00:00;Pump B;7.1\n",
        [("Pump A vibration", "14 06:00", None, 2.3), ("Pump B vibration", "14 06:00", None, 7.1)],
    ),
    "a float's largest value for none": readings(
        "asset,time,temp,rpm\np1,2026-10-14 06:00,61,\np1,2026-10-14 07:00,3.402823E+38,990\n",
        [("p1", "14 06:00", "temp", 61), ("p1", "14 07:00", "rpm", 990)],
    ),
    "a transformer's gases": readings(
        "Equipment,Sample date,H2,CH4,C2H2\nT1,14.10.2026,12,4,<0.5\nT1,21.10.2026,40,ND,2\n",
        [
            ("T1", "14 00:00", "H2", 12),
            ("T1", "14 00:00", "CH4", 4),
            ("T1", "14 00:00", "C2H2", 0.25),
            ("T1", "21 00:00", "H2", 40),
            ("T1", "21 00:00", "C2H2", 2),
        ],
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
    "an asset list with a year of make": assets(
        "Asset,Built,kW,Running hours\nM1,2009,250,41000\nM2,2015,315,18000\n",
        {"M1": 41000, "M2": 18000},
        answer="columns=age:Running hours",
    ),
    "hxgn eam with a due date first": lives(
        "Work Order,Equipment,Due Date,Date Completed,Type\n1,F-2,2026-01-01,2026-01-15,Breakdown\n"
        "2,F-2,2026-05-01,2026-05-15,Preventive\n3,F-2,2026-09-01,2026-09-22,Breakdown\n",
        [(120, S), (130, F), (92, S)],
        "days",
        answer="shape=log",
    ),
    "a log with a cancelled order": lives(
        "WO,Asset,Date,Type,Status\n1,F-2,2026-01-15,CM,Closed\n2,F-2,2026-03-01,CM,Cancelled\n"
        "3,F-2,2026-05-15,PM,Closed\n4,F-2,2026-09-22,CM,Closed\n",
        [(120, S), (130, F), (92, S)],
        "days",
        answer="columns=failed:Type",
    ),
    "a log with a line for each material": lives(
        "Order,Equipment,Date,Type,Cost\n1,F-2,2026-01-15,CM,40\n1,F-2,2026-01-15,CM,310\n"
        "2,F-2,2026-05-15,PM,310\n3,F-2,2026-09-22,CM,40\n3,F-2,2026-09-22,CM,310\n",
        [(120, S), (130, F), (92, S)],
        "days",
    ),
    "a log with the newest first": lives(
        "Machine,Date,Hour meter,Reason\nL1,2026-09-22,9100,Failure\nL1,2026-05-15,6000,Planned\nL1,2026-01-15,2500,Failure\n",
        [(3500, S), (3100, F), (0, S)],
        answer="from_new=false",
    ),
    "hours and minutes": lives(
        "Run time,Failed\n1250:30,yes\n900:15,no\n", [(1250.5, F), (900.25, S)]
    ),
    "a tick for failed": lives(
        "Part,Hours,Failed\nA,450,✓\nB,900,\nC,1300,✓\n",
        [(450, F), (900, S), (1300, F)],
        answer="words=✓:failed,(blank):not_failed",
    ),
    "years of fitting and failure": lives(
        "Pipe,Year laid,Year failed\nA,1961,2009\nB,1975,2020\n",
        [(48, F), (45, F)],
        "years",
        answer="columns=meter_installed:Year laid,meter_removed:Year failed&failed=true",
    ),
    "a failure mode for an outcome": lives(
        "Kilometers,Failure Mode\n6700,Mode1\n6950,Censored\n9120,Mode2\n",
        [(6700, F), (6950, S), (9120, F)],
        "km",
        answer="columns=failed:Failure Mode&words=*:failed",
    ),
    "a count in the last of many columns": lives(
        "Site,Model,Hours,Status,Cost,Pumps\nN,X,450,F,300,1\nN,X,900,F,310,2\nN,X,1500,S,0,40\n",
        [(450, F), (900, F, 2), (1500, S, 40)],
        answer="columns=count:Pumps,ignore:Cost",
    ),
    "a date of 1900 for still in": lives(
        "Tag,Install date,Removal date,Cause\nA,2026-01-13,2026-04-23,Failure\nB,2026-09-14,1900-01-01,\n",
        [(100, F), (100, S)],
        "days",
    ),
    "influxdb 1 export": readings(
        "name,time,host,vib\npump,1791957600000000000,a,2.3\npump,1791957600000000000,b,7.1\n",
        [("a vib", "14 06:00", None, 2.3), ("b vib", "14 06:00", None, 7.1)],
        answer="columns=time:time",
    ),
    "ge historian": readings(
        "[Data]\nTagname,TimeStamp,Value,DataQuality\nP1.VIB,10/14/2026 06:00:00,2.3,Good\nP1.VIB,10/14/2026 07:00:00,0,Bad\n",
        [("P1.VIB", "14 06:00", None, 2.3)],
    ),
    "an acceleration and a velocity in one column": readings(
        "Asset,Date,Reading,Unit\nP1,2026-10-14 06:00,2.3,mm/s\nP1,2026-10-14 06:00,0.4,g\nP1,2026-10-21 06:00,2.4,mm/s\nP1,2026-10-21 06:00,0.5,g\n",
        [
            ("P1", "14 06:00", "mm/s", 2.3),
            ("P1", "14 06:00", "g", 0.4),
            ("P1", "21 06:00", "mm/s", 2.4),
            ("P1", "21 06:00", "g", 0.5),
        ],
        answer="columns=point:Unit,signal:Reading",
    ),
    "a wide export with a status for each tag": readings(
        "Time,P1.Vib,P1.Vib Status,P1.T,P1.T Status\n2026-10-14 06:00,2.3,Good,0,Bad\n2026-10-14 07:00,2.4,Good,61,Good\n",
        [
            ("P1.Vib", "14 06:00", None, 2.3),
            ("P1.Vib", "14 07:00", None, 2.4),
            ("P1.T", "14 07:00", None, 61),
        ],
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
    "an asset list with a last change": assets(
        "Equipment,Location,Last bearing change\nCP-21,North,2026-12-13\n",
        {"CP-21": 240},
        answer="columns=installed:Last bearing change",
    ),
    "sap iw39 with system statuses": lives(
        "Order;Order Type;Equipment;Bas. start date;System status\n1;PM01;4711;15.01.2026;TECO CNF\n"
        "2;PM01;4711;01.03.2026;CLSD DLFL\n3;PM02;4711;15.05.2026;TECO CNF\n4;PM01;4711;22.09.2026;TECO CNF\n",
        [(120, S), (130, F), (92, S)],
        "days",
        answer="columns=failed:Order Type&words=PM01:failed,PM02:not_failed",
    ),
    "a log of two parts, named in the text": lives(
        "Machine,Date,Job,Type\nA,2026-01-15,Replace seal,CM\nA,2026-02-15,Replace bearing,CM\n"
        "A,2026-05-15,Replace seal,PM\nA,2026-08-15,Replace bearing,CM\nA,2026-09-22,Replace seal,CM\n",
        [(120, S), (130, F), (92, S)],
        "days",
        answer="columns=part:Job&part=seal",
    ),
    "a log with a spreadsheet's day numbers": lives(
        "Asset,Date,Type\nA,46037,Breakdown\nA,46157,Planned\nA,46287,Breakdown\n",
        [(120, S), (130, F), (92, S)],
        "days",
    ),
    "a log with a tick for breakdown": lives(
        "Asset,Completed,Breakdown\nA,2026-01-15,TRUE\nA,2026-05-15,FALSE\nA,2026-09-22,TRUE\n",
        [(120, S), (130, F), (92, S)],
        "days",
    ),
    "a log with a column of hours since the last": lives(
        "Machine,Date,Hours since last change,Type\nA,2026-01-15,2100,Failure\nA,2026-05-15,1900,Planned\nA,2026-09-22,2400,Failure\n",
        [(2100, F), (1900, S), (2400, F)],
        answer="shape=lives",
    ),
    "a log whose machines share numbers across sites": lives(
        "Site,Pump,Date,Type\nNorth,1,2026-01-15,Failure\nSouth,1,2026-05-15,Failure\nNorth,1,2026-09-22,Failure\n",
        [(250, F), (92, S), (222, S)],
        "days",
        answer="columns=site:Site",
    ),
    "warranty returns": lives(
        "Serial,Ship date,Return date\nA,2026-01-13,2026-04-23\nB,2026-09-14,\n",
        [(100, F), (100, S)],
        "days",
        answer="columns=installed:Ship date,failed_on:Return date",
    ),
    "weibull++ with subsets": lives(
        "Number in State\tState F or S\tState End Time (hr)\tSubset ID 1\n2\tF\t450\tA\n10\tS\t900\tA\n",
        [(450, F, 2), (900, S, 10)],
    ),
    "minitab arbitrary censoring": lives(
        "Start\tEnd\tFreq\n*\t10000\t8\n10000\t20000\t10\n20000\t*\t83\n",
        [(10000, F, 8, 0, 0), (20000, F, 10, 0, 10000), (20000, S, 83)],
    ),
    "a register in months and days": lives(
        "Seal,Life,Outcome\nA,14 months,Failed\nB,9 months,Running\n", [(14, F), (9, S)], "months"
    ),
    "a status in lower and upper case": lives(
        "hrs;state\n1.250,5;FAILED\n980;failed \n2.000;Running\n",
        [(1250.5, F), (980, F), (2000, S)],
    ),
    "wonderware wide history": readings(
        "DateTime,[P1.Vib],[P1.T]\n2026-10-14 06:00:00.000,2.3,NULL\n2026-10-14 06:01:00.000,2.4,61\n",
        [
            ("[P1.Vib]", "14 06:00", None, 2.3),
            ("[P1.Vib]", "14 06:01", None, 2.4),
            ("[P1.T]", "14 06:01", None, 61),
        ],
    ),
    "a vibration route with an alarm limit": readings(
        "Machine,Point,Date,Overall\nP1,1H,2026-10-14,2.3\nP1,2H,2026-10-14,7.1\nP2,1H,2026-10-14,1.1\n",
        [
            ("P1", "14 00:00", "1H Overall", 2.3),
            ("P1", "14 00:00", "2H Overall", 7.1),
            ("P2", "14 00:00", "1H Overall", 1.1),
        ],
    ),
    "telematics hours": readings(
        "Equipment ID,Reported,Cumulative Operating Hours\nEX1,2026-10-14T06:00Z,4100.5\nEX1,2026-10-15T06:00Z,4109\n",
        [("EX1", "14 06:00", "meter", 4100.5), ("EX1", "15 06:00", "meter", 4109)],
        answer="columns=meter:Cumulative Operating Hours",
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
    "a log with the trades' remarks": lives(
        "Equipment,Done on,Class,Remarks\nP7,15/01/2026,Breakdown,seal leaking badly\nP7,15/05/2026,Planned,new seal\n"
        "P7,22/09/2026,Breakdown,seal gone again\n",
        [(120, S), (130, F), (92, S)],
        "days",
    ),
    "a log with a failure code": lives(
        "ASSETNUM,ACTSTART,FAILURECODE,WORKTYPE\nP7,2026-01-15,SEAL,CM\nP7,2026-05-15,,PM\nP7,2026-09-22,SEAL,CM\n",
        [(120, S), (130, F), (92, S)],
        "days",
    ),
    "a wind farm's exchanges": lives(
        "Turbine,Component,Exchange date,Cause\nT1,Gearbox,2026-01-15,Failure\nT1,Generator,2026-02-15,Failure\n"
        "T1,Gearbox,2026-05-15,Preventive\nT2,Gearbox,2026-09-22,Failure\n",
        [(120, S), (222, S), (92, S)],
        "days",
        answer="part=Gearbox",
    ),
    "a bus fleet's odometers": lives(
        "Bus;Datum;Kilometerstand;Grund\n7;15.01.2026;210.000;Ausfall\n7;15.05.2026;251.500;geplant\n7;22.09.2026;290.250;Ausfall\n",
        [(41500, S), (38750, F), (0, S)],
        "km",
        answer="decimal=comma",
    ),
    "drive statistics by day": lives(
        "date,serial_number,model,failure,power_on_hours\n2026-03-01,A,X,0,1000\n2026-03-02,A,X,0,1024\n2026-03-03,A,X,1,1048\n"
        "2026-03-01,B,X,0,50\n2026-03-02,B,X,0,74\n2026-03-03,B,X,0,98\n",
        [(1048, F, 1, 1000), (98, S, 1, 50)],
    ),
    "the reliability package's workbook": lives(
        "failures,right censored\n37,200\n67,200\n120,\n",
        [(37, F), (200, S), (67, F), (200, S), (120, F)],
    ),
    "a cable register": lives(
        "Cable ID,Commissioned,Decommissioned,Reason for decommissioning,Length (m)\n"
        "K1,2026-01-13,2026-04-23,Fault,420\nK2,2026-09-14,,,95\n",
        [(100, F), (100, S)],
        "days",
    ),
    "proof tests": lives(
        "Valve,Last passed test (h),Failed test (h)\nV1,4000,8000\nV2,8000,\n",
        [(8000, F, 1, 0, 4000), (8000, S)],
        answer="columns=interval_start:2,interval_end:3",
    ),
    "a survey with an age and a verdict": lives(
        "Pole,Age (years),Condition\n1,31,Rotten\n2,18,Sound\n3,44,Rotten\n",
        [(31, F), (18, S), (44, F)],
        "years",
        answer="columns=failed:Condition&words=Rotten:failed,Sound:not_failed",
    ),
    "a plc's day and time apart": readings(
        "Datum;Uhrzeit;Pumpe 1 Schwingung\n14.10.2026;06:00:00;2,3\n14.10.2026;07:00:00;2,4\n",
        [
            ("Pumpe 1 Schwingung", "14 06:00", None, 2.3),
            ("Pumpe 1 Schwingung", "14 07:00", None, 2.4),
        ],
    ),
    "opc ua history with source times": readings(
        "NodeId,SourceTimestamp,ServerTimestamp,StatusCode,Value\nns=2;s=Vib,2026-10-14T06:00:00Z,2026-10-14T06:05:00Z,Good,2.3\n"
        "ns=2;s=Vib,2026-10-14T07:00:00Z,2026-10-14T07:05:00Z,BadSensorFailure,0\n",
        [("ns=2;s=Vib", "14 06:00", None, 2.3)],
        answer="columns=tag:NodeId,time:SourceTimestamp",
    ),
    "a round of temperatures by bearing": readings(
        "Asset,Date,Bearing,Temp\nF1,2026-10-14,DE,61\nF1,2026-10-14,NDE,48\n",
        [("F1", "14 00:00", "DE Temp", 61), ("F1", "14 00:00", "NDE Temp", 48)],
        answer="columns=point:Bearing",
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
    "a register with a date it broke": lives(
        "Item,Put into service,Broke on\nA,2026-01-13,2026-04-23\nB,2026-09-14,\n",
        [(100, F), (100, S)],
        "days",
        answer="columns=installed:Put into service,failed_on:Broke on",
    ),
    "a french register": lives(
        "Repère;Date de pose;Date de dépose;Motif\nA;13/01/2026;23/04/2026;Panne\nB;14/09/2026;31/12/2099;\nC;15/02/2026;16/06/2026;Préventif\n",
        [(100, F), (100, S), (121, S)],
        "days",
    ),
    "valid from and to": lives(
        "Equipment,Valid From,Valid To,Reason\nA,20260113,20260423,Failure\nB,20260914,99991231,\n",
        [(100, F), (100, S)],
        "days",
        answer="columns=installed:Valid From,removed:Valid To",
    ),
    "service meter units in and out": lives(
        "Truck,SMU in,SMU out,Failed\nT1,40210,45900,Y\nT2,41800,46010,N\n",
        [(5690, F), (4210, S)],
        answer="columns=meter_installed:SMU in,meter_removed:SMU out",
    ),
    "a meter under plain words": lives(
        "Fitted,Removed,Failed\n44210,45900,Y\n43800,46010,N\n",
        [(1690, F), (2210, S)],
        answer="columns=meter_installed:Fitted,meter_removed:Removed",
    ),
    "a count headed with a sign": lives(
        "Hours,F/S,# of units\n500,F,1\n900,F,3\n2000,S,120\n",
        [(500, F), (900, F, 3), (2000, S, 120)],
        answer="columns=count:3",
    ),
    "a count in spanish, out of order": lives(
        "Horas;Estado;Piezas\n2000;Suspendido;120\n500;Falla;2\n900;Falla;3\n",
        [(2000, S, 120), (500, F, 2), (900, F, 3)],
        answer="columns=count:Piezas",
    ),
    "counts that are all large": lives(
        "Hours,Status,Lamps\n500,F,12\n900,F,31\n1300,F,44\n2000,S,120\n",
        [(500, F, 12), (900, F, 31), (1300, F, 44), (2000, S, 120)],
        answer="columns=count:Lamps",
    ),
    "a remark that says still running": Export(
        "lifetimes",
        "Hours,Remarks\n500,seized\n900,\n2000,still running\n700,noisy\n",
        [(500, F), (900, F), (2000, S), (700, F)],
        given="failed=true",
        answer="columns=failed:Remarks&words=*:failed,(blank):failed",
    ),
    "found and clear": lives(
        "Found at,Clear at,Cracked\n1200,800,yes\n2000,,no\n1600,1200,yes\n",
        [(1200, F, 1, 0, 800), (2000, S), (1600, F, 1, 0, 1200)],
        answer="columns=age:Found at,last_ok_age:Clear at,failed:Cracked",
    ),
    "hours and the check before": lives(
        "Hours,Passed at,Status\n1200,790,F\n2000,,S\n1600,1150,F\n",
        [(1200, F, 1, 0, 790), (2000, S), (1600, F, 1, 0, 1150)],
        answer="columns=last_ok_age:Passed at",
    ),
    "repair hours with no dates": Export(
        "lifetimes",
        "Work order,Equipment,Hours spent,Run hours at failure\n1,A,3,4100\n2,B,2,5200\n",
        [(4100, F), (5200, F)],
        given="failed=true",
        answer="columns=age:Run hours at failure",
    ),
    "a flag for a bad value": readings(
        "asset,time,vib,vib_ok\np1,2026-10-14 06:00,2.3,1\np1,2026-10-14 07:00,99,0\n",
        [("p1", "14 06:00", "vib", 2.3)],
        answer="columns=quality:vib_ok",
    ),
    "a state beside the value": readings(
        "Tag,Time,Value,State\nV1,2026-10-14 06:00,2.3,Normal\nV1,2026-10-14 07:00,99,Sensor fault\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="columns=quality:State&words=Normal:good,*:bad",
    ),
    "trends side by side": readings(
        "Vib Zeit;Vib Wert;Temp Zeit;Temp Wert\n14.10.2026 06:00;2,3;14.10.2026 06:30;61\n14.10.2026 07:00;2,4;;\n",
        [
            ("Vib Wert", "14 06:00", None, 2.3),
            ("Vib Wert", "14 07:00", None, 2.4),
            ("Temp Wert", "14 06:30", None, 61),
        ],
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
    "an asset list in german": assets(
        "Equipment;Betr.-Std.;Standort\n4711;14350;Nord\n4712;9120;Süd\n",
        {"4711": 14350, "4712": 9120},
        answer="columns=age:Betr.-Std.",
    ),
    "a count in polish": lives(
        "Godziny;Status;Ilość\n510;F;2\n930;F;1\n2040;S;55\n1200;F;4\n",
        [(510, F, 2), (930, F), (2040, S, 55), (1200, F, 4)],
        answer="columns=age:Godziny,count:Ilość",
    ),
    "a count of failures only": Export(
        "lifetimes",
        "Cycles,Broken\n1000,2\n2000,5\n3000,3\n",
        [(1000, F, 2), (2000, F, 5), (3000, F, 3)],
        "cycles",
        "failed=true",
        "columns=count:Broken",
    ),
    "a count that is empty for one": lives(
        "Hours,Status,Multiplicity\n510,F,\n930,F,\n2040,S,55\n",
        [(510, F), (930, F), (2040, S, 55)],
        answer="columns=count:Multiplicity",
    ),
    "groups by site": lives(
        "ID,Hours,Status,Population\ng1,510,F,1\ng2,930,F,2\ng3,2040,S,55\n",
        [(510, F), (930, F, 2), (2040, S, 55)],
        answer="columns=count:Population",
    ),
    "an outcome in italian": Export(
        "lifetimes",
        "Ore,Esito\n500,Rotto\n900,Sostituito\n2000,In uso\n700,Rotto\n",
        [(500, F), (900, S), (2000, S), (700, F)],
        given="failed=true",
        answer="columns=failed:Esito&words=Rotto:failed,*:not_failed",
    ),
    "an outcome as a code of three": Export(
        "lifetimes",
        "Hours,RC\n500,1\n900,2\n2000,3\n700,1\n",
        [(500, F), (900, S), (2000, S), (700, F)],
        given="failed=true",
        answer="columns=failed:RC&words=1:failed,*:not_failed",
    ),
    "an end date under an odd heading": lives(
        "Tag,Installed,Out,Failed\nA,2026-01-13,2026-04-23,no\nB,2026-09-14,,no\n",
        [(100, S), (100, S)],
        "days",
        answer="columns=removed:Out",
    ),
    "an end of 2999": lives(
        "Tag,Installed,Removed,Failed\nA,2026-01-13,2026-04-23,yes\nB,2026-09-14,2999-12-31,no\n",
        [(100, F), (100, S)],
        "days",
    ),
    "hours on an odd meter": lives(
        "Machine,Clock,Clock2,Failed\nA,1000,4200,yes\nB,300,5100,no\n",
        [(3200, F), (4800, S)],
        answer="columns=meter_installed:Clock,meter_removed:Clock2",
    ),
    "hours at the start under an odd heading": lives(
        "Machine,Base,Hours,Failed\nA,11000,14200,yes\nB,300,5100,no\nC,6100,9000,yes\n",
        [(3200, F), (4800, S), (2900, F)],
        answer="columns=meter_installed:Base",
    ),
    "a log with minutes down": Export(
        "lifetimes",
        "Line,When,Minutes\nL1,2026-01-15,45\nL1,2026-05-15,120\nL1,2026-09-22,30\n",
        [(2880, F), (3120, F), (2208, S)],
        given="failed=true",
        answer="shape=log&columns=machine:Line",
    ),
    "a numeric quality under an odd heading": readings(
        "Tag,Time,Value,QC\nV1,2026-10-14 06:00,2.3,192\nV1,2026-10-14 07:00,99,24\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="columns=quality:QC",
    ),
    "a substituted value": readings(
        "Tag,Timestamp,Value,Questionable,Substituted\nV1,2026-10-14 06:00,2.3,False,False\nV1,2026-10-14 07:00,99,True,False\n",
        [("V1", "14 06:00", None, 2.3)],
    ),
    "sensors read on different days": histories(
        "unit,hours,probe,value\n1,10,A,2.3\n1,20,B,61\n1,30,A,2.4\n1,40,B,62\n",
        [("1", 10, "A", 2.3), ("1", 20, "B", 61), ("1", 30, "A", 2.4), ("1", 40, "B", 62)],
        answer="columns=point:probe",
    ),
    "a route sorted by point": readings(
        "Asset,Where,Date,RMS\nP1,DE,2026-10-14,9.4\nP1,DE,2026-10-16,9.5\nP1,DE,2026-10-18,9.6\nP1,NDE,2026-10-15,2.1\nP1,NDE,2026-10-17,2.2\n",
        [
            ("P1", "14 00:00", "DE RMS", 9.4),
            ("P1", "16 00:00", "DE RMS", 9.5),
            ("P1", "18 00:00", "DE RMS", 9.6),
            ("P1", "15 00:00", "NDE RMS", 2.1),
            ("P1", "17 00:00", "NDE RMS", 2.2),
        ],
        answer="columns=point:Where",
    ),
    "an asset list with years in service": assets(
        "Tag,Yrs\nA,4\nB,11\n", {"A": 4, "B": 11}, "years", answer="columns=age:Yrs"
    ),
    "a count in dutch": lives(
        "Uren;Status;Aantal\n510;F;1\n930;F;1\n1200;F;2\n2040;S;6\n",
        [(510, F), (930, F), (1200, F, 2), (2040, S, 6)],
        answer="columns=age:Uren,count:Aantal",
    ),
    "a small count in no order": lives(
        "Hours,Status,Antal\n930,F,2\n510,F,1\n2040,S,3\n1200,F,1\n",
        [(930, F, 2), (510, F), (2040, S, 3), (1200, F)],
        answer="columns=count:Antal",
    ),
    "a count in the cell": lives(
        "Hours,Status\n510,F\n930,F\n2040,S x 20\n",
        [(510, F), (930, F), (2040, S)],
        answer="words=S x 20:not_failed",
    ),
    "an outcome in swedish": Export(
        "lifetimes",
        "Hours,Orsak\n500,Haveri\n900,Planerat\n700,Haveri\n",
        [(500, F), (900, S), (700, F)],
        given="failed=true",
        answer="columns=failed:Orsak&words=Haveri:failed,*:not_failed",
    ),
    "a star for survivors": Export(
        "lifetimes",
        "Hours,Mark\n500,\n900,+\n700,\n",
        [(500, F), (900, S), (700, F)],
        given="failed=true",
        answer="columns=failed:Mark&words=(blank):failed,*:not_failed",
    ),
    "a date of failure beside hours": Export(
        "lifetimes", "Hours,Failure date\n500,2026-04-23\n900,\n", [(500, F), (900, S)]
    ),
    "bought used": lives(
        "Hours,Hours at purchase,Failed\n9500,4000,yes\n7900,0,no\n",
        [(9500, F, 1, 4000), (7900, S)],
    ),
    "a month for a date": lives(
        "Tag,Installed,Removed,Failed\nA,1 Jan 2026,1 Mar 2026,yes\nB,1 Dec 2026,,no\n",
        [(59, F), (22, S)],
        "days",
    ),
    "still in, in words": lives(
        "Tag,Installed,Removed,Failed\nA,2026-01-13,2026-04-23,yes\nB,2026-09-14,n/a,no\n",
        [(100, F), (100, S)],
        "days",
    ),
    "a log with an open order": lives(
        "Asset,Date,Type,Status\nA,2026-01-15,CM,Closed\nA,2026-05-15,PM,Closed\nA,2026-12-01,PM,Open\n",
        [(120, S), (222, S)],
        "days",
    ),
    "a quality of nought and one": readings(
        "Tag,Time,Value,Gültig\nV1,2026-10-14 06:00,2.3,1\nV1,2026-10-14 07:00,99,0\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="columns=quality:Gültig&words=1:good,0:bad",
    ),
    "a quality in french": readings(
        "Tag;Date;Valeur;Qualité\nV1;14/10/2026 06:00;2,3;Bon\nV1;14/10/2026 07:00;99;Mauvais\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="words=Bon:good,*:bad",
    ),
    "a remark on a value": readings(
        "Tag,Time,Value,Info\nV1,2026-10-14 06:00,2.3,\nV1,2026-10-14 07:00,99,Calibration\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="columns=quality:Info&words=*:bad",
    ),
    "numbered points on other days": readings(
        "Asset,Pt,Date,RMS\nP1,1,2026-10-14,9.4\nP1,2,2026-10-15,2.1\nP1,1,2026-10-16,9.5\nP1,2,2026-10-17,2.2\n",
        [
            ("P1", "14 00:00", "1 RMS", 9.4),
            ("P1", "15 00:00", "2 RMS", 2.1),
            ("P1", "16 00:00", "1 RMS", 9.5),
            ("P1", "17 00:00", "2 RMS", 2.2),
        ],
        answer="columns=point:Pt",
    ),
    "an asset list with hours in words": assets(
        "Tag,Run\nA,14350 h\nB,9120 h\n", {"A": 14350, "B": 9120}, answer="columns=age:Run"
    ),
    "a count in czech": lives(
        "Hours;Status;Počet\n800;F;3\n400;F;1\n1600;S;48\n1200;F;5\n",
        [(800, F, 3), (400, F), (1600, S, 48), (1200, F, 5)],
        answer="columns=count:Počet",
    ),
    "groups of equal size": lives(
        "Hours,Status,Batch size\n400,F,5\n800,F,5\n1600,S,20\n",
        [(400, F, 5), (800, F, 5), (1600, S, 20)],
        answer="columns=count:Batch size",
    ),
    "failed and tested": lives(
        "Hours,Tested,Failed\n400,20,1\n800,20,4\n",
        [(400, F, 1, 0, 0), (400, S, 19), (800, F, 4, 0, 0), (800, S, 16)],
        answer="columns=count:Tested,interval_end:Hours",
    ),
    "an outcome in turkish": Export(
        "lifetimes",
        "Hours,Durum\n500,Arızalı\n900,Çalışıyor\n700,Arızalı\n1100,Çalışıyor\n",
        [(500, F), (900, S), (700, F), (1100, S)],
        given="failed=true",
        answer="columns=failed:Durum&words=Arızalı:failed,*:not_failed",
    ),
    "a register in spanish": lives(
        "Equipo;Fecha de montaje;Fecha de falla\nA;13/01/2026;23/04/2026\nB;14/09/2026;\n",
        [(100, F), (100, S)],
        "days",
    ),
    "a register with a last seen date": lives(
        "Tag,Installed,Failed on,Last seen\nA,2026-01-13,2026-04-23,\nB,2026-09-14,,2026-10-14\n",
        [(100, F), (30, S)],
        "days",
        answer="columns=removed:Last seen",
    ),
    "kilometres at both ends": lives(
        "Achse;km Einbau;km Ausbau;Schaden\nA;41000;46500;ja\nB;42000;45800;nein\n",
        [(5500, F), (3800, S)],
        "km",
    ),
    "a log with greasing": lives(
        "Asset,Date,Activity\nA,2026-01-15,Breakdown\nA,2026-03-01,Greasing\nA,2026-05-15,Planned replacement\n",
        [(120, S), (222, S)],
        "days",
    ),
    "a log awaiting approval": lives(
        "ASSETNUM,REPORTDATE,WORKTYPE,STATUS\nA,2026-01-15,CM,CLOSE\nA,2026-05-15,PM,COMP\nA,2026-12-01,PM,WAPPR\n",
        [(120, S), (222, S)],
        "days",
    ),
    "a log with costs and hours": lives(
        "Equipment,Date,Type,Hours,Cost\nA,2026-01-15,Corrective,6,900\nA,2026-05-15,Preventive,2,300\nA,2026-09-22,Corrective,9,1200\n",
        [(2880, S), (3120, F), (2208, S)],
        answer="shape=log",
    ),
    "a quality in spanish": readings(
        "Tag;Fecha;Valor;Calidad\nV1;14/10/2026 06:00;2,3;Buena\nV1;14/10/2026 07:00;99;Mala\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="columns=quality:Calidad&words=Buena:good,*:bad",
    ),
    "an error flag": readings(
        "Tag,Time,Value,Err\nV1,2026-10-14 06:00,2.3,0\nV1,2026-10-14 07:00,99,1\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="columns=quality:Err&words=0:good,1:bad",
    ),
    "a wide export with a note": readings(
        "Asset,Time,Vib,Diag\nP1,2026-10-14 06:00,2.3,\nP1,2026-10-14 07:00,99,Cable break\n",
        [("P1", "14 06:00", "Vib", 2.3)],
        answer="columns=quality:Diag&words=*:bad",
    ),
    "axes in a column": readings(
        "Asset,Time,Ax,RMS\nP1,2026-10-14 06:00,X,9.4\nP1,2026-10-14 06:00,Y,2.1\nP1,2026-10-15 06:00,X,9.5\nP1,2026-10-15 06:00,Y,2.2\n",
        [
            ("P1", "14 06:00", "X RMS", 9.4),
            ("P1", "14 06:00", "Y RMS", 2.1),
            ("P1", "15 06:00", "X RMS", 9.5),
            ("P1", "15 06:00", "Y RMS", 2.2),
        ],
        answer="columns=point:Ax",
    ),
    "an asset list with a date and hours": assets(
        "Equipment,Start-up date,Op. hrs\nA,2020-01-13,14350\nB,2021-09-14,9120\n",
        {"A": 14350, "B": 9120},
        answer="columns=age:Op. hrs",
    ),
    "a count in finnish": lives(
        "Hours;Status;Kpl\n400;F;2\n800;F;3\n1600;S;48\n",
        [(400, F, 2), (800, F, 3), (1600, S, 48)],
        answer="columns=count:Kpl",
    ),
    "a register with a sold date": lives(
        "Unit,Commissioned,Failure date,Sold\nA,2026-01-13,2026-04-23,\nB,2026-09-14,,2026-10-14\n",
        [(100, F), (30, S)],
        "days",
        answer="columns=removed:Sold",
    ),
    "a register with zeros for no date": lives(
        "Equipment;Einbaudatum;Ausbaudatum;Ausfall\nA;13.01.2026;23.04.2026;X\nB;14.09.2026;00.00.0000;\n",
        [(100, F), (100, S)],
        "days",
    ),
    "cycles at both ends": lives(
        "Die,Start count,End count,Result\nA,10000,46500,Cracked\nB,46500,70000,Running\n",
        [(36500, F), (23500, S)],
        "cycles",
        answer="columns=meter_installed:Start count,meter_removed:End count",
    ),
    "an event of two for failure": lives(
        "time,event\n400,2\n800,1\n900,2\n",
        [(400, F), (800, S), (900, F)],
        answer="words=2:failed,1:not_failed",
    ),
    "a column that says it survived": lives(
        "Hours,Survived\n400,no\n800,yes\n", [(400, F), (800, S)]
    ),
    "readouts with survivors at the end": lives(
        "From (h),To (h),Failures\n0,500,2\n500,1000,5\n1000,,43\n",
        [(500, F, 2, 0, 0), (1000, F, 5, 0, 500), (1000, S, 43)],
        answer="columns=count:Failures",
    ),
    "a log by functional location": lives(
        "Functional Loc.,Created on,Malfunction start,Breakdown\nK1-P7,2026-01-20,2026-01-15,X\nK1-P7,2026-05-16,2026-05-15,\nK1-P7,2026-09-30,2026-09-22,X\n",
        [(120, S), (130, F), (92, S)],
        "days",
    ),
    "a log with two kinds of part in one column": lives(
        "Machine,Date,Spare,Reason\nA,2026-01-15,6205,Failure\nA,2026-02-15,6309,Failure\nA,2026-05-15,6205,Planned\n",
        [(120, S), (222, S)],
        "days",
        answer="part=6205",
    ),
    "a log of failures with their downtime": lives(
        "Asset,Failure date,Downtime (h)\nA,2026-01-15,6\nA,2026-05-15,12\n", [(2880, F), (5328, S)]
    ),
    "a quality in italian": readings(
        "Tag;Data;Valore;Stato\nV1;14/10/2026 06:00;2,3;Buono\nV1;14/10/2026 07:00;99;Guasto\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="columns=value:Valore,quality:Stato&words=Buono:good,*:bad",
    ),
    "opc ua codes as numbers": readings(
        "Tag,Time,Value,Code\nV1,2026-10-14 06:00,2.3,0\nV1,2026-10-14 07:00,99,2156658688\n",
        [("V1", "14 06:00", None, 2.3)],
    ),
    "three axes": readings(
        "Asset,Time,Axis,RMS\nP1,2026-10-14 06:00,X,9.4\nP1,2026-10-14 06:00,Y,2.1\nP1,2026-10-14 06:00,Z,1.1\n",
        [
            ("P1", "14 06:00", "X RMS", 9.4),
            ("P1", "14 06:00", "Y RMS", 2.1),
            ("P1", "14 06:00", "Z RMS", 1.1),
        ],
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
    "an asset list in french": assets(
        "Équipement;Heures de marche\nA;14350\nB;9120\n",
        {"A": 14350, "B": 9120},
        answer="columns=age:Heures de marche",
    ),
    "a count in hungarian": lives(
        "Hours;Status;Darab\n1600;S;48\n800;F;3\n400;F;2\n",
        [(1600, S, 48), (800, F, 3), (400, F, 2)],
        answer="columns=count:Darab",
    ),
    "jmp's interval columns": lives(
        "Start Time,End Time,Count\n,500,2\n500,1000,5\n1000,,43\n",
        [(500, F, 2, 0, 0), (1000, F, 5, 0, 500), (1000, S, 43)],
    ),
    "failed and removed at each age": lives(
        "Hours,No. failed,No. suspended\n500,2,0\n1000,5,43\n",
        [(500, F, 2), (1000, F, 5), (1000, S, 43)],
    ),
    "a register with dashes for no date": lives(
        "Motor,Date fitted,Date failed\nA,13/01/2026,23/04/2026\nB,14/09/2026,-\n",
        [(100, F), (100, S)],
        "days",
    ),
    "a register with a scrapping": lives(
        "Serial,In service date,Scrap date,Scrap reason\nA,2026-01-13,2026-04-23,Burnt winding\nB,2026-02-15,2026-06-16,Line closed\n",
        [(100, F), (121, S)],
        "days",
        answer="words=Line closed:not_failed",
    ),
    "odometers in and out": lives(
        "Part,Odo in,Odo out,Cause\nA,41000,46500,Failure\nB,42000,45800,Scheduled\n",
        [(5500, F), (3800, S)],
        "km",
    ),
    "a column of right censoring": lives(
        "t,right_censored\n400,False\n800,True\n", [(400, F), (800, S)], answer="columns=age:t"
    ),
    "a log with two orders for one job": lives(
        "WO,Asset,Date,Type\n1,A,2026-01-15,CM\n2,A,2026-05-15,PM\n3,A,2026-05-15,CM\n",
        [(120, F), (222, S)],
        "days",
    ),
    "a log with names typed two ways": lives(
        "Machine,Date,Type\nPump 1,2026-01-15,Failure\npump1,2026-05-15,Failure\n",
        [(120, F), (222, S)],
        "days",
    ),
    "a log by the hour meter alone": lives(
        "Engine,Hour meter,Event\nE1,1000,Failure\nE1,4200,Planned\nE1,6000,Inspection\n",
        [(3200, S), (1800, S)],
    ),
    "a historian's quality detail": readings(
        "TagName,DateTime,Value,Quality,QualityDetail,OPCQuality\nV1,2026-10-14 06:00,2.3,0,192,192\nV1,2026-10-14 07:00,99,1,24,24\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="words=0:good,192:good,*:bad",
    ),
    "times beside each pen": readings(
        "Pen 1 X,Pen 1 Y,Pen 2 X,Pen 2 Y\n2026-10-14 06:00,2.3,2026-10-14 06:30,61\n",
        [("Pen 1 Y", "14 06:00", None, 2.3), ("Pen 2 Y", "14 06:30", None, 61)],
    ),
    "units in each cell": readings(
        "Asset,Time,Pressure\nP1,2026-10-14 06:00,4.2 bar\nP1,2026-10-14 07:00,4.1 bar\n",
        [("P1", "14 06:00", "Pressure", 4.2), ("P1", "14 07:00", "Pressure", 4.1)],
    ),
    "a particle count over its range": readings(
        "Machine,Sample Date,PQ,Water\nG1,2026-10-14,>500,<0.1\n",
        [("G1", "14 00:00", "PQ", 500), ("G1", "14 00:00", "Water", 0.05)],
    ),
    "an asset list with kilometres": assets(
        "Vehicle,Depot,Mileage\nA,North,143500\nB,North,91200\n",
        {"A": 143500, "B": 91200},
        "km",
        answer="columns=age:Mileage",
    ),
}
