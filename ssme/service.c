/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ssme/service.h"

const struct service ssme_service = { 0 };
