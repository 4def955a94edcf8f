# SPDX-License-Identifier: GPL-2.0-or-later
# Turns our ASN.1 modules into the tables of protocol/inap/schema.h. It knows only the layout that protocol/inap/asn1/inap.asn describes.
# The tables go to standard output, and their declarations to the file named by the variable "header".

function die(message) {
	print FILENAME ":" FNR ": " message | "cat >&2"
	failed = 1
	exit 1
}

function trim(text) {
	gsub(/^[ \t]+|[ \t,]+$/, "", text)
	return text
}

function declare(name) {
	order[++types] = name
	least[name] = "INT64_MIN"
	most[name] = "INT64_MAX"
}

# Records what follows "::=", or a member's tag, under the given name.
function define(name, text,    bounds, ends) {
	declare(name)
	if (match(text, /-?[0-9]+(\.\.-?[0-9]+)?\)/)) {
		ends = split(substr(text, RSTART, RLENGTH - 1), bounds, /\.\./)
		least[name] = bounds[1]
		most[name] = bounds[ends]
	}
	if (text ~ / OF /) {
		kind[name] = text ~ /^SET/ ? "SET_OF" : "SEQUENCE_OF"
		sub(/.* OF /, "", text)
		element[name] = type_of(text)
		return
	}
	sub(/ *[({].*/, "", text)
	if (text in builtin)
		kind[name] = builtin[text]
	else
		alias[name] = text
}

function type_of(text,    name) {
	if (text ~ /^[A-Za-z0-9]+$/ && !(text in builtin))
		return text
	name = "unnamed" ++unnamed
	define(name, text)
	return name
}

function member(line, since,    name, tag, wrapped, optional) {
	name = line
	sub(/[ \t].*/, "", name)
	line = trim(substr(line, length(name) + 1))
	count[open]++
	if (kind[open] == "ENUMERATED") {
		gsub(/[()]/, "", line)
		members[open] = members[open] sprintf("\t{ \"%s\", %d, %s },\n", name, line, since)
		return
	}
	tag = 0
	if (match(line, /^\[[0-9]+\]/)) {
		tag = "BER_CONTEXT(" substr(line, 2, RLENGTH - 2) ")"
		line = trim(substr(line, RLENGTH + 1))
	}
	wrapped = sub(/^EXPLICIT /, "", line)
	optional = sub(/ OPTIONAL$/, "", line)
	if (line ~ /[{]| DEFAULT /)
		die("a member's type must have a name, and no DEFAULT")
	members[open] = members[open] sprintf("\t{ \"%s\", &inap_type_%s, %s, %d, %d, %s, %d },\n", name, type_of(line),
					      tag, wrapped, optional, since, withdrawn)
}

BEGIN {
	split("BOOLEAN INTEGER ENUMERATED NULL ANY SEQUENCE CHOICE", same)
	for (i in same)
		builtin[same[i]] = same[i]
	builtin["OCTET STRING"] = "OCTETS"
	builtin["BIT STRING"] = "BITS"
	builtin["OBJECT IDENTIFIER"] = "OID"
	builtin["IA5String"] = "IA5"
	builtin["PrintableString"] = "PRINTABLE"
}

{
	since = match($0, /-- CS[23]/) ? "EDITION_" substr($0, RSTART + 3, 3) : "EDITION_CS1"
	withdrawn = /-- not in CS3/
	sub(/--.*/, "")
	line = trim($0)
}

line == "" || line == "END" || line ~ /DEFINITIONS|^IMPORTS/ { next }
line == "}" { open = ""; next }
line == "..." { extensible[open] = 1; next }
open { member(line, since); next }
$2 == "::=" {
	define($1, trim(substr(line, index(line, "::=") + 3)))
	if (line ~ /[{]$/)
		open = $1
	next
}
{ die("cannot read this line") }

END {
	if (failed)
		exit 1
	print "#pragma once\n#include \"protocol/inap/schema.h\"" >header
	print "#include \"asn1_all.h\""
	for (i = 1; i <= types; i++) {
		name = order[i]
		if (name !~ /^unnamed/)
			print "#include \"" name ".h\"" >header
		print "extern const struct inap_type inap_type_" name ";" >header
		if (count[name])
			printf "static const struct %s members_%s[] = {\n%s};\n",
			       kind[name] == "ENUMERATED" ? "inap_value" : "inap_field", name, members[name]
	}
	for (i = 1; i <= types; i++) {
		name = order[i]
		for (base = name; base in alias; base = alias[base])
			;
		if (!(base in kind))
			die("the type " base " is not defined")
		printf "const struct inap_type inap_type_%s = { .kind = INAP_%s, .min = %s, .max = %s", name,
		       kind[base], least[base], most[base]
		if (name ~ /^unnamed/)
			printf ", .name = \"\", .base = \"\""
		else
			printf ", .name = \"%s\", .base = \"%s\", .codec = &asn_DEF_%s", name, base, name
		if (count[base])
			printf ", .count = %d, .%s = members_%s", count[base],
			       kind[base] == "ENUMERATED" ? "values" : "fields", base
		if (base in element)
			printf ", .element = &inap_type_%s", element[base]
		printf ", .extensible = %d };\n", (base in extensible)
	}
	print "const struct inap_type *const inap_types[] = {"
	for (i = 1; i <= types; i++) {
		if (order[i] !~ /^unnamed/)
			print "\t&inap_type_" order[i] ","
	}
	print "\tNULL\n};"
}
