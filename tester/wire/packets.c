/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/wire/packets.h"

#include <netinet/in.h>

#include "tester/arena.h"

#define PCAP_MAGIC 0xa1b2c3d4
#define PCAP_MAGIC_NANOSECONDS 0xa1b23c4d
#define PCAPNG_SECTION 0x0a0d0d0a
#define PCAPNG_ORDER 0x1a2b3c4d
#define PCAPNG_INTERFACE 1
#define PCAPNG_PACKET 6
#define PCAPNG_RESOLUTION 9
#define MAX_BLOCK (1 << 20)
#define MAX_INTERFACES 64

#define SERVICE_SCCP 3
#define M3UA_PROTOCOL_DATA 0x0210
#define IPA_SCCP 0xfd

struct frame_reading {
	struct packet_reader *reader;
	int64_t time_ms;
};

/* 0 where the octets end too soon, so that a short packet is simply none of ours. */
static uint32_t number_at(struct octets octets, size_t at, size_t size, bool little_endian)
{
	uint32_t number = 0;

	for (size_t i = 0; at + size <= octets.length && i < size; i++)
		number = number << 8 | octets.data[at + (little_endian ? size - 1 - i : i)];
	return number;
}

static uint32_t net(struct octets octets, size_t at, size_t size)
{
	return number_at(octets, at, size, false);
}

static struct octets part(struct octets octets, size_t from, size_t to)
{
	to = to < octets.length ? to : octets.length;
	return from < to ? (struct octets){ octets.data + from, to - from } : (struct octets){ 0 };
}

static struct octets after(struct octets octets, size_t from)
{
	return part(octets, from, octets.length);
}

static size_t padded(size_t length)
{
	return (length + 3) & ~(size_t)3;
}

/* The layers, from the top down */

static void read_sccp(const struct frame_reading *frame, struct octets message)
{
	frame->reader->sccp(frame->reader->user, message, frame->time_ms);
}

static void read_m3ua(const struct frame_reading *frame, struct octets message)
{
	struct octets rest = net(message, 0, 4) == 0x01000101 ? after(message, 8) : (struct octets){ 0 };

	for (size_t length; (length = net(rest, 2, 2)) >= 4; rest = after(rest, padded(length))) {
		if (net(rest, 0, 2) == M3UA_PROTOCOL_DATA && net(rest, 12, 1) == SERVICE_SCCP)
			read_sccp(frame, part(rest, 16, length));
	}
}

static void read_sctp(const struct frame_reading *frame, struct octets packet)
{
	struct octets rest = after(packet, 12);

	for (size_t length; (length = net(rest, 2, 2)) >= 4; rest = after(rest, padded(length))) {
		bool is_data = net(rest, 0, 1) == 0, is_whole = (net(rest, 1, 1) & 3) == 3;

		if (is_data && is_whole)
			read_m3ua(frame, part(rest, 16, length));
		frame->reader->passed_over += is_data && !is_whole;
	}
}

/* IPA frames, or M3UA messages, that lie whole in one segment. */
static void read_tcp(const struct frame_reading *frame, struct octets segment)
{
	struct octets rest = after(segment, 4 * (size_t)(net(segment, 12, 1) >> 4));

	while (rest.length >= 3) {
		bool is_m3ua = net(rest, 0, 2) == 0x0100 && net(rest, 2, 1) < 0x10 && net(rest, 4, 4) >= 8;
		size_t length = is_m3ua ? net(rest, 4, 4) : 3 + net(rest, 0, 2);

		if (length > rest.length) {
			frame->reader->passed_over += is_m3ua || net(rest, 2, 1) == IPA_SCCP;
			return;
		}
		if (is_m3ua)
			read_m3ua(frame, part(rest, 0, length));
		else if (net(rest, 2, 1) == IPA_SCCP)
			read_sccp(frame, part(rest, 3, length));
		rest = after(rest, length);
	}
}

static void read_ip(const struct frame_reading *frame, struct octets packet)
{
	unsigned int version = net(packet, 0, 1) >> 4, protocol = net(packet, version == 4 ? 9 : 6, 1);
	struct octets payload = version == 4 ? part(packet, 4 * (size_t)(net(packet, 0, 1) & 0x0f), net(packet, 2, 2))
					     : part(packet, 40, 40 + net(packet, 4, 2));

	if (version == 4 && net(packet, 6, 2) & 0x3fff)
		frame->reader->passed_over++;
	else if ((version == 4 || version == 6) && protocol == IPPROTO_SCTP)
		read_sctp(frame, payload);
	else if ((version == 4 || version == 6) && protocol == IPPROTO_TCP)
		read_tcp(frame, payload);
}

static void read_ethernet(const struct frame_reading *frame, struct octets packet)
{
	size_t at = 12;

	while (net(packet, at, 2) == 0x8100 || net(packet, at, 2) == 0x88a8) /* VLAN tags */
		at += 4;
	if (net(packet, at, 2) == 0x0800 || net(packet, at, 2) == 0x86dd)
		read_ip(frame, after(packet, at + 2));
}

