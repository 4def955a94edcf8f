/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Call records on their way from the engine's queue into a database that another program is using too. */
#include <ssf/records.h>

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "charging/charging.h"
#include "db/records.h"
#include "tests/tap.h"

static char path[] = "records-XXXXXX";
static struct ssf_error error;
static struct ssf_db *db, *other;
static struct ssf *ssf;

static void add_records(size_t count)
{
	const struct ssf_record record = { .call = 1, .calling = "1001", .called = "2002", .indicators = "0a01" };

	while (count--)
		record_add(cph_of(ssf), &record);
}

static int64_t take_stored(void)
{
	int64_t count = -1;

	CHECK(db_query(other, "SELECT count(*) FROM call_records", &count, &error));
	CHECK(db_execute(other, "DELETE FROM call_records", &error));
	return count;
}

static void a_locked_database_delays_records_and_not_calls(void)
{
	uint64_t start;

	add_records(3);
	CHECK(db_begin(other, &error));
	start = db_now();
	for (int i = 0; i < 50; i++)
		CHECK(ssf_db_poll(db, &error) == SSF_DB_CURRENT);
	CHECK(db_now() - start < 1000);
	CHECK(ssf_record_next(ssf, NULL));
	db_rollback(other);
	while (ssf_db_poll(db, &error) == SSF_DB_BEHIND)
		;
	CHECK(take_stored() == 3);
}

static void records_that_cannot_be_stored_are_kept(void)
{
	add_records(2);
	CHECK(db_execute(other, "ALTER TABLE call_records RENAME TO away", &error));
	CHECK(ssf_db_poll(db, &error) == SSF_DB_FAILED);
	CHECK(strstr(error.text, "call_records"));
	CHECK(db_execute(other, "ALTER TABLE away RENAME TO call_records", &error));
	while (ssf_db_poll(db, &error) == SSF_DB_BEHIND)
		;
	CHECK(take_stored() == 2);
}

static void a_full_queue_is_stored_in_slices_and_counts_its_losses(void)
{
	const int64_t limit = cph_of(ssf)->runtime->settings.max_queued_records;
	uint64_t start;
	int polls = 1;

	add_records(limit + 5);
	CHECK(cph_of(ssf)->runtime->counters.records_lost == 5);
	start = db_now();
	while (ssf_db_poll(db, &error) == SSF_DB_BEHIND)
		polls++;
	printf("# %" PRId64 " records in %d polls and %" PRIu64 " ms\n", limit, polls, db_now() - start);
	CHECK(polls > 1);
	CHECK(take_stored() == limit);
}

static void closing_stores_the_rest(void)
{
	add_records(5000);
	ssf_db_close(db);
	CHECK(take_stored() == 5000);
	add_records(1);
	CHECK(!ssf_record_next(ssf, NULL));
}

int main(void)
{
	int file = mkstemp(path);

	ssf = ssf_new(&(struct ssf_host){ 0 }, NULL);
	if (file < 0 || close(file) || !ssf || !(db = ssf_db_open(path, &error)) ||
	    !(other = ssf_db_open(path, &error)) || !ssf_db_attach(db, ssf, &error)) {
		printf("Bail out! %s\n", error.text);
		return EXIT_FAILURE;
	}
	RUN(a_locked_database_delays_records_and_not_calls);
	RUN(records_that_cannot_be_stored_are_kept);
	RUN(a_full_queue_is_stored_in_slices_and_counts_its_losses);
	RUN(closing_stores_the_rest);
	ssf_db_close(other);
	ssf_free(ssf);
	unlink(path);
	return tap_finish();
}
