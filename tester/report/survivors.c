/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/report/survivors.h"

#include "tester/report/html.h"
#include "tester/report/report.h"

void survivors_start(FILE *out, size_t count, const char *score)
{
	const char *title = format("%zu fault%s survived", count, count == 1 ? "" : "s");

	html_start(out, title);
	fprintf(out, "<body class=survivors><header><h1>%s</h1>\n<pre>%s</pre></header>\n<main>\n", title,
		escaped(score));
}

void survivors_add(FILE *out, const char *fault, const char *help, const struct outcome *right,
		   const struct outcome *faulty)
{
	fprintf(out, "<details class=\"tp fail\" id=\"%s\"><summary><b>%s</b> <span>%s</span></summary>\n",
		escaped(fault), escaped(fault), escaped(help));
	if (!right) {
		fputs("<p class=where>The tester does not see a command's messages, so there is no chart.</p></details>\n",
		      out);
		return;
	}
	fprintf(out, "<p class=where>%s passes both ways: %s. Messages that only one side has are marked.</p>\n",
		escaped(right->tp->name), escaped(right->tp->title));
	fputs("<div class=pair><section><h3>Right</h3>\n", out);
	html_chart(out, right, faulty);
	fputs("</section><section><h3>Faulty</h3>\n", out);
	html_chart(out, faulty, right);
	fputs("</section></div></details>\n", out);
}

void survivors_finish(FILE *out)
{
	fputs("</main>\n</html>\n", out);
}
