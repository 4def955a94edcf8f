/* SPDX-License-Identifier: GPL-2.0-or-later */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "adapters/sip/adapter.h"

#include "adapters/sip/audio/audio.h"

/* For how long the parties may take to confirm that their calls are released. */
#define FAREWELL_MS 2000
#define STEP_MS 100
#define EMPTY_STEP_NS 10000
#define NAP_US 250

struct signals {
	int fd;
	int registration;
	unsigned int count; /* of those that ask for the end */
};

static void read_passwords_again(struct adapter *adapter)
{
	struct ssf_error error;

	if (!adapter->options.passwords)
		log_line(LEVEL_INFO, "SIGHUP: there is no file to open again");
	else if (passwords_read(&adapter->registrar.passwords, adapter->options.passwords, &error))
		log_line(LEVEL_NOTICE, "SIGHUP: the passwords have been read again");
	else
		log_line(LEVEL_ERROR, "%s; the passwords stay as they were", error.text);
}

static int take_signal(struct adapter *adapter, su_wait_t *wait UNUSED, void *user)
{
	struct signals *signals = user;
	struct signalfd_siginfo info;

	if (read(signals->fd, &info, sizeof(info)) != sizeof(info))
		return 0;
	switch (info.ssi_signo) {
	case SIGHUP:
		read_passwords_again(adapter);
		break;
	case SIGUSR1:
	case SIGUSR2:
		/* Like ssfd's report, this does not depend on the log level. */
		fprintf(stderr, "ssf-sip: dialogs %zu\n", adapter->leg_count);
		if (adapter->audio)
			audio_report(adapter->audio);
		break;
	default:
		signals->count++;
	}
	return 0;
}

static bool watch_signals(struct adapter *adapter, struct signals *signals)
{
	static const int numbers[] = { SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2 };
	su_wait_t wait;
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		sigaddset(&set, numbers[i]);
	sigprocmask(SIG_BLOCK, &set, NULL);
	signal(SIGPIPE, SIG_IGN);
	signals->fd = signalfd(-1, &set, SFD_NONBLOCK | SFD_CLOEXEC);
	if (signals->fd >= 0 && !su_wait_create(&wait, signals->fd, SU_WAIT_IN))
		signals->registration = su_root_register(adapter->root, &wait, take_signal, signals, 0);
	return signals->registration > 0;
}

/* Sofia waits for whole milliseconds, so it would spin through the last one before each of its timers. */
static void step(struct adapter *adapter)
{
	su_nanotime_t start = su_monotime(NULL);

	if (!su_root_step(adapter->root, TRANSACTION_MS) && su_monotime(NULL) - start < EMPTY_STEP_NS)
		usleep(NAP_US);
}

static void run(struct adapter *adapter, const struct signals *signals)
{
	const struct address *ssfd = &adapter->options.sigcon;
	su_time_t stopped;

	/* If ssfd is there, a call that is made on seeing the ready line gets through. */
	while (!signals->count && !adapter->link.tried)
		su_root_step(adapter->root, STEP_MS);
	printf("ssf-sip: ready sip=%s sigcon=%s:%u\n", adapter->address, ssfd->host, ssfd->port);
	fflush(stdout);
	while (!signals->count)
		step(adapter);

	adapter->stopping = true;
	legs_release(adapter, CAUSE_TEMPORARY_FAILURE);
	stopped = su_now();
	while (adapter->leg_count && signals->count < 2 && su_duration(su_now(), stopped) < FAREWELL_MS)
		su_root_step(adapter->root, STEP_MS);
	if (adapter->leg_count)
		log_line(LEVEL_NOTICE, "dialogs left unclosed: %zu", adapter->leg_count);
}

static bool start(struct adapter *adapter, struct signals *signals, struct ssf_error *error)
{
	adapter->root = su_root_create(adapter);
	if (!adapter->root || !watch_signals(adapter, signals))
		return fail(error, "cannot start: %s", strerror(errno));
	su_root_threading(adapter->root, false);
	if (adapter->options.passwords &&
	    !passwords_read(&adapter->registrar.passwords, adapter->options.passwords, error))
		return false;
	return (!adapter->options.audio || audio_open(adapter, error)) && agent_open(adapter, error) &&
	       (link_open(adapter) || fail(error, "out of memory"));
}

int main(int argc, char **argv)
{
	static struct adapter adapter;
	struct signals signals = { 0 };
	struct ssf_error error;
	bool started;

	options_read(&adapter.options, argc, argv);
	INIT_LLIST_HEAD(&adapter.legs);
	su_init();
	log_from_level(adapter.options.log_level);
	started = start(&adapter, &signals, &error);
	if (started)
		run(&adapter, &signals);
	else
		log_line(LEVEL_ERROR, "%s", error.text);

	legs_free(&adapter);
	registrar_close(&adapter.registrar);
	audio_close(&adapter);
	link_close(&adapter);
	agent_close(&adapter);
	if (signals.registration > 0)
		su_root_deregister(adapter.root, signals.registration);
	su_root_destroy(adapter.root);
	su_deinit();
	return !started;
}
