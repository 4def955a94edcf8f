/* SPDX-License-Identifier: GPL-2.0-or-later */
/* INAP's DateAndTime: year, month, day, hour, minute and second, two BCD digits each, the tens in the low half. */
#pragma once

#include "base/util.h"

#define DATE_AND_TIME_OCTETS 6

/* Times are in ms since 1970, in the zone that the octets are meant for. Years run from 1970 to 2069. */
void date_and_time_encode(int64_t ms, uint8_t octets[DATE_AND_TIME_OCTETS]);
/* False unless it is a date that exists. */
bool date_and_time_decode(struct octets octets, int64_t *ms);
