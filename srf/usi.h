/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * User-to-service and service-to-user information, which we pass on unread. A service in the setting srf-usi-services
 * is one of the external SRF connection, and can only be used on a leg that is connected to the resource.
 */
#pragma once

#include "srf/connection.h"

/* A DataInd. False if nothing that it could be for is monitored. */
bool usi_input(struct leg *leg, const struct signal *data);
/* Sends the information that an operation on the connection carries, if it has both fields. */
void usi_send_along(const struct connection *connection, const USIServiceIndicator_t *service,
		    const USIInformation_t *information);
/* Ends the monitoring of the resource's services. */
void usi_resource_gone(const struct segment *segment);

bool serve_request_report_utsi(struct op *op);
bool serve_send_stui(struct op *op);
