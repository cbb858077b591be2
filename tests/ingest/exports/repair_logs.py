"""Files with a row for each work order."""
# ruff: noqa: E501

from tests.ingest.exports.export import Export, F, S, lives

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
    "a log in portuguese": lives(
        "Ordem;Equipamento;Data;Tipo\n1;B-1;15/01/2026;Corretiva\n2;B-1;15/05/2026;Preventiva\n3;B-1;22/09/2026;Corretiva\n",
        [(120, S), (130, F), (92, S)],
        "days",
        answer="columns=failed:Tipo&words=Corretiva:failed,Preventiva:not_failed",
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
    "a log with minutes down": Export(
        "lifetimes",
        "Line,When,Minutes\nL1,2026-01-15,45\nL1,2026-05-15,120\nL1,2026-09-22,30\n",
        [(2880, F), (3120, F), (2208, S)],
        given="failed=true",
        answer="shape=log&columns=machine:Line",
    ),
    "a log with an open order": lives(
        "Asset,Date,Type,Status\nA,2026-01-15,CM,Closed\nA,2026-05-15,PM,Closed\nA,2026-12-01,PM,Open\n",
        [(120, S), (222, S)],
        "days",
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
}
