# SPDX-License-Identifier: GPL-2.0-or-later
# Turns the links of a Markdown page in the source tree into those of the installed page.

# The pages of docs/ lie beside README.md.
s,\]\(((\.\./)*)docs/,](\1,g
s,\]\(\.\./(examples/|README\.md|COPYING),](\1,g

# Manual pages and sources are not installed there, so their names stand alone.
s,\[([^]]*)\]\(\.\./[a-z][^)]*\),\1,g
