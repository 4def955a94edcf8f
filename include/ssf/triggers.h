/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An engine's triggers: which calls go to the SCF, and from which detection point. They are matched from memory. With
 * a store, such as the one in <ssf/db.h>, every change is committed there before it takes effect.
 *
 * A trigger's criteria are its detection point, mode, subscriber and two prefixes, and no two triggers have the same.
 * Of those that match a call, one with a subscriber wins, then the longest called prefix, then the longest calling
 * prefix. ssf_reset() leaves the triggers alone.
 */
#pragma once

#include <ssf/ssf.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SSF_TRIGGER_TEXT_SIZE 65 /* holds 64 digits, or the text of any field */

enum ssf_trigger_mode {
	SSF_TRIGGER_REQUEST,	  /* TDP-R: the call waits for instructions */
	SSF_TRIGGER_NOTIFICATION, /* TDP-N: the call goes on */
};

enum ssf_trigger_edition {
	SSF_TRIGGER_EDITION_DEFAULT, /* as the setting "edition" says */
	SSF_TRIGGER_CS1,
	SSF_TRIGGER_CS2,
	SSF_TRIGGER_CS3,
};

/* What becomes of the call when the SCF is silent, aborts or cannot be reached. */
enum ssf_trigger_handling {
	SSF_TRIGGER_HANDLING_DEFAULT, /* as the setting "default-handling" says */
	SSF_TRIGGER_RELEASE,
	SSF_TRIGGER_CONTINUE,
};

/*
 * Start from a zeroed one. That is inactive: no call meets it until `active` is set. The comments begin with each
 * field's name in text.
 */
struct ssf_trigger {
	int32_t id;		    /* id: the tDPIdentifier, from 1 and never used again; 0 until it has been added */
	int32_t dp;		    /* dp: an EventTypeBCSM value; in text, its name */
	int32_t service_key;	    /* key */
	enum ssf_trigger_mode mode; /* mode: request or notification */
	enum ssf_trigger_edition edition;   /* edition: cs1, cs2, cs3 or empty */
	enum ssf_trigger_handling handling; /* handling: release, continue or empty */
	uint8_t cause;			    /* cause: for that release; 0 or empty for "default-handling-cause" */
	bool active;			    /* active: yes or no */
	/* subscriber: the whole calling number at an originating point, or called number at a terminating one */
	char subscriber[SSF_TRIGGER_TEXT_SIZE];
	char called[SSF_TRIGGER_TEXT_SIZE];  /* called: a prefix. Like the other two, "" matches every call. */
	char calling[SSF_TRIGGER_TEXT_SIZE]; /* calling: a prefix */
	uint64_t reserved[8];		     /* zero */
};

/* Triggers as text */

/* The names of the fields one by one, from 0; NULL after the last. */
const char *ssf_trigger_field_name(size_t index);
bool ssf_trigger_set_field(struct ssf_trigger *trigger, const char *name, const char *value, struct ssf_error *error);
/* Returns `text`, or NULL for an unknown name. */
char *ssf_trigger_get_field(const struct ssf_trigger *trigger, const char *name, char text[SSF_TRIGGER_TEXT_SIZE]);
/* Makes a trigger of the pairs of a SetTrigger line: dp, key and any others but id. It is active unless they say no. */
bool ssf_trigger_parse(struct ssf_trigger *trigger, const struct ssf_primitive *primitive, struct ssf_error *error);

/* Changing. If one of these returns false, nothing has changed. */

/* Fills in the id. A trigger with the same criteria is replaced, and passes its id on. */
bool ssf_trigger_add(struct ssf *ssf, struct ssf_trigger *trigger, struct ssf_error *error);
bool ssf_trigger_remove(struct ssf *ssf, int32_t id, struct ssf_error *error);
/* Removes every trigger, from the store too. */
bool ssf_trigger_clear(struct ssf *ssf, struct ssf_error *error);

/* Looking in */

size_t ssf_trigger_count(const struct ssf *ssf);
/* False if there is none with this id. */
bool ssf_trigger_find(const struct ssf *ssf, int32_t id, struct ssf_trigger *trigger);
/* Calls `visit`, which must not change triggers, for each in no set order, until it returns false. */
void ssf_trigger_each(const struct ssf *ssf, bool (*visit)(void *user, const struct ssf_trigger *trigger), void *user);

/* For those who write a store */

/*
 * The engine calls begin, then any of put, remove and clear, then commit; or rollback, after any failure but that of
 * begin. None should block for long, since calls wait meanwhile.
 */
struct ssf_trigger_store {
	/* Shuts other writers out, and mirrors what they have changed. */
	bool (*begin)(void *user, struct ssf_error *error);
	/* Replaces the trigger with this id, whose criteria are the same; or, if the id is 0, adds one and fills it in.
	 */
	bool (*put)(void *user, struct ssf_trigger *trigger, struct ssf_error *error);
	bool (*remove)(void *user, int32_t id, struct ssf_error *error);
	bool (*clear)(void *user, struct ssf_error *error);
	bool (*commit)(void *user, struct ssf_error *error);
	void (*rollback)(void *user);
};

/* Drops the triggers in memory, for the store to mirror its own. NULL detaches the store and keeps them. */
void ssf_trigger_set_store(struct ssf *ssf, const struct ssf_trigger_store *store, void *user);
/* These two tell the engine what the store holds, and change memory alone. They may be called from begin. */
bool ssf_trigger_mirror(struct ssf *ssf, const struct ssf_trigger *trigger, struct ssf_error *error);
void ssf_trigger_mirror_removal(struct ssf *ssf, int32_t id);

#ifdef __cplusplus
}
#endif
