"""Made-up files in the agencies' layouts."""

import datetime as dt

from corridor.errors import Log
from corridor.read.counts.agencies.archives import files_in
from corridor.read.counts.agencies.detect import read_agency_file, read_agency_stations
from corridor.read.tables.table import FileOptions

BAST = """\
TKNR;Zst;Land;Strklas;Strnum;Datum;Wotag;Fahrtzw;Stunde;KFZ_R1;K_KFZ_R1;KFZ_R2;K_KFZ_R2;Lkw_R1;K_Lkw_R1;Lkw_R2;K_Lkw_R2
1111;0777;05;A;  99;240305; 2;w;08; 3100;-; 2200;u;  310;-;    0;a
1111;0777;05;A;  99;240305; 2;w;09; 2900;s;    0;a;  290;s;    0;a
1111;0777;05;A;  99;240305; 2;w;10;   40;d;    0;z;    4;d;    0;z
1111;0777;05;A;  99;240305; 2;w;24;  500;-;  400;?;   -1;x;   40;-
"""

AUTOBAHN = """\
devices;datum;t_start;wochentag;tagestyp;kfz_h;sv_h,,,,
7777_MQ_Ort_Nord,DE1,2;05.03.2024;07:00:00;2;w;3100;310,,
7777_MQ_Ort_Nord,DE1,2;05.03.2024;08:00:00;2;w;null;null,,
"""

WEBTRIS = """\
MIDAS ID, Legacy MIDAS ID, Site Name
ABC123,30000001,MIDAS site at M99/1234K priority 1 on link 1; GPS Ref: 400000;300000; Anti-clockwise

Local Date, Local Time, Day Type ID, Total Carriageway Flow, Total Flow vehicles less than 5.2m, \
Total Flow vehicles 5.21m - 6.6m, Total Flow vehicles 6.61m - 11.6m, Total Flow vehicles above 11.6m, \
Speed Value, Quality Index, Network Link Id, NTIS Model Version
2024-03-05,07:14:00,1,800,600,100,60,40,95.5,15,1,17
2024-03-05,07:29:00,1,400,300,50,30,20,96.5,8,1,17
2024-03-05,07:44:00,1,,,,,,,0,1,17
2024-03-05,07:59:00,1,700,0,0,0,0,,15,1,17
"""

LANES = ",10,100,.05,60,1" * 3 + ",,,,,0" * 5
PEMS = f"""\
03/05/2024 07:00:00,900001,4,99,N,ML,.4,30,100,300,.05,60{LANES}
03/05/2024 07:00:00,900002,4,99,N,OR,,10,100,50,,{LANES}
03/05/2024 07:05:00,900001,4,99,N,ML,.4,20,67,310,.05,61.5{LANES}
03/05/2024 07:05:00,900002,4,99,N,OR,,0,0,,,{LANES}
"""

NDW = """\
id_meetlocatie,start_meetperiode,eind_meetperiode,gebruikte_minuten_intensiteit,gem_intensiteit,gem_snelheid,\
rijstrook_rijbaan,voertuigcategorie,technical_exclusion
X,2024-03-05 07:00:00,2024-03-05 07:15:00,15.0,1200.0,120.0,lane1,anyVehicle,
X,2024-03-05 07:00:00,2024-03-05 07:15:00,14.0,1200.0,80.0,lane2,anyVehicle,
X,2024-03-05 07:00:00,2024-03-05 07:15:00,15.0,900.0,80.0,lane2,kleiner dan 5.6,
X,2024-03-05 07:00:00,2024-03-05 07:15:00,15.0,0.0,-1.0,Hardshoulder ,anyVehicle,
X,2024-03-05 07:15:00,2024-03-05 07:30:00,15.0,1200.0,120.0,lane1,anyVehicle,
X,2024-03-05 07:15:00,2024-03-05 07:30:00,15.0,0.0,-1.0,Hardshoulder ,anyVehicle,
X,2024-03-05 07:30:00,2024-03-05 07:45:00,3.0,1200.0,120.0,lane1,anyVehicle,
X,2024-03-05 07:30:00,2024-03-05 07:45:00,15.0,1200.0,80.0,lane2,anyVehicle,
X,2024-03-05 07:30:00,2024-03-05 07:45:00,15.0,0.0,-1.0,Hardshoulder ,anyVehicle,
X,2024-03-05 07:45:00,2024-03-05 08:00:00,15.0,1200.0,120.0,lane1,anyVehicle,"i,v"
X,2024-03-05 07:45:00,2024-03-05 08:00:00,15.0,1200.0,80.0,lane2,anyVehicle,
X,2024-03-05 07:45:00,2024-03-05 08:00:00,15.0,0.0,-1.0,Hardshoulder ,anyVehicle,
"""

