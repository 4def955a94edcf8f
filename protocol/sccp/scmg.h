/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What sclc.c and SCCP management (scmg.c) need of each other. */
#pragma once

#include "protocol/sccp/sclc.h"

void scmg_receive(struct sclc *sclc, struct sclc_label from, const struct sccp_message *message);
/* Tells the origin of a message that the subsystem it called is not here. */
void scmg_report_absent(struct sclc *sclc, struct sclc_label from, uint8_t ssn);
bool scmg_is_prohibited(const struct sclc *sclc, uint32_t point_code, const struct sccp_party *called);
void scmg_clear(struct sclc *sclc);
/* Sends one message as it is. */
bool sclc_transfer(struct sclc *sclc, struct sclc_label to, const struct sccp_message *message);
