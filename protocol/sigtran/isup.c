/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/isup.h"

#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/sigtran/protocol/mtp.h>

#include "protocol/sigtran/link.h"

void sigtran_take_isup(struct ssf_sigtran *link, void (*receive)(void *user, const struct ssf_sigtran_msu *msu))
{
	link->receive_isup = receive;
}

bool sigtran_has_m3ua(UNUSED struct ssf_sigtran *link)
{
	struct osmo_ss7_instance *ss7 = osmo_ss7_instance_find(0);
	struct topology topology = { 0 };
	bool has_m3ua = false;

	if (ss7)
		topology_read(&topology, ss7);
	for (size_t i = 0; i < topology.process_count; i++)
		has_m3ua |= topology.processes[i].protocol == OSMO_SS7_ASP_PROT_M3UA;
	for (size_t i = 0; i < topology.listener_count; i++)
		has_m3ua |= topology.listeners[i].protocol == OSMO_SS7_ASP_PROT_M3UA;
	topology_clear(&topology);
	return has_m3ua;
}

uint32_t sigtran_point_code(const struct ssf_sigtran *link)
{
	return link->topology.point_code;
}

bool sigtran_reaches(struct ssf_sigtran *link, uint32_t point_code)
{
	bool reaches = routes_reach(link, point_code) && !routes_lead_to_ipa(link, point_code);

	if (!reaches)
		point_codes_add(&link->wanted, point_code);
	return reaches;
}

const char *sigtran_send_isup(struct ssf_sigtran *link, uint32_t point_code, uint8_t sls, const uint8_t *message,
			      size_t length)
{
	const struct ssf_sigtran_msu msu = { link->topology.point_code,
					     point_code,
					     sls,
					     MTP_SIO(MTP_SI_ISUP, link->topology.network_indicator),
					     message,
					     length };

	return routes_lead_to_ipa(link, point_code) ? "its route is by IPA, which has no ISUP"
						    : routes_transfer(link, &msu);
}
