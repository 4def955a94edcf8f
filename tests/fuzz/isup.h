/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An input of the ISUP target is a row of these, each with an octet for its length and then its data. */
#pragma once

enum isup_input {
	INPUT_MESSAGE,	   /* from the far end */
	INPUT_PRIMITIVE,   /* a line of SigCon, beside those of the engine */
	INPUT_TIME,	   /* seconds */
	INPUT_LINK,	   /* whether it is up */
	INPUT_MAINTENANCE, /* what, the first circuit and the last */
	ISUP_INPUTS
};
