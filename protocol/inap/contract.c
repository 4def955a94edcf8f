/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/inap/contract.h"

#include <string.h>

enum contract {
	/* Opened by the SSF */
	CALL = BIT(0),
	ASSIST = BIT(1),
	SRF = BIT(2),
	COUNTS = BIT(3),
	/* Opened by the SCF */
	NEW_CALL = BIT(4),
	GAPS = BIT(5),
	FILTERS = BIT(6),
	STATUS = BIT(7),
	TRIGGERS = BIT(8),
};

#define ANY_CALL (CALL | NEW_CALL)

// clang-format off
/* 0.4.0.1.1.1.n.0, 0.4.0.1.1.20.3.n and 0.0.17.1238.3.n.0 */
#define CS1(n) { 4, 0, 1, 1, 1, n, 0 }
#define CS2(n) { 4, 0, 1, 1, 20, 3, n }
#define CS3(n) { 0, 17, 0x89, 0x56, 3, n, 0 }
/* 0.0.17.1228.2.3.14 */
#define CS2_SRF { 0, 17, 0x89, 0x4c, 2, 3, 14 }
#define OCTETS 7

static const struct {
	uint8_t octets[OCTETS];
	enum contract contract;
} contexts[] = {
	{ CS3(4),  CALL },     { CS2(4),  CALL },     { CS1(0), CALL },
	{ CS3(6),  ASSIST },   { CS2(6),  ASSIST },   { CS1(1), ASSIST },
	{ CS3(7),  COUNTS },   { CS2(7),  COUNTS },   { CS1(6), COUNTS },
	{ CS3(8),  NEW_CALL }, { CS2(8),  NEW_CALL }, { CS1(3), NEW_CALL },
	{ CS3(10), GAPS },     { CS2(10), GAPS },     { CS1(4), GAPS },
	{ CS3(11), FILTERS },  { CS2(11), FILTERS },  { CS1(5), FILTERS },
	{ CS3(12), STATUS },
	{ CS3(13), TRIGGERS }, { CS2(13), TRIGGERS },
	{ CS3(14), SRF },      { CS2_SRF, SRF }, { CS1(2), SRF },
};

/*
 * From the modules of Q.1238 and EN 301 140-1. We have no list for CS1, and infer that it is the same. What is not here
 * belongs to the two contexts of a call.
 */
static const uint16_t contracts[OPCODE_LIMIT] = {
	[OP_initialDP]                               = CALL,
	[OP_callGap]                                 = CALL | GAPS,
	[OP_activateServiceFiltering]                = FILTERS,
	[OP_serviceFilteringResponse]                = COUNTS,
	[OP_manageTriggerData]                       = TRIGGERS,
	[OP_createOrRemoveTriggerData]               = TRIGGERS,

	[OP_requestCurrentStatusReport]              = ANY_CALL | ASSIST | STATUS,
	[OP_requestEveryStatusChangeReport]          = ANY_CALL | ASSIST | STATUS,
	[OP_requestFirstStatusMatchReport]           = ANY_CALL | ASSIST | STATUS,
	[OP_cancelStatusReportRequest]               = ANY_CALL | ASSIST | STATUS,
	[OP_statusReport]                            = ANY_CALL | ASSIST | STATUS,

	[OP_applyCharging]                           = ANY_CALL | ASSIST,
	[OP_applyChargingReport]                     = ANY_CALL | ASSIST,
	[OP_connectToResource]                       = ANY_CALL | ASSIST,
	[OP_disconnectForwardConnection]             = ANY_CALL | ASSIST,
	[OP_disconnectForwardConnectionWithArgument] = ANY_CALL | ASSIST,
	[OP_furnishChargingInformation]              = ANY_CALL | ASSIST,
	[OP_releaseCall]                             = ANY_CALL | ASSIST,
	[OP_resetTimer]                              = ANY_CALL | ASSIST,
	[OP_sendChargingInformation]                 = ANY_CALL | ASSIST,

	/* The modules have these only in a call's contexts, but EN 301 933-3 tests them in an assisting SSF too. */
	[OP_requestReportUTSI]                       = ANY_CALL | ASSIST,
	[OP_reportUTSI]                              = ANY_CALL | ASSIST,
	[OP_sendSTUI]                                = ANY_CALL | ASSIST,

	[OP_assistRequestInstructions]               = ASSIST | SRF,
	[OP_activityTest]                            = ANY_CALL | ASSIST | SRF,
	[OP_cancel]                                  = ANY_CALL | ASSIST | SRF,
	[OP_playAnnouncement]                        = ANY_CALL | ASSIST | SRF,
	[OP_promptAndCollectUserInformation]         = ANY_CALL | ASSIST | SRF,
	[OP_promptAndReceiveMessage]                 = ANY_CALL | ASSIST | SRF,
	[OP_scriptClose]                             = ANY_CALL | ASSIST | SRF,
	[OP_scriptEvent]                             = ANY_CALL | ASSIST | SRF,
	[OP_scriptInformation]                       = ANY_CALL | ASSIST | SRF,
	[OP_scriptRun]                               = ANY_CALL | ASSIST | SRF,
	[OP_specializedResourceReport]               = ANY_CALL | ASSIST | SRF,
};
// clang-format on

bool contract_allows(struct octets context, enum opcode operation)
{
	unsigned int allowed = contracts[operation] ? contracts[operation] : ANY_CALL;

	for (size_t i = 0; i < ARRAY_SIZE(contexts); i++) {
		if (context.length == OCTETS && !memcmp(context.data, contexts[i].octets, OCTETS))
			return allowed & contexts[i].contract;
	}
	return true;
}
