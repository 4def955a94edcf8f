/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/calendar.h"

#include <string.h>
#include <time.h>

/* Two digits stand for 1950 to 2049 (the comment on DateAndTime in Q.1238.2). */
#define FIRST_YEAR 50

void date_and_time_encode(int64_t ms, uint8_t octets[DATE_AND_TIME_OCTETS])
{
	time_t seconds = ms / 1000;
	struct tm tm = { 0 };

	gmtime_r(&seconds, &tm);
	const unsigned int fields[] = { tm.tm_year, tm.tm_mon + 1, tm.tm_mday, tm.tm_hour, tm.tm_min, tm.tm_sec };

	for (size_t i = 0; i < DATE_AND_TIME_OCTETS; i++)
		octets[i] = fields[i] % 10 << 4 | fields[i] / 10 % 10;
}

bool date_and_time_decode(struct octets octets, int64_t *ms)
{
	uint8_t again[DATE_AND_TIME_OCTETS];
	int fields[DATE_AND_TIME_OCTETS];

	if (octets.length != DATE_AND_TIME_OCTETS)
		return false;
	for (size_t i = 0; i < DATE_AND_TIME_OCTETS; i++)
		fields[i] = (octets.data[i] & 0x0f) * 10 + (octets.data[i] >> 4);
	struct tm tm = {
		.tm_year = fields[0] < FIRST_YEAR ? fields[0] + 100 : fields[0],
		.tm_mon = fields[1] - 1,
		.tm_mday = fields[2],
		.tm_hour = fields[3],
		.tm_min = fields[4],
		.tm_sec = fields[5],
	};

	/* timegm() carries a 13th month or a 61st second over, so such a date does not come back the same. */
	*ms = (int64_t)timegm(&tm) * 1000;
	date_and_time_encode(*ms, again);
	return !memcmp(again, octets.data, sizeof(again));
}
