/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the engine and the link tell each other in the octets of a `struct ssf_peer` that its address leaves free. The
 * structure is public and cannot grow. A host that passes it on whole needs to know nothing of this.
 */
#pragma once

#include <string.h>

#include <ssf/ssf.h>

/* For a peer without an address, which is the configured SCF. */
static inline void peer_set_service_key(struct ssf_peer *peer, uint32_t service_key)
{
	uint32_t stored = service_key + 1;

	memcpy(peer->address, &stored, sizeof(stored));
}

/* -1 if it has none. */
static inline int64_t peer_service_key(const struct ssf_peer *peer)
{
	uint32_t stored;

	memcpy(&stored, peer->address, sizeof(stored));
	return (int64_t)stored - 1;
}

/* For a peer with an address: the subsystem of ours that it has called. The longest address leaves no room for it. */
static inline void peer_set_called_ssn(struct ssf_peer *peer, uint8_t ssn)
{
	if (peer->length < sizeof(peer->address))
		peer->address[sizeof(peer->address) - 1] = ssn;
}

/* 0 if it is not known. */
static inline uint8_t peer_called_ssn(const struct ssf_peer *peer)
{
	return peer->length < sizeof(peer->address) ? peer->address[sizeof(peer->address) - 1] : 0;
}
