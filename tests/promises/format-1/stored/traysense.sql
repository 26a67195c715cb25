BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE audit (
	id INTEGER NOT NULL, 
	uuid TEXT NOT NULL, 
	column_name TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	subject TEXT NOT NULL, 
	action TEXT NOT NULL, 
	cause TEXT NOT NULL, 
	value DOUBLE, 
	user_name TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (uuid)
);
INSERT INTO "audit" VALUES(1,'79f30bef52794ca09cbe6590f03bbbff','splitter',1.79784812862721347804e+09,'DIB-OH','lab-enter','nC4 at DIB-OH, drawn 2026-01-01T00:35:00Z: from lab.csv',0.054,'');
INSERT INTO "audit" VALUES(2,'be54cdb8d0f04abd8a04e9e3a1f4014f','splitter',1767228000.0,'splitter.controller.target_nC4','set','changed by an operator',0.045,'day-shift');
CREATE TABLE comparisons (
	column_name TEXT NOT NULL, 
	drawn_at DOUBLE NOT NULL, 
	result TEXT NOT NULL, 
	lab_value DOUBLE NOT NULL, 
	point TEXT NOT NULL, 
	component TEXT NOT NULL, 
	known_at DOUBLE NOT NULL, 
	estimate DOUBLE, 
	quality SMALLINT NOT NULL, 
	set_aside TEXT, 
	PRIMARY KEY (column_name, drawn_at, result, lab_value)
);
CREATE TABLE configurations (
	id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	toml TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (digest)
);
INSERT INTO "configurations" VALUES(1,'9cbbf5b247605db0','format = 1

[gateway]
scan_seconds = 60.0
data_dir = "stored"
anonymous_read = true

[dcs]
url = "opc.tcp://127.0.0.1:4840"
allow_insecure = false
security = "none"
timeout_seconds = 4.0
namespace = "urn:traysense:dcs"
allow_writes = false

[server]
url = "opc.tcp://127.0.0.1:4841"
allow_insecure = false
security = "none"

[web]
url = "http://127.0.0.1:8080"
allow_insecure = false

[database]
spool_megabytes = 500.0

[columns.splitter]
description = "Butane splitter"

[columns.splitter.sheet]
stages = 57
feed_stage = 33
feed = "600 kmol/h"
reflux = "2400 kmol/h"
distillate = "263 kmol/h"
steam = "22 t/h"
feed_liquid_fraction = 1.0
pressure = "7.0 bar(a)"
pressure_drop = "0.45 bar"
atmosphere = "1.01325 bar(a)"
efficiency = 1.0
tray_holdup = "5 kmol"
drum_holdup = "200 kmol"
sump_holdup = "250 kmol"
equilibrium = "peng-robinson"

[columns.splitter.sheet.components]
C3 = "propane"
iC4 = "isobutane"
iC4e = "isobutene"
nC4e = "1-butene"
nC4 = "butane"
tC4e = "trans-2-butene"
cC4e = "cis-2-butene"

[columns.splitter.sheet.feeds.saturated]
mode = 0

[columns.splitter.sheet.feeds.saturated.fractions]
C3 = 0.025
iC4 = 0.4
iC4e = 0.003
nC4e = 0.001
nC4 = 0.569
tC4e = 0.001
cC4e = 0.001

[columns.splitter.sheet.feeds.mixed]
mode = 1

[columns.splitter.sheet.feeds.mixed.fractions]
C3 = 0.008
iC4 = 0.394
iC4e = 0.032
nC4e = 0.031
nC4 = 0.467
tC4e = 0.039
cC4e = 0.029

[columns.splitter.sheet.side_draws]

[columns.splitter.tags.TI004]
measures = "temperature"
unit = "°C"
description = ""
stage = 4
range = [45.0, 85.0]
max_step = 0.5
max_quiet_minutes = 10.0

[columns.splitter.tags.TI020]
measures = "temperature"
unit = "°C"
description = ""
stage = 20
range = [42.0, 82.0]
max_step = 0.5
max_quiet_minutes = 10.0

[columns.splitter.tags.TI043]
measures = "temperature"
unit = "°C"
description = ""
stage = 43
range = [36.0, 76.0]
max_step = 0.5
max_quiet_minutes = 10.0

[columns.splitter.tags.TI049]
measures = "temperature"
unit = "°C"
description = ""
stage = 49
range = [34.0, 74.0]
max_step = 0.5
max_quiet_minutes = 10.0

[columns.splitter.tags.TI053]
measures = "temperature"
unit = "°C"
description = ""
stage = 53
range = [32.0, 72.0]
max_step = 0.5
max_quiet_minutes = 10.0

[columns.splitter.tags.FI_FEED]
measures = "feed"
unit = "t/h"
description = ""
range = [10.0, 60.0]
max_step = 8.0
max_quiet_minutes = 10.0

[columns.splitter.tags.FI_REFLUX]
measures = "reflux"
unit = "t/h"
description = ""
range = [60.0, 220.0]
max_step = 20.0
max_quiet_minutes = 10.0

[columns.splitter.tags.FI_DIST]
measures = "distillate"
unit = "t/h"
description = ""
range = [0.0, 45.0]
max_step = 12.0
max_quiet_minutes = 10.0

[columns.splitter.tags.FI_STEAM]
measures = "steam"
unit = "t/h"
description = ""
range = [10.0, 35.0]
max_step = 3.0
max_quiet_minutes = 10.0

[columns.splitter.tags.PI_TOP]
measures = "pressure"
unit = "barg"
description = ""
range = [4.0, 9.0]
max_step = 0.05
max_quiet_minutes = 10.0

[columns.splitter.tags.TI_REFLUX]
measures = "reflux_temperature"
unit = "°C"
description = ""
range = [15.0, 65.0]
max_step = 0.7
max_quiet_minutes = 10.0

[columns.splitter.tags.FEED_MODE]
measures = "feed_mode"
unit = ""
description = ""
range = [0.0, 1.0]

[columns.splitter.blocks.estimator]
plugin = "geometric"

[columns.splitter.blocks.estimator.settings]
sensors = ["TI049", "TI020"]
witnesses = ["TI043", "TI053", "TI004"]
innovated = "iC4"

[columns.splitter.blocks.estimator.lab.distillate_nC4]
point = "DIB-OH"
delay_minutes = 15.0
tolerance = 0.01
feedback = true
max_correction = 0.03
analyser_unit = "mol/mol"

[columns.splitter.blocks.estimator.limits.distillate_nC4]
low = 0.03
high = 0.07
deadband = 0.001
delay_minutes = 5.0

[columns.splitter.blocks.estimator.mirror]

[columns.splitter.blocks.controller]
plugin = "lyapunov"

[columns.splitter.blocks.controller.settings]
pressure = "PI_TOP"
natural_minutes = 120

[columns.splitter.blocks.controller.settings.rectifying]
primary = "TI053"
secondary = "TI043"
gains = [30, 8, 1.5]

[columns.splitter.blocks.controller.settings.stripping]
primary = "TI004"
secondary = "TI020"
gains = [6, 1.5, 5]

[columns.splitter.blocks.controller.settings.composition]
estimate = "estimator.distillate_nC4"
target = 0.05
range = [0.03, 0.07]

[columns.splitter.blocks.controller.lab]

[columns.splitter.blocks.controller.limits]

[columns.splitter.blocks.controller.mirror]

[columns.splitter.blocks.controller.closed_loop]
request = "APC.REQUEST"
active = "APC.ACTIVE"
heartbeat = "APC.HEARTBEAT"

[columns.splitter.blocks.controller.closed_loop.setpoints.reflux]
tag = "FC_REFLUX.SP"
range = [96.25, 178.75]
max_move = 2.75
max_deviation = 11.0

[columns.splitter.blocks.controller.closed_loop.setpoints.steam]
tag = "FC_STEAM.SP"
range = [15.4, 28.6]
max_move = 0.44
max_deviation = 1.8

[columns.splitter.blocks.controller.closed_loop.ratio]
of = "steam"
to = "reflux"
at_least = 0.148

[columns.splitter.blocks.controller.closed_loop.permissives]

[columns.splitter.simulation]
seed = 0
noise = 1.0
disturbances = 1.0
holdup_factor = 1.0
pressure_drop_exponent = 2.0
temperature_loop = "TI049"
recipe = []

[columns.splitter.simulation.offsets]
');
CREATE TABLE lab_results (
	id INTEGER NOT NULL, 
	column_name TEXT NOT NULL, 
	point TEXT NOT NULL, 
	component TEXT NOT NULL, 
	value DOUBLE NOT NULL, 
	drawn_at DOUBLE NOT NULL, 
	known_at DOUBLE NOT NULL, 
	source TEXT NOT NULL, 
	user_name TEXT NOT NULL, 
	withdrawn TEXT, 
	revision BIGINT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (column_name, drawn_at, point, component, value)
);
INSERT INTO "lab_results" VALUES(1,'splitter','DIB-OH','nC4',0.054,1767227700.0,1767228000.0,'lab.csv','',NULL,1);
CREATE TABLE samples (
	series_id INTEGER NOT NULL, 
	time DOUBLE NOT NULL, 
	value DOUBLE, 
	quality SMALLINT NOT NULL, 
	reason TEXT, 
	text TEXT, 
	profile BLOB, 
	PRIMARY KEY (series_id, time)
)
 WITHOUT ROWID

;
INSERT INTO "samples" VALUES(1,1767228360.0,5.20648726686775767391e-02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(1,1767228420.0,5.20973431924172947216e-02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(2,1767228360.0,2.00019962254241387422e-02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(2,1767228420.0,2.0011367876353318429e-02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(3,1767228360.0,1.68226869883356076884e-02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(3,1767228420.0,1.6813951793195378026e-02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(4,1767228360.0,7.07833572824733466694e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(4,1767228420.0,7.075791725995066693e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(5,1767228360.0,NULL,0,NULL,NULL,X'20417A3F072B793FDCF1773FBC92763FA60A753F8E56733F7673713F875E6F3F36156D3F6D956A3FAEDD673F47ED643F74C4613F89645E3F05D05A3FA30A573F5519533F2B024F3F38CC4A3F797F463F160F423FF49A3D3FF52D393FA6D2343FC592303FE6762C3F3086283F1EC6243F323A213F7DE31D3FA6BF1A3FFDC6173F80E8143F4BBF113F822E0E3F692F0A3FFDBC053F9FD4003F8AEDF63E224FEB3E94DEDE3E1BB5D13E65F4C33E90C5B53E6757A73E03DC983E08868A3EB60B793E550E5E3EFABB413EB721273E98750E3E90A8EF3D0A80C63D373FA13D4DF37E3D2F12413D');
INSERT INTO "samples" VALUES(5,1767228420.0,NULL,0,NULL,NULL,X'BA417A3F9E2D793FA0F6773FD799763F4014753FCA62733F7282713F58706F3FDE296D3FCFAC6A3F7CF7673FE808653FE8E0613F43805E3FC9E85A3F621D573F1222533FF5FB4E3F3FB14A3F4849463FEAF5413F20993D3F0A3E393FC5EF343FC9B8303F74A22C3FADB4283F99F5243F4769213F35111E3F5BEB1A3F40F0173F0D0F153FCAE2113F264F0E3F694D0A3F92D8053FF8ED003FFB1BF73E5679EB3E4304DF3EA7D5D13ED30EC43E91D8B53E7161A73E79DB983E77798A3E73D8783E12C05D3EED7F413EF3F5263E42570E3EA280EF3DB067C63D6C33A13DD7F47E3D3B34413D');
INSERT INTO "samples" VALUES(6,1767228360.0,NULL,0,NULL,NULL,X'AB0D844242D68342179B8342D15B8342171883428ECF8242E1818242C12E8242E9D58142237781424B12814258A780425B3680420B7F7F4254867E427E837D42B8777C426C647B423A4B7A42EC2D7942D0097842CBE5764229C4754217A774427E907342E68172424A7C7142D17F7042408B6F42E69A6E4253A66D42C99B6C4200576B42FB806A42719669423A966842947F674241526642AA0E6542F9B563422A4A62420ECE60423A455F42E8B35D42BE1E5C428D8A5A42FFFB58423B77574276FF554225775442ECFE52428C905142B6195042286E4E420A294C42DF6C4842356F4142');
INSERT INTO "samples" VALUES(6,1767228420.0,NULL,0,NULL,NULL,X'FD1C8442CDE58342E0AA8342DD6B8342692883422AE08242CB928242FB3F824272E78142F788814263248142A1B98042B948804297A37F4234AA7E4207A67D420E987C4280817B42D0637A42AA407942CF227842C8037742F4E57542A0CB7442E0B673426AA9724264A471421BA8704279B36F42E6C26E4211CE6D425FC36C42BE7E6B4213A86A42ECBC694224BC6842F7A467422777664219336542F1D96342A46D6242FAF0604280675F4268D55D42533F5C4212AA5A42521A5942469457422F1B5642A29354420A1C534212AE5142583750428B8B4E42CF454C42F7884842048C4142');
INSERT INTO "samples" VALUES(7,1767228360.0,-7.04055900557943453721e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(7,1767228420.0,-7.04055900557943453721e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(8,1767228360.0,-7.04055900557943453721e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(8,1767228420.0,-7.04055900557943453721e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(9,1767228360.0,7.04055900557943453721e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(9,1767228420.0,7.04055900557943453721e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(10,1767228360.0,4.92839130390560365563e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(10,1767228420.0,4.92839130390560365563e-03,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(11,1767228360.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(11,1767228420.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(12,1767228360.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(12,1767228420.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(13,1767228360.0,1.3816097321613381155e+02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(13,1767228420.0,1.3835276347009485676e+02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(14,1767228360.0,2.18823588769629928663e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(14,1767228420.0,2.19343780746778200803e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(15,1767228360.0,52.1935588079744,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(15,1767228420.0,5.21863716948583373795e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(16,1767228360.0,6.58403313036136523823e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(16,1767228420.0,6.58403313036136523823e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(17,1767228360.0,0.045,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(17,1767228420.0,0.045,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(18,1767228360.0,NULL,0,NULL,'advisory',NULL);
INSERT INTO "samples" VALUES(18,1767228420.0,NULL,0,NULL,'advisory',NULL);
INSERT INTO "samples" VALUES(19,1767228360.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(19,1767228420.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(20,1767228360.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(20,1767228420.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(21,1767228360.0,6.56673521705758389543e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(21,1767228420.0,65.6457472046772,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(22,1767228360.0,62.2932578481072,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(22,1767228420.0,6.2274283740930115984e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(23,1767228360.0,5.58888804090337885108e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(23,1767228420.0,5.58926042952510329078e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(24,1767228360.0,5.34901537073370150201e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(24,1767228420.0,5.35164298727900700214e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(25,1767228360.0,5.20301276230740086239e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(25,1767228420.0,5.20470457312426901816e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(26,1767228360.0,3.46003030499648076565e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(26,1767228420.0,3.43714126009069076417e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(27,1767228360.0,1.38208300563895846835e+02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(27,1767228420.0,1.38492030330643075327e+02,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(28,1767228360.0,1.4964911389913350348e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(28,1767228420.0,1.47695214611791119101e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(29,1767228360.0,2.20136370807795032087e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(29,1767228420.0,2.18656422891915873667e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(30,1767228360.0,5.95069202868577118437e+00,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(30,1767228420.0,5.9556703784078477426e+00,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(31,1767228360.0,4.84629100649708561849e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(31,1767228420.0,4.83964807967346928325e+01,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(32,1767228360.0,0.0,0,NULL,NULL,NULL);
INSERT INTO "samples" VALUES(32,1767228420.0,0.0,0,NULL,NULL,NULL);
CREATE TABLE scans (
	column_name TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	configuration_id INTEGER NOT NULL, 
	PRIMARY KEY (column_name, time), 
	FOREIGN KEY(configuration_id) REFERENCES configurations (id)
)
 WITHOUT ROWID

;
INSERT INTO "scans" VALUES('splitter',1767228360.0,1);
INSERT INTO "scans" VALUES('splitter',1767228420.0,1);
CREATE TABLE series (
	id INTEGER NOT NULL, 
	column_name TEXT NOT NULL, 
	name TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	unit TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (name, kind, unit)
);
INSERT INTO "series" VALUES(1,'splitter','splitter.estimator.distillate_nC4','number','mol/mol');
INSERT INTO "series" VALUES(2,'splitter','splitter.estimator.distillate_nC4_margin','number','mol/mol');
INSERT INTO "series" VALUES(3,'splitter','splitter.estimator.bottoms_iC4','number','mol/mol');
INSERT INTO "series" VALUES(4,'splitter','splitter.estimator.bottoms_iC4_margin','number','mol/mol');
INSERT INTO "series" VALUES(5,'splitter','splitter.estimator.profile_nC4','profile','mol/mol');
INSERT INTO "series" VALUES(6,'splitter','splitter.estimator.temperature_profile','profile','°C');
INSERT INTO "series" VALUES(7,'splitter','splitter.estimator.distillate_nC4_lab_difference','number','mol/mol');
INSERT INTO "series" VALUES(8,'splitter','splitter.estimator.distillate_nC4_lab_bias','number','mol/mol');
INSERT INTO "series" VALUES(9,'splitter','splitter.estimator.distillate_nC4_lab_rmse','number','mol/mol');
INSERT INTO "series" VALUES(10,'splitter','splitter.estimator.distillate_nC4_correction','number','mol/mol');
INSERT INTO "series" VALUES(11,'splitter','splitter.estimator.distillate_nC4_low','flag','');
INSERT INTO "series" VALUES(12,'splitter','splitter.estimator.distillate_nC4_high','flag','');
INSERT INTO "series" VALUES(13,'splitter','splitter.controller.reflux','number','t/h');
INSERT INTO "series" VALUES(14,'splitter','splitter.controller.steam','number','t/h');
INSERT INTO "series" VALUES(15,'splitter','splitter.controller.rectifying_target','number','°C');
INSERT INTO "series" VALUES(16,'splitter','splitter.controller.stripping_target','number','°C');
INSERT INTO "series" VALUES(17,'splitter','splitter.controller.target_nC4','number','mol/mol');
INSERT INTO "series" VALUES(18,'splitter','splitter.controller.mode','text','');
INSERT INTO "series" VALUES(19,'splitter','splitter.estimator','block','');
INSERT INTO "series" VALUES(20,'splitter','splitter.controller','block','');
INSERT INTO "series" VALUES(21,'splitter','splitter:TI004','input','°C');
INSERT INTO "series" VALUES(22,'splitter','splitter:TI020','input','°C');
INSERT INTO "series" VALUES(23,'splitter','splitter:TI043','input','°C');
INSERT INTO "series" VALUES(24,'splitter','splitter:TI049','input','°C');
INSERT INTO "series" VALUES(25,'splitter','splitter:TI053','input','°C');
INSERT INTO "series" VALUES(26,'splitter','splitter:FI_FEED','input','t/h');
INSERT INTO "series" VALUES(27,'splitter','splitter:FI_REFLUX','input','t/h');
INSERT INTO "series" VALUES(28,'splitter','splitter:FI_DIST','input','t/h');
INSERT INTO "series" VALUES(29,'splitter','splitter:FI_STEAM','input','t/h');
INSERT INTO "series" VALUES(30,'splitter','splitter:PI_TOP','input','barg');
INSERT INTO "series" VALUES(31,'splitter','splitter:TI_REFLUX','input','°C');
INSERT INTO "series" VALUES(32,'splitter','splitter:FEED_MODE','input','');
CREATE INDEX lab_results_by_revision ON lab_results (revision);
CREATE INDEX audit_by_time ON audit (column_name, time);
CREATE VIEW history AS
        SELECT series.column_name, series.name, series.kind, samples.time,
               strftime('%Y-%m-%d %H:%M:%f', samples.time, 'unixepoch') AS utc, samples.value, samples.text, series.unit,
               CASE samples.quality WHEN 0 THEN 'good' WHEN 1 THEN 'uncertain' ELSE 'bad' END AS quality,
               samples.reason
        FROM samples JOIN series ON series.id = samples.series_id;
COMMIT;
