/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ssme/charges.h"

/* An SFTariffMessage has the encoding of the ChargingMessageType that ApmReq carries. */
struct filter_charges *filter_charges_new(struct runtime *runtime, const FilteredCallTreatment_t *treatment)
{
	struct octets billing = inap_octets(&treatment->sFBillingChargingCharacteristics);
	uint8_t octets[INAP_MAX_OCTETS];
	struct ber_writer tariff = BER_WRITER(octets);
	struct filter_charges *charges;

	if (treatment->sFTariffMessage &&
	    !inap_encode(&inap_type_SFTariffMessage, EDITION_CS3, treatment->sFTariffMessage, &tariff))
		return NULL;
	charges = runtime_alloc(runtime, sizeof(*charges) + billing.length + 2 * tariff.length + 1);
	if (!charges)
		return NULL;
	if (billing.length)
		charges->billing =
			(struct octets){ memcpy(charges->room, billing.data, billing.length), billing.length };
	if (tariff.length)
		charges->tariff = text_from_octets(ber_written(&tariff), (char *)charges->room + billing.length,
						   2 * tariff.length + 1);
	return charges;
}

void filter_charges_apply(const struct filter_charges *charges, struct leg *leg)
{
	struct leg *calling = leg->is_calling ? leg : leg->partner;
	struct cph *cph = leg_csa(leg)->cph;

	if (charges->tariff && calling)
		leg_send(calling, SIGNAL(SIGNAL_APM, { "hex", charges->tariff }));
	if (!charges->billing.length)
		return;
	for_each_service(cph, i, record)
		cph->services[i]->record(cph->service_states[i], leg, charges->billing);
}
