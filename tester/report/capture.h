/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A pcap file of SCCP and ISUP messages under an MTP3 label, which Wireshark dissects as INAP with no preferences set.
 */
#pragma once

#include <stdio.h>

#include "protocol/isup/local.h"

/* A zeroed capture is closed, and takes messages without keeping them. */
struct capture {
	FILE *file;
	const char *path;
};

void capture_open(struct capture *capture, const char *path);
void capture_add(struct capture *capture, uint32_t from_point_code, uint32_t to_point_code, struct octets message);
void capture_add_mtp(struct capture *capture, const struct mtp_message *message);
void capture_close(struct capture *capture);
