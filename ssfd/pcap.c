/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A capture of every SCCP message as an ITU-T MTP3 packet, which Wireshark dissects with no preferences set. It is
 * written once in each pass of the loop. When the disk is full, packets are lost and the file stays whole.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include <osmocom/core/bits.h>

#include "ssfd/ssfd.h"

#define LINKTYPE_MTP3 141
#define MTP3_HEADER 5
#define MAX_PACKET (MTP3_HEADER + UINT16_MAX)

struct file_header {
	uint32_t magic;
	uint16_t major, minor;
	uint32_t zone, accuracy, snap_length, link_type;
};

struct packet_header {
	uint32_t seconds, microseconds, captured, length;
};

struct pcap {
	int fd;
	off_t whole; /* the length of the file up to the end of a packet */
	bool failing;
	size_t packets;
	size_t length;
	uint8_t buffer[2 * MAX_PACKET];
	char path[];
};

static void put(struct pcap *pcap, const void *data, size_t length)
{
	memcpy(pcap->buffer + pcap->length, data, length);
	pcap->length += length;
}

/* Returns 0, or the reason why nothing was written. */
static int write_out(struct pcap *pcap)
{
	size_t length = pcap->length;

	pcap->length = 0;
	for (size_t done = 0; done < length;) {
		ssize_t count = write(pcap->fd, pcap->buffer + done, length - done);
		int reason = errno;

		if (count >= 0) {
			done += count;
		} else if (reason != EINTR) {
			if (done && ftruncate(pcap->fd, pcap->whole))
				pcap->whole += (off_t)done;
			return reason;
		}
	}
	pcap->whole += length;
	return 0;
}

static void discard(struct pcap *pcap)
{
	if (pcap && pcap->fd >= 0)
		close(pcap->fd);
	free(pcap);
}

/* It appends, so that a file which someone has emptied gets no hole, and is seen to be short. */
bool pcap_open(struct ssfd *ssfd, const char *path, struct ssf_error *error)
{
	static const struct file_header header = { 0xa1b2c3d4, 2, 4, 0, 0, MAX_PACKET, LINKTYPE_MTP3 };
	struct pcap *pcap = calloc(1, sizeof(*pcap) + strlen(path) + 1);
	int reason;

	if (!pcap)
		return refuse(error, "out of memory");
	memcpy(pcap->path, path, strlen(path) + 1);
	pcap->fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666);
	if (pcap->fd >= 0)
		put(pcap, &header, sizeof(header));
	reason = pcap->fd < 0 ? errno : write_out(pcap);
	if (reason) {
		discard(pcap);
		return refuse(error, "cannot write the pcap %.160s: %s", path, strerror(reason));
	}
	ssfd->pcap = pcap;
	return true;
}

void pcap_add(void *user, const struct ssf_sigtran_msu *msu)
{
	struct ssfd *ssfd = user;
	struct pcap *pcap = ssfd->pcap;
	uint32_t length = MTP3_HEADER + msu->length;
	uint8_t mtp3[MTP3_HEADER] = { msu->sio };
	struct timespec now;

	if (!pcap)
		return;
	if (pcap->length + sizeof(struct packet_header) + length > sizeof(pcap->buffer))
		pcap_flush(ssfd);
	clock_gettime(CLOCK_REALTIME, &now);
	osmo_store32le((msu->dpc & 0x3fff) | (msu->opc & 0x3fff) << 14 | (uint32_t)msu->sls << 28, mtp3 + 1);
	put(pcap, &(struct packet_header){ now.tv_sec, now.tv_nsec / 1000, length, length },
	    sizeof(struct packet_header));
	put(pcap, mtp3, sizeof(mtp3));
	put(pcap, msu->data, msu->length);
	pcap->packets++;
}

void pcap_flush(struct ssfd *ssfd)
{
	struct pcap *pcap = ssfd->pcap;
	int reason;

	if (!pcap || !pcap->length)
		return;
	reason = write_out(pcap);
	if (reason)
		ssfd->counters[PCAP_LOST] += pcap->packets;
	if (reason && !pcap->failing)
		LOGP(DMAIN, LOGL_ERROR, "the pcap is losing packets: %s\n", strerror(reason));
	else if (!reason && pcap->failing)
		LOGP(DMAIN, LOGL_NOTICE, "the pcap can be written again\n");
	pcap->failing = reason;
	pcap->packets = 0;
}

static bool is_still_in_place(const struct pcap *pcap)
{
	struct stat named, ours;

	return !stat(pcap->path, &named) && !fstat(pcap->fd, &ours) && named.st_dev == ours.st_dev &&
	       named.st_ino == ours.st_ino && (!S_ISREG(ours.st_mode) || ours.st_size >= pcap->whole);
}

void pcap_reopen(struct ssfd *ssfd)
{
	struct pcap *old = ssfd->pcap;
	struct ssf_error error;

	pcap_flush(ssfd);
	if (!old || is_still_in_place(old))
		return;
	if (pcap_open(ssfd, old->path, &error))
		discard(old);
	else
		LOGP(DMAIN, LOGL_ERROR, "keeping the old pcap: %s\n", error.text);
}

void pcap_close(struct ssfd *ssfd)
{
	pcap_flush(ssfd);
	discard(ssfd->pcap);
	ssfd->pcap = NULL;
}
