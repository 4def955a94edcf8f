/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "adapters/sip/audio/worker.h"

#include <sys/eventfd.h>

static void *run(void *user)
{
	struct worker *worker = user;

	pthread_mutex_lock(&worker->lock);
	while (!worker->is_stopping || !llist_empty(&worker->waiting)) {
		struct job *job = llist_first_entry_or_null(&worker->waiting, struct job, node);

		if (!job) {
			pthread_cond_wait(&worker->has_work, &worker->lock);
			continue;
		}
		if (job->is_needed || !worker->is_stopping) {
			pthread_mutex_unlock(&worker->lock);
			job->work(job, worker->context);
			pthread_mutex_lock(&worker->lock);
		}
		llist_move_tail(&job->node, &worker->finished);
		eventfd_write(worker->bell, 1);
	}
	pthread_mutex_unlock(&worker->lock);
	return NULL;
}

bool worker_start(struct worker *worker, int bell, void *context)
{
	*worker = (struct worker){ .lock = PTHREAD_MUTEX_INITIALIZER,
				   .has_work = PTHREAD_COND_INITIALIZER,
				   .bell = bell,
				   .context = context };
	INIT_LLIST_HEAD(&worker->waiting);
	INIT_LLIST_HEAD(&worker->finished);
	worker->is_running = !pthread_create(&worker->thread, NULL, run, worker);
	return worker->is_running;
}

void worker_submit(struct worker *worker, struct job *job)
{
	worker->load++;
	pthread_mutex_lock(&worker->lock);
	llist_add_tail(&job->node, &worker->waiting);
	pthread_cond_signal(&worker->has_work);
	pthread_mutex_unlock(&worker->lock);
}

void worker_collect(struct worker *worker)
{
	struct job *job, *next;
	LLIST_HEAD(finished);

	pthread_mutex_lock(&worker->lock);
	llist_splice_init(&worker->finished, &finished);
	pthread_mutex_unlock(&worker->lock);
	llist_for_each_entry_safe(job, next, &finished, node) {
		worker->load--;
		job->done(job);
	}
}

void worker_stop(struct worker *worker)
{
	if (!worker->is_running)
		return;
	pthread_mutex_lock(&worker->lock);
	worker->is_stopping = true;
	pthread_cond_signal(&worker->has_work);
	pthread_mutex_unlock(&worker->lock);
	pthread_join(worker->thread, NULL);
	worker->is_running = false;
	worker_collect(worker);
}
