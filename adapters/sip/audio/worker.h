/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A thread for what would hold up the audio: files, and the synthesiser. Its jobs are done in the order given. */
#pragma once

#include <pthread.h>

#include "base/util.h"

struct job {
	struct llist_head node;
	void (*work)(struct job *job, void *context); /* on the thread */
	void (*done)(struct job *job);		      /* on the main loop; it frees the job */
	bool is_needed;				      /* even when we are stopping */
};

struct worker {
	pthread_t thread;
	pthread_mutex_t lock;
	pthread_cond_t has_work;
	struct llist_head waiting, finished;
	size_t load; /* jobs that are not done; only for the main loop */
	int bell;    /* an eventfd, which is written when one has finished */
	void *context;
	bool is_running, is_stopping;
};

bool worker_start(struct worker *worker, int bell, void *context);
void worker_submit(struct worker *worker, struct job *job);
/* Calls done() of those that have finished. */
void worker_collect(struct worker *worker);
/* Does the jobs that are needed, and calls done() of all. */
void worker_stop(struct worker *worker);
