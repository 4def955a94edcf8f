/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/report/capture.h"

#include <time.h>

#include "tester/files.h"

#define PCAP_MAGIC 0xa1b2c3d4
#define LINKTYPE_MTP3 141
#define NATIONAL_SCCP 0x83
#define POINT_CODE_BITS 14

void capture_open(struct capture *capture, const char *path)
{
	const struct {
		uint32_t magic;
		uint16_t major, minor;
		uint32_t zone, accuracy, longest, link_type;
	} header = { PCAP_MAGIC, 2, 4, 0, 0, UINT16_MAX, LINKTYPE_MTP3 };

	*capture = (struct capture){ create_file(path), path };
	fwrite(&header, sizeof(header), 1, capture->file);
}

void capture_add(struct capture *capture, uint32_t from_point_code, uint32_t to_point_code, struct octets message)
{
	capture_add_mtp(capture, &(struct mtp_message){ NATIONAL_SCCP, 0, from_point_code, to_point_code, message });
}

void capture_add_mtp(struct capture *capture, const struct mtp_message *message)
{
	uint32_t label = message->dpc | message->opc << POINT_CODE_BITS | (uint32_t)message->sls << 2 * POINT_CODE_BITS;
	const uint8_t mtp3[] = { message->sio, label, label >> 8, label >> 16, label >> 24 };
	uint32_t length = sizeof(mtp3) + message->data.length;
	struct timespec now;

	if (!capture->file)
		return;
	clock_gettime(CLOCK_REALTIME, &now);
	fwrite((uint32_t[]){ now.tv_sec, now.tv_nsec / 1000, length, length }, sizeof(uint32_t), 4, capture->file);
	fwrite(mtp3, sizeof(mtp3), 1, capture->file);
	fwrite(message->data.data, 1, message->data.length, capture->file);
}

void capture_close(struct capture *capture)
{
	if (capture->file)
		close_file(capture->file, capture->path);
	capture->file = NULL;
}
