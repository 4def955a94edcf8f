/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bits of ISUP's indicators that we set or look at. */
#pragma once

/* Backward call indicators: the first octet, and the second */
#define BACKWARD_STATUS 0x0c
#define BACKWARD_SUBSCRIBER_FREE 0x04
#define BACKWARD_ISUP_ALL_THE_WAY 0x04
/* The optional ones */
#define INBAND_AVAILABLE 0x01

#define EVENT_BITS 0x7f
#define EVENT_ALERTING 1
#define EVENT_PROGRESS 2
#define EVENT_INBAND 3

/* Suspend and resume */
#define NETWORK_INITIATED 0x01

#define HOP_BITS 0x1f

/* User interactive dialogue, as a capability and as an action */
#define UID_THROUGH_CONNECTION 0x01
#define UID_T9 0x02
#define UID_LAST_OCTET 0x80

/* Message compatibility: an exchange that does not know it passes it on, or else discards it in silence. */
#define PASS_ON_OR_DISCARD 0x90
