/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An SCF that runs services: one instance for each dialogue that the SSF opens, chosen by the service key.
 * It does no I/O and reads no clock, so it serves both "ssf-tester serve" and a TP under the virtual clock.
 */
#pragma once

#include "base/timer.h"
#include "tester/serve/service.h"

struct instance;

struct server_user {
	void (*send)(void *user, struct octets message);
	/* Optional. It is called in the instance's arena, and the arrow lasts no longer than the call. */
	void (*draw)(void *user, const struct instance *instance, const struct arrow *arrow);
	/* An instance has ended by a mistake, or a dialogue has met no service. Likewise in that arena. */
	void (*mistake)(void *user, const char *text);
	/* Optional: an instance of this service is gone. */
	void (*ended)(void *user, const struct service *service);
};

struct server {
	/* The owner fills these in, calls server_init(), and may change the services between any two calls. */
	const struct server_user *callbacks;
	void *user;
	const struct options *options;
	const struct service *services, *last_resort;
	int64_t date_ms; /* at time 0 */

	uint64_t started, mistakes;
	size_t running;

	struct timers timers;
	struct hash dialogues; /* by our transaction id */
	struct llist_head waiting, ready;
	struct arena scratch;
};

void server_init(struct server *server);
/* Aborts the dialogues that are open. */
void server_stop(struct server *server);

/* The service that a Begin asks for, or NULL. */
const struct service *server_service_for(const struct server *server, struct octets octets);
bool server_has_dialogue(const struct server *server, struct octets octets);
/* Returns the service if that starts an instance. None runs before server_run(). */
const struct service *server_receive(struct server *server, struct octets octets);
/* Moves the clock, and runs every instance that can. False if none could. */
bool server_run(struct server *server, int64_t now_ms);
