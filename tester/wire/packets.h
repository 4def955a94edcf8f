/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finding the SCCP messages in a capture file: pcap or pcapng, of MTP3, SCCP, or IP with M3UA or IPA. */
#pragma once

#include <stdio.h>

#include "base/util.h"

struct packet_reader {
	void (*sccp)(void *user, struct octets message, int64_t time_ms);
	void *user;
	unsigned long frames, passed_over; /* the latter may have held SCCP that we cannot reach */
};

bool is_capture(struct octets start);
/* Returns NULL, or what is wrong with the file. What came before the fault has been delivered. */
const char *packets_read(struct packet_reader *reader, FILE *file);