RITIS = """\
tmc_code,measurement_tstamp,speed,average_speed,reference_speed,travel_time_seconds,confidence_score,cvalue
999+00001,2024-03-05 07:00:00,50.0,60.0,65.0,72.0,30.0,100.0
999+00001,2024-03-05 07:15:00,60.0,60.0,65.0,60.0,20.0,
999+00001,2024-03-05 07:45:00,55.0,60.0,65.0,65.5,26.0,100.0
"""

TMC = """\
tmc,road,direction,start_latitude,start_longitude,end_latitude,end_longitude,faciltype,aadt,aadt_singl,aadt_combi,\
truck,active_start_date
999+00001,I-99,NORTHBOUND,40.1,-100.1,40.2,-100.1,2,60000,2000,4000,1,2024-01-01 00:00:00-05:00
999+00001,I-99,CLOCKWISE,40.0,-100.0,40.2,-100.1,2,50000,2000,4000,1,2023-01-01 00:00:00-05:00
999P00002,I-99,NORTHBOUND,40.2,-100.1,40.3,-100.1,1,9000,100,200,1,2024-01-01 00:00:00-05:00
999P00003,I-99,NORTHBOUND,40.3,-100.1,40.4,-100.1,2,0,0,0,1,2024-01-01 00:00:00-05:00
"""

FLORIDA = """\
YEAR_,COSITE,ROADWAY,AADT,AADTFLG,BEGIN_POST,END_POST,KFCTR,DFCTR,TFCTR
2024,010001,01000000,100000,C,0,1.5,9,55.5,10
2024,010001,01000000,100000,C,1.5,2,9,55.5,10
2023,010001,01000000,90000,C,0,2,9,55.5,10
2024,010002,01000001,8000,C,0,0.3,9.5,99.9,5
2024,010002,01000002,7000,C,0,0.4,0,99.9,5
"""

CALIFORNIA = """\
ROUTE,RTE_SFX,COUNTY,PM_PFX,PM,PM_SFX,DESCRIPTION,BACK_PEAK_HOUR,BACK_AADT,AHEAD_PEAK_HOUR,AHEAD_AADT
999,,XX,R,0,,"TOWN, FIRST ST",,,8000,100000
999,,XX,R,1.25,L,"TOWN, SECOND ST",4500,50000,,
"""

SUMO = """\
Detector;Time;qPKW;qLKW;vPKW;vLKW
a;420;300;100;120;60
a;450;0;0;0;0
a;465;310;90;110.5;80
"""


def tmas_record(lane, counts, restriction=0, direction=1, day=5, year="24", state="06"):
    hours = "".join("     " if count is None else f"{count:05d}" for count in counts)
    return f"3{state}1U000123{direction}{lane}{year}03{day:02d}3{hours}{restriction}\n"


TMAS_PIPES = (
    "record_type|state_code|f_system|station_id|travel_dir|travel_lane|year_record|month_record|day_record|day_of_week|"
    + "".join(f"hour_{hour:02d}|" for hour in range(24))
    + "restrictions\n"
    + "".join(f"V|6|1U|123|1|{lane}|2024|3|5|3|" + f"{lane * 700}|" * 24 + "0\n" for lane in (1, 2))
)

LAYOUTS = {
    "bast": BAST,
    "autobahn": AUTOBAHN,
    "webtris": WEBTRIS,
    "pems": PEMS,
    "tmas": tmas_record(0, range(100, 124)),
    "tmas_pipes": TMAS_PIPES,
    "ndw": NDW,
    "ritis": RITIS,
    "tmc": TMC,
    "florida": FLORIDA,
    "california": CALIFORNIA,
    "sumo": SUMO,
}


def read_path(path, log=None, **options):
    with files_in(path) as (file,):
        return read_agency_file(file, FileOptions(**options), log or Log())


def stations_of(path):
    with files_in(path) as (file,):
        return read_agency_stations(file, FileOptions(), Log())


def minute(*date_and_time):
    return (dt.datetime(*date_and_time) - dt.datetime(1970, 1, 1)).total_seconds() / 60
