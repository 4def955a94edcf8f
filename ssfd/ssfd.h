/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The daemon: a host for the engine and its two companions, which it reaches only through <ssf/...>.
 *
 *	main.c		start and end
 *	options.c	the command line
 *	loop.c		libev, the clocks, and the link's descriptors
 *	signals.c	what each signal does
 *	sigcon.c	the SigCon server
 *	control.c	test control
 *	settings.c	the engine's and the link's settings as one set
 *	faults.c	seeded faults
 *	pics.c		the PICS and PIXIT
 *	vty*.c		the VTY and the config file
 *	counters.c, log.c, pcap.c, net.c
 */
#pragma once

#include <netinet/in.h>

#include <ev.h>
#include <osmocom/core/linuxlist.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/utils.h>

#include <ssf/db.h>
#include <ssf/sigtran.h>
#include <ssf/ssf.h>

#define UNUSED __attribute__((unused))
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

#define EXIT_BAD_OPTION 2

/* NULL is an option that was not given. */
struct options {
	const char *config;
	const char *inap;
	const char *sigcon;
	const char *vty;
	const char *db;
	const char *pcap;
	char **settings; /* NAME=VALUE; NULL follows the last */
	char **faults;	 /* likewise */
	int log_level;	 /* an ssf_log_level, or -1 */
	bool test_control;
	bool virtual_clock;
	bool watch_faults;
	bool print_pics;
};

/* The lines of the config file that are not settings. Each is NULL or from malloc(). */
struct config {
	char *sigcon;
	char *db;
	char *pcap;
};

enum ssfd_counter {
	SIGCON_CONNECTIONS,
	SIGCON_BAD_LINES,
	SIGCON_DROPPED,
	PCAP_LOST,
	SSFD_COUNTERS
};

struct ssfd {
	struct options options;
	struct config config;
	struct ssf *ssf;
	struct ssf_sigtran *link;
	struct ssf_db *db;
	struct loop *loop;
	struct sigcon *sigcon;
	struct pcap *pcap;
	struct rate_ctr_group *rate_counters;
	uint64_t counters[SSFD_COUNTERS];
	struct undo *undo;    /* what Reset sets back, the latest first */
	bool calendar_is_set; /* by SetClock, so it no longer follows the system's */
	bool stopping;
};

/* main.c */
/* Fills in the error and returns false. */
PRINTF_LIKE(2, 3) bool refuse(struct ssf_error *error, const char *format, ...);

/* options.c. It exits after --help, --version or --list-faults, or a bad option. */
void options_parse(struct options *options, int argc, char **argv);

/* net.c */
#define ADDRESS_TEXT_SIZE (INET6_ADDRSTRLEN + 8)

struct address {
	char host[INET6_ADDRSTRLEN]; /* numeric */
	uint16_t port;
};

bool address_parse(const char *text, struct address *address, struct ssf_error *error);
/* A socket's own address, or its peer's, as ADDR:PORT; "none" if there is no socket. */
char *address_of(int fd, bool peer, char text[ADDRESS_TEXT_SIZE]);

/* loop.c. Within a pass, the higher priority comes first. */
enum priority {
	PRIORITY_SIGCON = -1,
	PRIORITY_ACCEPT, /* so that a line finds every connection that was made before it was sent */
	PRIORITY_LINK,
	PRIORITY_READINESS,
};

bool loop_open(struct ssfd *ssfd, struct ssf_error *error);
void loop_run(struct ssfd *ssfd);
/* Releases the calls, and ends the run when the peers have read that or had their time. A second call ends it at once.
 */
void loop_stop(struct ssfd *ssfd);
/* SigCon has input. After a pause, the triggers first catch up with the file, so that a call meets one just added. */
void loop_expect_calls(struct ssfd *ssfd);
void loop_close(struct ssfd *ssfd);
void clock_set(struct ssfd *ssfd, uint64_t now_ms);
void clock_use_system_date(struct ssfd *ssfd);

/* signals.c */
void signals_watch(struct ev_loop *ev);
void signals_ignore(struct ev_loop *ev);

