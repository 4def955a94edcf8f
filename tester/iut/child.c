/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/iut/child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/text.h"
#include "tester/complaint.h"
#include "tester/iut/net.h"

#define PATIENCE_MS 20000
#define MAX_LOG_SHOWN 32768
#define EXIT_NOT_RUN 127

/* In a group of its own, it does not get the Ctrl-C that is meant for us. */
static pid_t launch(const char *const *argv, int output, int errors, bool in_own_group)
{
	pid_t pid;

	fflush(NULL);
	pid = fork();
	if (pid < 0)
		die("cannot start %s: %s", argv[0], strerror(errno));
	if (pid)
		return pid;
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	if (in_own_group)
		setpgid(0, 0);
	if (output >= 0)
		dup2(output, STDOUT_FILENO);
	if (errors >= 0)
		dup2(errors, STDERR_FILENO);
	execvp(argv[0], (char *const *)argv);
	fprintf(stderr, "cannot run %s: %s\n", argv[0], strerror(errno));
	_exit(EXIT_NOT_RUN);
}

pid_t spawn(const char *const *argv, int output, int errors)
{
	return launch(argv, output, errors, false);
}

const char *reap(pid_t pid)
{
	int status;

	if (waitpid(pid, &status, 0) < 0)
		return strerror(errno);
	if (WIFSIGNALED(status))
		return format("ended by signal %d (%s)", WTERMSIG(status), strsignal(WTERMSIG(status)));
	return WEXITSTATUS(status) ? format("exited with status %d", WEXITSTATUS(status)) : NULL;
}

int scratch_file(void)
{
	const char *folder = getenv("TMPDIR");
	char *path = format("%s/ssf-tester-XXXXXX", folder && *folder ? folder : "/tmp");
	int fd = mkstemp(path);

	if (fd < 0)
		die("cannot create %s: %s", path, strerror(errno));
	unlink(path);
	fcntl(fd, F_SETFD, FD_CLOEXEC);
	fcntl(fd, F_SETFL, O_APPEND);
	return fd;
}

const char *scratch_text(int fd)
{
	off_t size = lseek(fd, 0, SEEK_END), start = size > MAX_LOG_SHOWN ? size - MAX_LOG_SHOWN : 0;
	char *text = arena_alloc(MAX_LOG_SHOWN + 1);

	return pread(fd, text, MAX_LOG_SHOWN, start) < 0 ? "" : text;
}

bool scratch_find(int fd, const char *text, void (*visit)(void *user, const char *rest), void *user)
{
	FILE *file = fopen(format("/proc/self/fd/%d", fd), "re");
	char *line = NULL;
	size_t size = 0;
	bool found = false;

	if (!file)
		die("cannot read a scratch file: %s", strerror(errno));
	while (getline(&line, &size, file) > 0) {
		const char *at = strstr(line, text);

		line[strcspn(line, "\n")] = '\0';
		if (at && visit)
			visit(user, at + strlen(text));
		found |= at != NULL;
	}
	free(line);
	fclose(file);
	return found;
}

/* Reads up to the end of a line, of the stream or of our patience. */
static bool read_line(int fd, char *line, size_t size)
{
	struct pollfd input = { .fd = fd, .events = POLLIN };
	size_t length = 0;

	while (length + 1 < size && poll(&input, 1, PATIENCE_MS) > 0 && read(fd, line + length, 1) == 1) {
		if (line[length++] == '\n')
			break;
	}
	line[length] = '\0';
	return length;
}

static bool read_address(const char *line, const char *key, char address[ADDRESS_SIZE])
{
	const char *at = strstr(line, key);

	return at && sscanf(at + strlen(key), "%63s", address) == 1;
}

static const char *start(struct child *child, const char *const *argv, const char *ready, const char *key,
			 char address[ADDRESS_SIZE])
{
	const char *end;
	char line[512];
	int ends[2];

	if (pipe(ends))
		die("cannot start %s: %s", argv[0], strerror(errno));
	fcntl(ends[0], F_SETFD, FD_CLOEXEC);
	fcntl(ends[1], F_SETFD, FD_CLOEXEC);
	child->output = ends[0];
	child->log = scratch_file();
	child->pid = launch(argv, ends[1], child->log, true);
	close(ends[1]);
	while (read_line(child->output, line, sizeof(line))) {
		if (!strncmp(line, ready, strlen(ready)) && read_address(line, key, address) &&
		    read_address(line, " sigcon=", child->sigcon))
			return NULL;
	}
	end = child_stop(child);
	return format("%s did not get ready%s%s", argv[0], end ? ": " : "", end ? end : "");
}

const char *child_start(struct child *child, const char *const *argv)
{
	return start(child, argv, "ssfd: ready", " inap=", child->inap);
}

const char *child_start_adapter(struct child *child, const char *const *argv)
{
	return start(child, argv, "ssf-isup: ready", " isup=", child->isup);
}

const char *child_stop(struct child *child)
{
	struct pollfd output = { .fd = child->output, .events = POLLIN };
	const char *end, *log;
	char ignored[512];

	if (!child->pid)
		return NULL;
	kill(child->pid, SIGTERM);
	/* Its output closes when it exits. */
	while (poll(&output, 1, PATIENCE_MS) > 0 && read(child->output, ignored, sizeof(ignored)) > 0)
		;
	if (!output.revents)
		kill(child->pid, SIGKILL);
	end = reap(child->pid);
	log = scratch_text(child->log);
	close(child->output);
	close(child->log);
	child->pid = 0;
	return end ? format("%s %s\n%s", *child->isup ? "ssf-isup" : "ssfd", end, log) : NULL;
}

void child_clear_log(struct child *child)
{
	if (child->pid && ftruncate(child->log, 0))
		die("cannot empty ssfd's log: %s", strerror(errno));
}

struct words child_command(const struct options *options)
{
	static const char *const fixed[] = { "--inap",	    "127.0.0.1:0", "--sigcon",	    "127.0.0.1:0",
					     "--vty",	    "none",	   "--db",	    ":memory:",
					     "--log-level", "info",	   "--test-control" };
	struct words argv = { 0 };

	words_add(&argv, options->program);
	for (size_t i = 0; i < ARRAY_SIZE(fixed); i++)
		words_add(&argv, fixed[i]);
	if (options->virtual_clock)
		words_add(&argv, "--virtual-clock");
	for (size_t i = 0; i < options->arguments.count; i++)
		words_add(&argv, options->arguments.items[i]);
	return argv;
}

/* The user's own arguments come later, and win. */
void child_start_quiet(struct child *child, const struct options *given)
{
	struct options options = *given;
	const char *problem;

	options.arguments = (struct words){ 0 };
	words_add(&options.arguments, "--log-level=notice");
	for (size_t i = 0; i < given->arguments.count; i++)
		words_add(&options.arguments, given->arguments.items[i]);
	problem = child_start(child, child_command(&options).items);
	if (problem)
		die("%s", problem);
}
