"""Historians', loggers' and laboratories' files of readings."""
# ruff: noqa: E501

from tests.ingest.exports.export import readings

EXPORTS = {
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
    "a numeric quality under an odd heading": readings(
        "Tag,Time,Value,QC\nV1,2026-10-14 06:00,2.3,192\nV1,2026-10-14 07:00,99,24\n",
        [("V1", "14 06:00", None, 2.3)],
        answer="columns=quality:QC",
    ),
    "a substituted value": readings(
        "Tag,Timestamp,Value,Questionable,Substituted\nV1,2026-10-14 06:00,2.3,False,False\nV1,2026-10-14 07:00,99,True,False\n",
        [("V1", "14 06:00", None, 2.3)],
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
}
