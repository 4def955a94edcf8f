/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ISUP on the link of <ssf/sigtran.h>, for our own programs: MTP-TRANSFER, and whether a destination is available.
 * Only M3UA carries it. A host without `receive` has no SCCP.
 */
#pragma once

#include <ssf/sigtran.h>

/* Before ssf_sigtran_start(). `receive` gets the host's user pointer. */
void sigtran_take_isup(struct ssf_sigtran *link, void (*receive)(void *user, const struct ssf_sigtran_msu *msu));
/* Whether the configuration that has been read has an M3UA ASP or listener. */
bool sigtran_has_m3ua(struct ssf_sigtran *link);
uint32_t sigtran_point_code(const struct ssf_sigtran *link);
/* While it is not, the gateways are asked about it now and then. */
bool sigtran_reaches(struct ssf_sigtran *link, uint32_t point_code);
/* Returns NULL, or why it cannot go. */
const char *sigtran_send_isup(struct ssf_sigtran *link, uint32_t point_code, uint8_t sls, const uint8_t *message,
			      size_t length);
