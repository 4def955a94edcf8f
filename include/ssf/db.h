/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The SQLite companion of the engine: it keeps the triggers in a file, which ssf-triggers(1) and any number of engines
 * may share. That page describes the schema. Polling and closing also store the call records of <ssf/records.h>.
 */
#pragma once

#include <ssf/ssf.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How often to call ssf_db_poll(), by the real clock. */
#define SSF_DB_POLL_MS 200

struct ssf_db;

enum ssf_db_state {
	SSF_DB_CURRENT, /* the engine has every change */
	SSF_DB_BEHIND,	/* more are waiting: serve other input, then poll again at once */
	SSF_DB_FAILED,	/* the engine goes on with the triggers that it has; a later poll may succeed */
};

/*
 * Opens the file, or ":memory:", and creates or upgrades its schema. A file that is corrupt, foreign or of a newer
 * schema is left untouched and gives NULL. Every error names the file.
 */
struct ssf_db *ssf_db_open(const char *path, struct ssf_error *error);
/* Loads the triggers into one engine, in place of those that it has, and stores its changes from then on. */
bool ssf_db_attach(struct ssf_db *db, struct ssf *ssf, struct ssf_error *error);
/* Gives the engine what others have changed, working for about 5 ms at a time. Not to be called from a callback. */
enum ssf_db_state ssf_db_poll(struct ssf_db *db, struct ssf_error *error);
/* The same for the triggers alone. It stores no records, so it is cheap enough to call before a call is offered. */
enum ssf_db_state ssf_db_poll_triggers(struct ssf_db *db, struct ssf_error *error);
/* Detaches from the engine, so it comes before ssf_free(). NULL will do. */
void ssf_db_close(struct ssf_db *db);

#ifdef __cplusplus
}
#endif
