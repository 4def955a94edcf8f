/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/ssfd/peer.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/ber.h"
#include "base/text.h"

#define OPCODE_CONTINUE 31
#define OPCODE_ACTIVITY_TEST 55

void bail_out(const char *format, ...)
{
	FILE *log = fopen("ssfd.log", "r");
	char line[512];
	va_list args;

	va_start(args, format);
	fputs("not ok - ", stdout);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	if (log && fseek(log, -4000, SEEK_END))
		rewind(log);
	while (log && fgets(line, sizeof(line), log))
		printf("# %s", line);
	exit(1);
}

static int port_after(const char *ready, const char *key)
{
	const char *at = strstr(ready, key);

	return at ? (int)strtol(at + strlen(key), NULL, 10) : -1;
}

struct daemon daemon_launch(const char *limits, const char *options)
{
	struct daemon daemon = { .scf = -1 };
	char command[2048], ready[256] = "";
	int output[2];

	snprintf(command, sizeof(command),
		 "%s\nexec ssfd --sigcon 127.0.0.1:0 --vty 127.0.0.1:0 --db :memory: --test-control "
		 "--set dialogue-portion=no %s %s 2>ssfd.log",
		 limits, strstr(options, "--config") ? "" : "--inap 127.0.0.1:0", options);
	if (pipe(output))
		bail_out("pipe: %s", strerror(errno));
	daemon.pid = fork();
	if (!daemon.pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		dup2(output[1], STDOUT_FILENO);
		execl("/bin/sh", "sh", "-c", command, NULL);
		_exit(127);
	}
	close(output[1]);
	if (read(output[0], ready, sizeof(ready) - 1) <= 0 || !starts(ready, "ssfd: ready "))
		bail_out("ssfd did not start");
	close(output[0]);
	daemon.inap_port = port_after(ready, "inap=127.0.0.1:");
	daemon.sigcon_port = port_after(ready, "sigcon=127.0.0.1:");
	daemon.vty_port = port_after(ready, "vty=127.0.0.1:");
	daemon.sigcon = tcp_connect(daemon.sigcon_port);
	if (!starts(ask(daemon.sigcon, "SetTrigger dp=analysedInformation key=1 called=800"), "Ok"))
		bail_out("the trigger was refused");
	return daemon;
}

struct daemon daemon_start(const char *limits, const char *options)
{
	struct daemon daemon;
	char all[512];

	snprintf(all, sizeof(all), "--virtual-clock %s", options);
	daemon = daemon_launch(limits, all);
	daemon.scf = ipa_connect(daemon.inap_port, "scf");
	return daemon;
}

bool daemon_stop(struct daemon *daemon)
{
	int status;

	kill(daemon->pid, SIGTERM);
	close(daemon->sigcon);
	if (daemon->scf >= 0)
		close(daemon->scf);
	if (waitpid(daemon->pid, &status, 0) == daemon->pid && !status)
		return true;
	bail_out("ssfd ended with the status 0x%x", status);
}

/* What follows the text in the first line of a file that holds it; or NULL. */
static const char *find_in(const char *path, const char *text)
{
	static char line[1024];
	FILE *file = fopen(path, "r");
	const char *found = NULL;

	while (file && !found && fgets(line, sizeof(line), file))
		found = strstr(line, text);
	if (file)
		fclose(file);
	return found ? found + strlen(text) : NULL;
}

bool daemon_logged(const char *text)
{
	return find_in("ssfd.log", text);
}

long daemon_peak_kib(const struct daemon *daemon)
{
	const char *value;
	char path[64];

	snprintf(path, sizeof(path), "/proc/%d/status", daemon->pid);
	value = find_in(path, "VmHWM:");
	if (!value)
		bail_out("ssfd has gone");
	return strtol(value, NULL, 10);
}

long daemon_counter(const struct daemon *daemon, const char *name)
{
	int fd = tcp_connect(daemon->sigcon_port);
	const char *answer;

	line_send(fd, "GetCounter name=%s", name);
	answer = line_receive(fd);
	close(fd);
	if (!starts(answer, "Ok value="))
		bail_out("%s", answer);
	return strtol(answer + strlen("Ok value="), NULL, 10);
}

