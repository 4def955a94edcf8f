/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "charging/service.h"

const struct service charging_service = { 0 };
