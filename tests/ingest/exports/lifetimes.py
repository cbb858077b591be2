"""Files with a row for each life, group or snapshot."""
# ruff: noqa: E501

from tests.ingest.exports.export import Export, F, S, lives

EXPORTS = {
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
    "a status of 1 for in service": lives(
        "Serial,Hours,In service\nA,450,0\nB,900,1\nC,1300,1\n",
        [(450, F), (900, S), (1300, S)],
        answer="columns=censored:In service",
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
}
