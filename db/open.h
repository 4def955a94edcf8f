/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the rest of db/ needs of opening, beside ssf_db_open(). */
#pragma once

#include "db/connection.h"

/*
 * If the file has been moved, removed or replaced, lets go of it and opens the one that now has its name. Gives
 * false while there is none, and then nothing else may be done with the database.
 */
bool db_follow_name(struct ssf_db *db, bool *is_new_file, struct ssf_error *error);