/* sigcon.c */
bool sigcon_open(struct ssfd *ssfd, const struct address *address, struct ssf_error *error);
int sigcon_listener(const struct sigcon *sigcon);
/* The engine's send_primitive. */
void sigcon_send(void *user, void *endpoint_user, const struct ssf_primitive *primitive);
/* Sends what waits. True if that closed an endpoint, after which more may wait. */
bool sigcon_flush(struct sigcon *sigcon);
void sigcon_stop_reading(struct sigcon *sigcon);
bool sigcon_sending(const struct sigcon *sigcon);
void sigcon_show(const struct sigcon *sigcon, void (*print)(void *user, const char *line), void *user);
void sigcon_close(struct sigcon *sigcon);

/* control.c */
#define MAX_ANSWER_PARAMS 8

/* The keys that follow an Ok. */
struct answer {
	struct ssf_param params[MAX_ANSWER_PARAMS];
	char numbers[MAX_ANSWER_PARAMS][24];
	size_t count;
	/* Sends a line that goes before the Ok. */
	void (*print)(void *user, const char *line);
	void *user;
};

struct control;
/* NULL unless this is the name of a test-control line. */
const struct control *control_find(const char *name);
bool control_run(struct ssfd *ssfd, const struct control *control, const struct ssf_primitive *line,
		 struct answer *answer, struct ssf_error *error);

/* settings.c. The first three work as their namesakes in ssf.h do. */
bool settings_change(struct ssfd *ssfd, const char *name, const char *value, struct ssf_error *error);
const char *settings_value(const struct ssfd *ssfd, const char *name);
void settings_visit(const struct ssfd *ssfd, void (*visit)(void *user, const char *name, const char *value),
		    void *user);
/* True, with the text of a warning, for a good value that may not mean what its writer thinks. */
bool settings_doubt(const char *name, const char *value, struct ssf_error *warning);
/* Sets every pair or none, and keeps the old values for settings_undo(). */
bool settings_try(struct ssfd *ssfd, const struct ssf_primitive *pairs, struct ssf_error *error);
bool settings_undo(struct ssfd *ssfd, struct ssf_error *error);

/* faults.c */
void print_faults(void);
/* Seeds or watches the faults that the options name. */
bool seed_faults(struct ssfd *ssfd, struct ssf_error *error);

/* pics.c */
void pics_print(const struct ssfd *ssfd, void (*print)(void *user, const char *line), void *user);

/* vty.c */
/* Comes before ssf_sigtran_new(). */
bool commands_init(struct ssfd *daemon);
void commands_close(void);
/* Listens where the option or the config file says, and gives the socket, or -1 for none. */
bool commands_listen(struct ssfd *daemon, int *listener, struct ssf_error *error);

/* counters.c */
bool counters_open(struct ssfd *ssfd, struct ssf_error *error);
/* Those of the engine, the link and the daemon, one by one. */
bool counters_at(const struct ssfd *ssfd, size_t index, struct ssf_counter *counter);
/* Copies them to libosmocore, for its rates and StatsD. */
void counters_publish(struct ssfd *ssfd);
void counters_close(struct ssfd *ssfd);

/* log.c */
enum ssfd_log_category {
	DSSF,
	DLINK,
	DSIGCON,
	DMAIN
};

void log_open(void);
/* Gives a new file target the style of our other logs, and has log_reopen() include it. */
void log_adopt_file(const char *path);
/* A file that cannot be opened again is kept as it is. */
void log_reopen(void);
void log_use_level(enum ssf_log_level level);
/* The lowest level of the engine's that any target wants. */
enum ssf_log_level log_wanted_level(void);
void log_from_engine(void *user, enum ssf_log_level level, const char *line);
void log_from_link(void *user, enum ssf_log_level level, const char *line);

/* pcap.c */
bool pcap_open(struct ssfd *ssfd, const char *path, struct ssf_error *error);
/* The link's trace. */
void pcap_add(void *user, const struct ssf_sigtran_msu *msu);
void pcap_flush(struct ssfd *ssfd);
/* Begins a new file if the old one has been moved or emptied. */
void pcap_reopen(struct ssfd *ssfd);
void pcap_close(struct ssfd *ssfd);
