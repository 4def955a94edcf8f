/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The versions of the schema, and how a file is told to be ours. ssf-triggers(1) describes the tables. */
#pragma once

#include "db/connection.h"

/* Fails for the file of another program, or of a later release. */
bool schema_is_known(struct ssf_db *db, struct ssf_error *error);
/* Only reads. True if the file is empty, or is sound and of a version that we know. */
bool schema_check(struct ssf_db *db, struct ssf_error *error);
/* Takes such a file to the newest version, all the way or not at all. */
bool schema_upgrade(struct ssf_db *db, struct ssf_error *error);
