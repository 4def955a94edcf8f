/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a party has done and its leg has yet to deal with, in order, each with its own data. */
#pragma once

#include "base/runtime.h"
#include "bcsm/bcsm.h"
#include "protocol/sigcon/call_info.h"

/* What has come with an event. Most events come with nothing, and have none. */
struct details {
	struct details *next;
	uint8_t place;		   /* of its event in the backlog, while that waits */
	enum bcsm_event event;	   /* once that has been taken */
	struct call_info info;	   /* the call parameters among the keys */
	struct ssf_primitive keys; /* of the party's primitive */
};

/* Zeroed, it is empty. */
struct backlog {
	struct details *waiting; /* in the order of their events */
	struct details *present; /* of the last event that was taken, or NULL */
	uint8_t events[15];
	uint8_t count;
};

/* Keeps these keys for the event that is added next. */
void backlog_note(struct backlog *backlog, struct runtime *runtime, const struct ssf_primitive *keys);
/* Forgets them, if no event has been added since. */
void backlog_forget_note(struct backlog *backlog);
/* False if there is no room; an answer and a release always have it. */
bool backlog_add(struct backlog *backlog, enum bcsm_event event);
/* EV_NONE if it is empty. */
enum bcsm_event backlog_take(struct backlog *backlog);
/* Drops all that waits before the newest event, and takes that. */
enum bcsm_event backlog_take_newest(struct backlog *backlog);
bool backlog_holds(const struct backlog *backlog, enum bcsm_event event);
/* What came with the last event that was taken, if that was this one; or NULL. */
const struct details *backlog_details(const struct backlog *backlog, enum bcsm_event event);
/* The code of that event, if it was a service feature and had one; or NULL. */
const char *backlog_feature_code(const struct backlog *backlog);
void backlog_clear(struct backlog *backlog);
