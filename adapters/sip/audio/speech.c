/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The synthesiser, as a child process with no shell between. Files in memory are its input and output. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/sip/audio/library.h"
#include "base/text.h"

#define MAX_WORDS 32
#define PATIENCE_MS 10000
#define LOOK_MS 5

static int spawn(const char *command, int input, int output, pid_t *pid)
{
	char copy[MAX_SPEECH_COMMAND], *argv[MAX_WORDS + 1] = { 0 }, *rest;
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t none;
	int result;

	snprintf(copy, sizeof(copy), "%s", command);
	for (size_t i = 0; i < MAX_WORDS && (argv[i] = strtok_r(i ? NULL : copy, " ", &rest));)
		i++;
	if (!argv[0])
		return ENOENT;
	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
	posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 234
	posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1); /* Sofia's sockets */
#endif
	result = posix_spawnp(pid, argv[0], &actions, &attributes, argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	return result;
}

static bool await(pid_t pid, struct ssf_error *error)
{
	int status = 0;

	for (int waited = 0; !waitpid(pid, &status, WNOHANG); waited += LOOK_MS) {
		if (waited >= PATIENCE_MS) {
			kill(pid, SIGKILL);
			waitpid(pid, NULL, 0);
			return fail(error, "it has taken more than %d s", PATIENCE_MS / 1000);
		}
		usleep(LOOK_MS * 1000);
	}
	return !status || fail(error, "it has failed");
}

static bool run(const char *command, const char *text, int input, int output, struct ssf_error *error)
{
	pid_t pid;
	int result;

	if (input < 0 || output < 0 || dprintf(input, "%s\n", text) < 0 || lseek(input, 0, SEEK_SET))
		return fail(error, "%s", strerror(errno));
	result = spawn(command, input, output, &pid);
	return result ? fail(error, "%s", strerror(result)) : await(pid, error);
}

int synthesise(const char *command, const char *text, struct ssf_error *error)
{
	int input = memfd_create("text", MFD_CLOEXEC), output = memfd_create("speech", MFD_CLOEXEC);
	bool has_spoken = run(command, text, input, output, error);

	if (input >= 0)
		close(input);
	if (output >= 0 && !has_spoken)
		close(output);
	return has_spoken ? output : -1;
}
