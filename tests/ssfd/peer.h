/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For tests of the daemon: starts an ssfd, and plays its SCF and its switch octet by octet over loopback. */
#pragma once

#include <sys/types.h>

#include "protocol/sccp/message.h"

#define IPA_SCCP 0xfd
#define IPA_CONTROL 0xfe

/* A test that cannot go on ends the program, and with it the daemon. */
PRINTF_LIKE(1, 2) _Noreturn void bail_out(const char *format, ...);

struct daemon {
	pid_t pid;
	int inap_port, sigcon_port, vty_port;
	int scf, sigcon; /* the connections that daemon_start() has made */
};

/*
 * Starts ssfd with test control, no dialogue portions and these options, after the shell commands in `limits`, and
 * connects to SigCon. Its log is the file ssfd.log.
 */
struct daemon daemon_launch(const char *limits, const char *options);
/* The same on a virtual clock, with an SCF, and a trigger for numbers that start with 800. */
struct daemon daemon_start(const char *limits, const char *options);
/* Sends SIGTERM. True if the daemon exits with 0. */
bool daemon_stop(struct daemon *daemon);
bool daemon_logged(const char *text);
long daemon_peak_kib(const struct daemon *daemon);
long daemon_counter(const struct daemon *daemon, const char *name);

int tcp_connect(int port);
/* Listens on a free port of loopback. */
int tcp_listen(int *port);
void tcp_send(int fd, const void *data, size_t length);
/* Reads to the end. False if the peer leaves the connection open. */
bool tcp_closed_by_peer(int fd);

/* What these return stays valid until the next call. Each waits ten seconds at most. */
PRINTF_LIKE(2, 3) void line_send(int fd, const char *format, ...);
const char *line_receive(int fd);
const char *ask(int fd, const char *line);
/* Asks until the answer holds `part`, skipping other lines. */
bool ask_until(int fd, const char *line, const char *part);

struct octets from_hex(const char *hex);
const char *to_hex(struct octets octets);

int ipa_connect(int port, const char *name);
void ipa_send(int fd, uint8_t stream, struct octets payload);
struct octets ipa_receive(int fd, uint8_t stream);
void sccp_send(int fd, const struct sccp_message *message);
struct sccp_message sccp_receive(int fd);
/* A UDT from the SCF's usual address to ours. */
struct sccp_message unitdata(struct octets data);

/* Offers a call that meets the trigger. Returns the transaction id of its Begin. */
uint32_t call_scf(const struct daemon *daemon, int ref);
uint32_t transaction_id(struct octets begin);
/* End with Continue */
struct octets tcap_end(uint32_t id);
/* Continue with this many ActivityTests, from transaction 7 */
struct octets tcap_activity_tests(uint32_t id, int count);
/* Continue that arms oDisconnect on both legs, and lets the call go on */
struct octets tcap_monitor(uint32_t id);

static inline bool starts(const char *text, const char *start)
{
	return !__builtin_strncmp(text, start, __builtin_strlen(start));
}
