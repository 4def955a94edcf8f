-- SPDX-License-Identifier: GPL-2.0-or-later
-- A dump of a database of schema version 1, which every later version must open. Never change it.
PRAGMA application_id = 1397966404;
PRAGMA user_version = 1;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE triggers (
  id INTEGER PRIMARY KEY AUTOINCREMENT CHECK (id BETWEEN 1 AND 2147483647),
  dp TEXT NOT NULL CHECK (dp IN (
    'origAttempt', 'origAttemptAuthorized', 'originationAttemptDenied', 'collectedInfo',
    'analysedInformation', 'routeSelectFailure', 'authorizeRouteFailure', 'oTermSeized',
    'oCalledPartyBusy', 'oNoAnswer', 'oAnswer', 'oMidCall', 'oSuspend', 'oReAnswer', 'oDisconnect',
    'oAbandon', 'termAttempt', 'termAttemptAuthorized', 'terminationAttemptDenied',
    'facilitySelectedAndAvailable', 'callAccepted', 'tBusy', 'tNoAnswer', 'tAnswer', 'tMidCall',
    'tSuspend', 'tReAnswer', 'tDisconnect', 'tAbandon')),
  mode TEXT NOT NULL DEFAULT 'request' CHECK (mode IN ('request', 'notification')),
  subscriber TEXT NOT NULL DEFAULT ''
    CHECK (length(subscriber) <= 64 AND subscriber NOT GLOB '*[^0-9*#ADE]*'),
  called TEXT NOT NULL DEFAULT ''
    CHECK (length(called) <= 64 AND called NOT GLOB '*[^0-9*#ADE]*'),
  calling TEXT NOT NULL DEFAULT ''
    CHECK (length(calling) <= 64 AND calling NOT GLOB '*[^0-9*#ADE]*'),
  key INTEGER NOT NULL CHECK (typeof(key) = 'integer' AND key BETWEEN 0 AND 2147483647),
  active INTEGER NOT NULL DEFAULT 1 CHECK (active IN (0, 1)),
  edition TEXT CHECK (edition IN ('cs1', 'cs2', 'cs3')),
  handling TEXT CHECK (handling IN ('release', 'continue')),
  cause INTEGER CHECK (typeof(cause) != 'real' AND cause BETWEEN 1 AND 127),
  UNIQUE (subscriber, called, calling, dp, mode)
);
INSERT INTO triggers VALUES(1,'analysedInformation','request','','0800','',1,1,NULL,NULL,NULL);
INSERT INTO triggers VALUES(3,'tBusy','notification','030123','030','*31#',2,0,'cs2','release',41);
CREATE TABLE trigger_changes (
  serial INTEGER PRIMARY KEY,
  trigger_id INTEGER NOT NULL,
  time INTEGER NOT NULL DEFAULT (strftime('%s'))
);
INSERT INTO trigger_changes VALUES(1,1,1797751968);
INSERT INTO trigger_changes VALUES(2,2,1797751968);
INSERT INTO trigger_changes VALUES(3,3,1797751968);
INSERT INTO trigger_changes VALUES(4,4,1797751968);
INSERT INTO trigger_changes VALUES(5,2,1797751968);
INSERT INTO trigger_changes VALUES(6,4,1797751968);
CREATE TABLE call_records (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  call INTEGER NOT NULL,
  leg INTEGER NOT NULL,
  party_to_charge INTEGER NOT NULL,
  calling TEXT NOT NULL,
  called TEXT NOT NULL,
  started INTEGER,
  ended INTEGER,
  duration_ms INTEGER NOT NULL,
  cause INTEGER NOT NULL,
  cost INTEGER,
  currency INTEGER,
  pulses INTEGER,
  indicators TEXT NOT NULL
);
INSERT INTO call_records VALUES(1,1,2,1,'030123','0800123',NULL,NULL,0,17,NULL,NULL,NULL,'');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('triggers',4);
INSERT INTO sqlite_sequence VALUES('call_records',1);
CREATE TRIGGER log_insert AFTER INSERT ON triggers BEGIN
  INSERT INTO trigger_changes (trigger_id) VALUES (new.id);
END;
CREATE TRIGGER log_update AFTER UPDATE ON triggers BEGIN
  INSERT INTO trigger_changes (trigger_id) SELECT old.id WHERE old.id != new.id;
  INSERT INTO trigger_changes (trigger_id) VALUES (new.id);
END;
CREATE TRIGGER log_delete AFTER DELETE ON triggers BEGIN
  INSERT INTO trigger_changes (trigger_id) VALUES (old.id);
END;
COMMIT;