static void read_frame(struct packet_reader *reader, uint32_t link_type, struct octets packet, int64_t time_ms)
{
	/* BSD loopback, raw IP in three numberings, and Linux's two for "any". */
	static const struct {
		uint32_t link_type, header;
	} before_ip[] = { { 0, 4 }, { 101, 0 }, { 228, 0 }, { 229, 0 }, { 113, 16 }, { 276, 20 } };
	enum {
		ETHERNET = 1,
		MTP2 = 140,
		MTP3 = 141,
		SCCP = 142
	};
	const struct frame_reading frame = { reader, time_ms };
	size_t i = 0;

	reader->frames++;
	while (i < ARRAY_SIZE(before_ip) && before_ip[i].link_type != link_type)
		i++;
	if (link_type == MTP2)
		packet = after(packet, 3);
	if (i < ARRAY_SIZE(before_ip))
		read_ip(&frame, after(packet, before_ip[i].header));
	else if (link_type == ETHERNET)
		read_ethernet(&frame, packet);
	else if (link_type == SCCP)
		read_sccp(&frame, packet);
	else if (link_type != MTP2 && link_type != MTP3)
		reader->passed_over++;
	else if ((net(packet, 0, 1) & 0x0f) == SERVICE_SCCP)
		read_sccp(&frame, after(packet, 5));
}

/* Files */

struct capture_file {
	struct packet_reader *reader;
	FILE *file;
	uint8_t *room; /* MAX_BLOCK octets */
	bool little_endian;
	size_t interface_count;
	struct interface {
		uint32_t link_type;
		uint64_t ticks_a_second;
	} interfaces[MAX_INTERFACES];
};

/* Empty unless all of it is there. It stays good until the next is taken. */
static struct octets take(const struct capture_file *capture, size_t length)
{
	bool good = length <= MAX_BLOCK && fread(capture->room, 1, length, capture->file) == length;

	return (struct octets){ capture->room, good ? length : 0 };
}

static uint32_t field(const struct capture_file *capture, struct octets octets, size_t at, size_t size)
{
	return number_at(octets, at, size, capture->little_endian);
}

static bool is_pcap_magic(uint32_t magic)
{
	return magic == PCAP_MAGIC || magic == PCAP_MAGIC_NANOSECONDS;
}

bool is_capture(struct octets start)
{
	return is_pcap_magic(net(start, 0, 4)) || is_pcap_magic(number_at(start, 0, 4, true)) ||
	       net(start, 0, 4) == PCAPNG_SECTION;
}

static bool at_end(FILE *file)
{
	int next = getc(file);

	return next == EOF || ungetc(next, file) == EOF;
}

static bool read_pcap(struct capture_file *capture, uint32_t magic)
{
	struct octets header = take(capture, 20);
	uint32_t link_type = field(capture, header, 16, 4) & 0xffff, ticks_a_ms = magic == PCAP_MAGIC ? 1000 : 1000000;

	while (header.length && !at_end(capture->file)) {
		uint32_t length;
		int64_t time_ms;

		header = take(capture, 16);
		time_ms = 1000 * (int64_t)field(capture, header, 0, 4) + field(capture, header, 4, 4) / ticks_a_ms;
		length = field(capture, header, 8, 4);
		if (!header.length || take(capture, length).length != length)
			return false;
		read_frame(capture->reader, link_type, (struct octets){ capture->room, length }, time_ms);
	}
	return header.length;
}

static void note_interface(struct capture_file *capture, struct octets body)
{
	struct interface interface = { field(capture, body, 0, 2), 1000000 };

	for (struct octets rest = after(body, 8); field(capture, rest, 0, 2);
	     rest = after(rest, 4 + padded(field(capture, rest, 2, 2)))) {
		uint32_t power = net(rest, 4, 1);

		if (field(capture, rest, 0, 2) != PCAPNG_RESOLUTION || power < 3 || power > 12)
			continue;
		for (interface.ticks_a_second = 1; power--;)
			interface.ticks_a_second *= 10;
	}
	if (capture->interface_count < MAX_INTERFACES)
		capture->interfaces[capture->interface_count++] = interface;
}

static void read_packet_block(const struct capture_file *capture, struct octets body)
{
	uint64_t ticks = (uint64_t)field(capture, body, 4, 4) << 32 | field(capture, body, 8, 4);
	size_t index = field(capture, body, 0, 4);

	if (index < capture->interface_count)
		read_frame(capture->reader, capture->interfaces[index].link_type,
			   part(body, 20, 20 + (size_t)field(capture, body, 12, 4)),
			   ticks / (capture->interfaces[index].ticks_a_second / 1000) % INT64_MAX);
}

/* The first block's type has been taken. */
static bool read_pcapng(struct capture_file *capture)
{
	for (uint32_t type = PCAPNG_SECTION;; type = field(capture, take(capture, 4), 0, 4)) {
		struct octets head = take(capture, type == PCAPNG_SECTION ? 8 : 4), body;
		size_t length;

		if (type == PCAPNG_SECTION) {
			capture->little_endian = net(head, 4, 4) != PCAPNG_ORDER;
			capture->interface_count = 0;
		}
		length = field(capture, head, 0, 4);
		body = length > 4 + head.length ? take(capture, length - 4 - head.length) : (struct octets){ 0 };
		if (!body.length)
			return false;
		if (type == PCAPNG_INTERFACE)
			note_interface(capture, part(body, 0, body.length - 4));
		else if (type == PCAPNG_PACKET)
			read_packet_block(capture, body);
		if (at_end(capture->file))
			return true;
	}
}

const char *packets_read(struct packet_reader *reader, FILE *file)
{
	struct capture_file capture = { .reader = reader, .file = file, .room = arena_alloc(MAX_BLOCK) };
	struct octets start = take(&capture, 4);

	if (!is_capture(start))
		return "it is neither pcap nor pcapng";
	capture.little_endian = !is_pcap_magic(net(start, 0, 4));
	if (net(start, 0, 4) == PCAPNG_SECTION ? read_pcapng(&capture)
					       : read_pcap(&capture, field(&capture, start, 0, 4)))
		return NULL;
	return format("it is cut short or damaged after frame %lu", reader->frames);
}
