/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/ssfd/m3ua_peer.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/sctp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <osmocom/core/bit16gen.h>
#include <osmocom/core/bit32gen.h>

#include "base/text.h"

#define M3UA_PPID 3
#define M3UA_PORT 2905
#define HEADER 8

bool m3ua_over_tcp(void)
{
	return getenv("M3UA_OVER_TCP");
}

struct daemon m3ua_launch(const char *example, int port, const char *edit, const char *options)
{
	char command[768], all[512];

	snprintf(command, sizeof(command),
		 "sed -e '%s' \"$SRCDIR/examples/%s.cfg\" | sed 's/ 2905/ %d/; %s' >m3ua.cfg; ulimit -d %s", edit,
		 example, port, m3ua_over_tcp() ? "/^ \\(asp\\|listen\\) .*m3ua/s/$/ tcp/" : "",
		 m3ua_over_tcp() ? "unlimited" : "32768");
	snprintf(all, sizeof(all), "--config m3ua.cfg --virtual-clock %s", options);
	return daemon_launch(command, all);
}

static int sctp_socket(void)
{
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);

	setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int));
	setsockopt(fd, IPPROTO_SCTP, SCTP_NODELAY, &(int){ 1 }, sizeof(int));
	return fd;
}

static int patient(int fd)
{
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ .tv_sec = 10 }, sizeof(struct timeval));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){ .tv_sec = 10 }, sizeof(struct timeval));
	return fd;
}

static struct sockaddr_in loopback(int port)
{
	return (struct sockaddr_in){ AF_INET, htons(port), { htonl(INADDR_LOOPBACK) }, { 0 } };
}

int m3ua_listen(int *port)
{
	static int next_port = M3UA_PORT;
	struct sockaddr_in address = loopback(next_port);
	int fd;

	if (m3ua_over_tcp())
		return tcp_listen(port);
	*port = next_port++;
	fd = patient(sctp_socket());
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)) || listen(fd, 4))
		bail_out("listen: %s", strerror(errno));
	return fd;
}

int m3ua_accept(int listener)
{
	int fd = accept(listener, NULL, NULL);

	if (fd < 0)
		bail_out("ssfd did not connect: %s", strerror(errno));
	return patient(fd);
}

int m3ua_connect(int port)
{
	struct sockaddr_in address = loopback(port);
	int fd;

	if (m3ua_over_tcp())
		return tcp_connect(port);
	fd = patient(sctp_socket());
	if (connect(fd, (struct sockaddr *)&address, sizeof(address)))
		bail_out("connect: %s", strerror(errno));
	return fd;
}

bool m3ua_send_padded(int fd, const char *message, size_t length)
{
	static uint8_t octets[100000] = { 1 };
	const struct sctp_sndrcvinfo information = { .sinfo_stream = starts(message, DATA),
						     .sinfo_ppid = htonl(M3UA_PPID) };
	struct octets given = from_hex(message);
	size_t total = length ? length : given.length - 2 + HEADER;

	memset(octets + 2, 0, total);
	memcpy(octets + 2, given.data, 2);
	osmo_store32be(total, octets + 4);
	memcpy(octets + HEADER, given.data + 2, given.length - 2);
	if (m3ua_over_tcp())
		return send(fd, octets, total, MSG_NOSIGNAL) == (ssize_t)total;
	return sctp_send(fd, octets, total, &information, MSG_NOSIGNAL) > 0;
}

bool m3ua_send(int fd, const char *message)
{
	return m3ua_send_padded(fd, message, 0);
}

const char *m3ua_receive(int fd)
{
	static char text[4096];
	uint8_t octets[2000];
	size_t length = recv(fd, octets, HEADER, MSG_PEEK | MSG_WAITALL) == HEADER ? osmo_load32be(octets + 4) : 0;

	if (length < HEADER || length > sizeof(octets) || length % 4 || octets[0] != 1 ||
	    recv(fd, octets, length, MSG_WAITALL) != (ssize_t)length)
		bail_out("no sound M3UA message came: %s", strerror(errno));
	memcpy(octets + HEADER - 2, octets + 2, 2);
	return text_from_octets((struct octets){ octets + HEADER - 2, length - HEADER + 2 }, text, sizeof(text));
}

bool m3ua_is_quiet(int fd)
{
	const char *answer;

	m3ua_send(fd, BEAT "00090007c0ffee00");
	answer = m3ua_receive(fd);
	if (!strcmp(answer, BEAT_ACK "00090007c0ffee00"))
		return true;
	printf("# in place of a heartbeat's answer came %s\n", answer);
	return false;
}

void m3ua_send_sccp(int fd, const char *context, uint32_t opc, uint32_t dpc, const struct sccp_message *message)
{
	uint8_t octets[SCCP_MAX_MESSAGE];
	struct octets sccp = { octets, sccp_message_encode(message, octets) };
	char text[1024];

	snprintf(text, sizeof(text), DATA "%s0210%04zx%08x%08x03000000%s%.*s", context, 16 + sccp.length, opc, dpc,
		 to_hex(sccp), (int)(-sccp.length % 4 * 2), "000000");
	m3ua_send(fd, text);
}

struct m3ua_data m3ua_receive_sccp(int fd, const char *context)
{
	static uint8_t octets[2000];
	const char *message = m3ua_receive(fd), *parameter = message + strlen(DATA) + strlen(context);
	struct m3ua_data data;

	if (!starts(message, DATA) || !starts(message + strlen(DATA), context) || !starts(parameter, "0210"))
		bail_out("not DATA with the context '%s': %s", context, message);
	text_to_octets(parameter, octets, sizeof(octets));
	data = (struct m3ua_data){
		osmo_load32be(octets + 4), osmo_load32be(octets + 8), osmo_load16be(octets + 2) - 16, { 0 }
	};
	if (octets[12] != 3 || sccp_message_decode((struct octets){ octets + 16, data.length }, &data.sccp))
		bail_out("ssfd sent bad SCCP: %s", message);
	return data;
}