static int tcp_socket(int port, struct sockaddr_in *address)
{
	const struct timeval patience = { .tv_sec = 10 };
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1;

	if (fd < 0)
		bail_out("socket: %s", strerror(errno));
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	*address = (struct sockaddr_in){ .sin_family = AF_INET,
					 .sin_port = htons(port),
					 .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	return fd;
}

int tcp_connect(int port)
{
	struct sockaddr_in address;
	int fd = tcp_socket(port, &address);

	if (connect(fd, (struct sockaddr *)&address, sizeof(address)))
		bail_out("connect: %s", strerror(errno));
	return fd;
}

int tcp_listen(int *port)
{
	struct sockaddr_in address;
	socklen_t length = sizeof(address);
	int fd = tcp_socket(0, &address);

	if (bind(fd, (struct sockaddr *)&address, length) || listen(fd, 4) ||
	    getsockname(fd, (struct sockaddr *)&address, &length))
		bail_out("listen: %s", strerror(errno));
	*port = ntohs(address.sin_port);
	return fd;
}

void tcp_send(int fd, const void *data, size_t length)
{
	if (send(fd, data, length, MSG_NOSIGNAL) != (ssize_t)length)
		bail_out("send: %s", strerror(errno));
}

static void tcp_receive(int fd, void *data, size_t length)
{
	ssize_t count = length ? recv(fd, data, length, MSG_WAITALL) : 0;

	if (count != (ssize_t)length)
		bail_out("nothing came from ssfd: %s", count < 0 ? strerror(errno) : "it hung up");
}

bool tcp_closed_by_peer(int fd)
{
	char data[65536];
	ssize_t count;

	while ((count = read(fd, data, sizeof(data))) > 0)
		;
	return !count || errno == ECONNRESET;
}

void line_send(int fd, const char *format, ...)
{
	char line[1024];
	va_list args;
	int length;

	va_start(args, format);
	length = vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	line[length] = '\n';
	tcp_send(fd, line, length + 1);
}

const char *line_receive(int fd)
{
	static char line[1024];
	ssize_t count = recv(fd, line, sizeof(line), MSG_PEEK);
	const char *end = count > 0 ? memchr(line, '\n', count) : NULL;
	size_t length = end ? end - line + 1 : 1;

	for (tcp_receive(fd, line, length); line[length - 1] != '\n' && length < sizeof(line); length++)
		tcp_receive(fd, line + length, 1);
	line[length - 1] = '\0';
	return line;
}

const char *ask(int fd, const char *line)
{
	line_send(fd, "%s", line);
	return line_receive(fd);
}

bool ask_until(int fd, const char *line, const char *part)
{
	const char *answer = "";

	for (int tries = 0; tries < 2000; tries++) {
		for (answer = ask(fd, line); !starts(answer, "Ok");)
			answer = line_receive(fd);
		if (strstr(answer, part))
			return true;
		usleep(5000);
	}
	printf("# waited in vain for %s; the last answer was: %s\n", part, answer);
	return false;
}

struct octets from_hex(const char *hex)
{
	static uint8_t octets[2048];
	int length = text_to_octets(hex, octets, sizeof(octets));

	if (length < 0)
		bail_out("bad hex: %s", hex);
	return (struct octets){ octets, length };
}

const char *to_hex(struct octets octets)
{
	static char text[1024];

	return text_from_octets(octets, text, sizeof(text));
}

void ipa_send(int fd, uint8_t stream, struct octets payload)
{
	uint8_t frame[3 + 2048] = { payload.length >> 8, payload.length, stream };

	memcpy(frame + 3, payload.data, payload.length);
	tcp_send(fd, frame, 3 + payload.length);
}

struct octets ipa_receive(int fd, uint8_t stream)
{
	static uint8_t payload[UINT16_MAX];
	uint8_t header[3];
	size_t length;

	tcp_receive(fd, header, sizeof(header));
	length = header[0] << 8 | header[1];
	tcp_receive(fd, payload, length);
	if (header[2] != stream)
		bail_out("a frame came on stream 0x%02x, not 0x%02x", header[2], stream);
	return (struct octets){ payload, length };
}

/* Only a peer named scf gets as far as the acknowledgements. */
int ipa_connect(int port, const char *name)
{
	uint8_t identity[64] = { 0x05, 0, strlen(name) + 2, 0x01 };
	int fd = tcp_connect(port);

	memcpy(identity + 4, name, strlen(name) + 1);
	ipa_receive(fd, IPA_CONTROL);
	ipa_send(fd, IPA_CONTROL, (struct octets){ identity, 4 + strlen(name) + 1 });
	if (!strcmp(name, "scf"))
		ipa_send(fd, IPA_CONTROL, ipa_receive(fd, IPA_CONTROL));
	return fd;
}

void sccp_send(int fd, const struct sccp_message *message)
{
	uint8_t octets[SCCP_MAX_MESSAGE];

	ipa_send(fd, IPA_SCCP, (struct octets){ octets, sccp_message_encode(message, octets) });
}

struct sccp_message sccp_receive(int fd)
{
	struct sccp_message message;
	const char *flaw = sccp_message_decode(ipa_receive(fd, IPA_SCCP), &message);

	if (flaw)
		bail_out("ssfd sent bad SCCP: %s", flaw);
	return message;
}

struct sccp_message unitdata(struct octets data)
{
	return (struct sccp_message){
		.type = SCCP_UDT, .called = sccp_party_of(1, 241), .calling = sccp_party_of(2, 241), .data = data
	};
}

uint32_t transaction_id(struct octets begin)
{
	struct ber_element message, id;
	uint32_t value = 0;

	if (!ber_read_tagged(&begin, BER_ID(0x62), &message) || !ber_read_tagged(&message.contents, BER_ID(0x48), &id))
		bail_out("not a Begin: %s", to_hex(begin));
	for (size_t i = 0; i < id.contents.length; i++)
		value = value << 8 | id.contents.data[i];
	return value;
}

uint32_t call_scf(const struct daemon *daemon, int ref)
{
	line_send(daemon->sigcon, "SetupInd ref=%d called=8001 calling=30123", ref);
	return transaction_id(sccp_receive(daemon->scf).data);
}

/* An End or a Continue whose components are `count` invokes of one operation, after `first` if that is given. */
static struct octets tcap(bool end, uint32_t id, const char *first, int opcode, int count)
{
	static uint8_t octets[2048];
	struct ber_writer writer = BER_WRITER(octets);
	size_t message = ber_open(&writer, BER_ID(end ? 0x64 : 0x65)), components;
	uint32_t theirs = htonl(id);

	if (!end)
		ber_put_integer(&writer, BER_ID(0x48), 7);
	ber_put(&writer, BER_ID(0x49), (struct octets){ (uint8_t *)&theirs, sizeof(theirs) });
	components = ber_open(&writer, BER_ID(0x6c));
	ber_put_raw(&writer, from_hex(first));
	for (int i = 1; i <= count; i++) {
		size_t invoke = ber_open(&writer, BER_ID(0xa1));

		ber_put_integer(&writer, BER_INTEGER, i);
		ber_put_integer(&writer, BER_INTEGER, opcode);
		ber_close(&writer, invoke);
	}
	ber_close(&writer, components);
	ber_close(&writer, message);
	return ber_written(&writer);
}

struct octets tcap_end(uint32_t id)
{
	return tcap(true, id, "", OPCODE_CONTINUE, 1);
}

struct octets tcap_activity_tests(uint32_t id, int count)
{
	return tcap(false, id, "", OPCODE_ACTIVITY_TEST, count);
}

struct octets tcap_monitor(uint32_t id)
{
	static const char request_report[] = "a124020100020117301ca01a"
					     "300b800109810101a203800101"
					     "300b800109810101a203800102";

	return tcap(false, id, request_report, OPCODE_CONTINUE, 1);
}
