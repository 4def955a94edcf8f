/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Service logic: a definition in the notation that plays only the SCF, and what a dry run shows of it. */
#pragma once

#include "tester/run.h"

struct service {
	const struct suite *suite;
	const struct definition *definition;
	const struct value *key;    /* a pattern; NULL if it takes what no other service does */
	struct words set_up;	    /* its lines of test control */
	const struct map *settings; /* that those change */
	bool has_begun;		    /* the dry run is past the first message */
	const struct service *next;
};

/* Makes the dry run. Returns NULL, or the mistake. */
const char *service_survey(struct service *service, const struct options *options);
/* NULL, or why the two cannot be served together. */
const char *service_clash(const struct service *service, const struct service *other);
/* The one that answers an unknown service key. */
const struct service *service_of_last_resort(const struct suite *suite);

/* These complain of what a service cannot do. The service is NULL except in the dry run. */
void service_note_statement(const struct statement *statement);
void service_note_message(struct service *service, const struct message *message, bool is_send);
void service_note_control(struct service *service, const char *name, const struct value *keys);
