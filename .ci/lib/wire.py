# SPDX-License-Identifier: GPL-2.0-or-later
"""TCAP and INAP as the tables of inap-facts.md give them, read with nothing of ssfd's code or of its ASN.1 modules."""
import os
import re
import sys
from collections import namedtuple

BEGIN, END, CONTINUE, ABORT = 0x62, 0x64, 0x65, 0x67
INVOKE, RESULT, ERROR, REJECT = 0xA1, 0xA2, 0xA3, 0xA4

Element = namedtuple("Element", "id contents")
Component = namedtuple("Component", "kind id code parameter")
Message = namedtuple("Message", "kind otid dtid context components")
Field = namedtuple("Field", "name id wrapped type presence")


class Invalid(Exception):
    pass


def shared_file(name):
    """The path of a file that is kept beside the checkout. Without it, the check is skipped."""
    path = os.path.join(os.environ.get("SHARED", "../shared"), "wire", name)
    if not os.path.exists(path):
        print(f"There is no {path}; skipped.")
        sys.exit()
    return path


def elements(octets):
    """Splits definite-length BER. An element's id is its identifier octets as one number."""
    found, at = [], 0
    try:
        while at < len(octets):
            start, at = at, at + 1
            if octets[start] & 0x1F == 0x1F:
                while octets[at] & 0x80:
                    at += 1
                at += 1
            identifier, length, at = int.from_bytes(octets[start:at], "big"), octets[at], at + 1
            if length & 0x80:
                length, at = int.from_bytes(octets[at : at + length - 0x80], "big"), at + length - 0x80
            if at + length > len(octets):
                raise IndexError
            found.append(Element(identifier, octets[at : at + length]))
            at += length
    except IndexError:
        raise Invalid("bad framing") from None
    return found


def inside(octets, *ids):
    """The contents at the end of a path of identifiers, or None."""
    for identifier in ids:
        octets = dict(elements(octets or b"")).get(identifier)
    return octets


def integer(octets):
    return int.from_bytes(octets, "big", signed=True)


def oid_text(octets):
    arcs, arc = [], 0
    for octet in octets:
        arc = arc << 7 | octet & 0x7F
        if not octet & 0x80:
            arcs, arc = arcs + [arc], 0
    return ".".join(map(str, [arcs[0] // 40, arcs[0] % 40] + arcs[1:]))


def read_component(element):
    first, *parts = elements(element.contents)
    parts = elements(parts[0].contents) if element.id == RESULT and parts else parts
    if element.id == INVOKE and parts[0].id == 0x80:  # a linked id
        parts = parts[1:]
    code = integer(parts[0].contents) if parts else None
    return Component(element.id, integer(first.contents), code, parts[1] if len(parts) > 1 else None)


def read_message(octets):
    ((kind, contents),) = elements(octets)
    portion = inside(contents, 0x6B, 0x28, 0xA0)
    context = inside(portion, 0x60, 0xA1, 0x06) or inside(portion, 0x61, 0xA1, 0x06)
    components = [read_component(element) for element in elements(inside(contents, 0x6C) or b"")]
    return Message(kind, inside(contents, 0x48), inside(contents, 0x49), context and oid_text(context), components)


UNIVERSAL = {"bool": 0x01, "int": 0x02, "bits": 0x03, "octets": 0x04, "null": 0x05, "oid": 0x06, "enum": 0x0A,
             "printable": 0x13, "ia5": 0x16, "record": 0x30, "empty": 0x30, "list": 0x30, "set": 0x31}
ALL = (1, 2, 3)


class Facts:
    """Types by edition, which is 1, 2 or 3. `bounds` gives the (min, max) that an operator has chosen, by the name of a
    type or as TYPE.field; any other such bound is taken as 1 or more."""

    def __init__(self, bounds=None):
        self.bounds = bounds or {}
        self.forms, self.fields, self.values = {}, {}, {}
        self.operations, self.errors, self.editions = {}, {}, {}
        readers = {3: self.read_context, 4: self.read_operation, 5: self.read_error, 6: self.read_field,
                   7: self.read_field, 8: self.read_field, 9: self.read_enumeration, 10: self.read_simple_types}
        section = self.owner = None
        with open(shared_file("inap-facts.md"), encoding="utf-8") as lines:
            for line in lines:
                if line.startswith("## "):
                    section = int(line[3:].split(".")[0])
                elif line.startswith("| ") and section in readers:
                    readers[section]([cell.strip() for cell in line.split("|")[1:-1]])
        self.add_departures()

    def add_departures(self):
        """Where no source serves; inap.asn and docs/editions.md declare these."""
        # Our CS3 is ITU-T's with ETSI's CS2 fields from tag 50 up, and with two more tariff events.
        for (name, edition), fields in self.fields.items():
            if edition == 3:
                fields += [field for field in self.fields.get((name, 2), [])
                           if field.id and field.id > 0xFF and field.id & 0xFF >= 50
                           and all(field.id != known.id for known in fields)]
        self.forms["EventTypeTariff", 3] = "enum"
        self.values["EventTypeTariff", 3] = self.values["EventTypeTariff", 2] | {4, 5}
        # Section 11 takes CS3's 0..9 for a slip.
        self.forms["CounterID", 3] = self.forms["CounterID", 2]

    def read_context(self, cells):
        if len(cells) == 6:
            self.editions.update({cells[edition]: edition for edition in ALL})

    def read_operation(self, cells):
        if cells[0].isdigit():
            self.operations[int(cells[0])] = dict(zip("name in dir class argument result errors differences".split(),
                                                      cells[1:]))

    def read_error(self, cells):
        if cells[0].isdigit():
            self.errors[int(cells[0])] = cells[3]

    def read_field(self, cells):
        name, _, identifier, form, *presences, note = cells
        presences = presences * 3 if len(presences) == 1 else presences  # the tariff types have one column
        if name.startswith("**"):
            self.owner = name.strip("*")
        for edition, presence in zip(ALL, presences):
            if presence == "-" or name == "Field":
                continue
            if name.startswith("**"):
                self.forms[self.owner, edition], self.fields[self.owner, edition] = form, []
                continue
            own = re.search(rf"CS{edition} type ([^;]*?)(?: id (\w+))?(;|$)", note)
            own_id = (own and own[2] or identifier).rstrip("w")
            self.fields[self.owner, edition].append(
                Field(name, None if own_id == "-" else int(own_id, 16), identifier.endswith("w"),
                      own[1] if own else form, presence))

    def read_enumeration(self, cells):
        if cells[0].isdigit():
            cells = ["EventTypeBCSM", "enum", cells[2], f"{cells[0]} {cells[1]}"]
        name, form, editions, values = cells
        for edition in map(int, editions if editions.isdigit() else ""):
            self.forms[name, edition] = form
            self.values.setdefault((name, edition), set()).update(
                int(value.split()[0]) for value in values.split(", ")
                if "{" not in value or str(edition) in value.split("{")[1])

    def read_simple_types(self, cells):
        for name in cells[0].split(", ") if len(cells) == 3 else []:
            for edition in ALL:
                own = re.search(rf"CS{edition}: ([^;]*)", cells[2])
                self.forms.setdefault((name, edition), own[1] if own else cells[1])

    def resolve(self, form, edition):
        """Follows aliases. Gives the names on the way, the edition of the last, and the words of its form."""
        names = []
        while form[0].isupper():
            names.append(form)
            if (form, edition) not in self.forms and edition == 3:
                edition = 2
            form = self.forms[form, edition]
        return names, edition, form.split()

    def matches(self, field, identifier, edition):
        if field.id:
            return identifier == field.id
        names, edition, words = self.resolve(field.type, edition)
        if words[0] == "one-of":
            return any(self.matches(inner, identifier, edition) for inner in self.fields[names[-1], edition])
        return words[0] == "open" or identifier == UNIVERSAL[words[0]]

    def read_untagged(self, form, element, edition, place):
        if not self.matches(Field(place, None, False, form, "M"), element.id, edition):
            raise Invalid(f"{place} has the identifier {element.id:x}")
        return self.read(form, element, edition, place)

    def read_member(self, owner, field, element, edition):
        place = f"{owner}.{field.name}"
        if not field.wrapped:
            return self.read(field.type, element, edition, place)
        inner = elements(element.contents)
        if len(inner) != 1:
            raise Invalid(f"{place} does not hold one value")
        return self.read_untagged(field.type, inner[0], edition, place)

    def read_record(self, owner, members, edition):
        record = {}
        for field in self.fields.get((owner, edition), []):
            if members and self.matches(field, members[0].id, edition):
                record[field.name] = self.read_member(owner, field, members.pop(0), edition)
            elif field.presence == "M":
                raise Invalid(f"{owner} lacks {field.name}")
        if members:
            raise Invalid(f"{owner} has {members[0].id:x}, which is unknown or out of order")
        return record

    def check_range(self, number, names, words):
        stated = words[1].split("..") if len(words) > 1 else []
        ranges = [self.bounds[name] for name in names if name in self.bounds]
        if stated:
            ranges.append((1 if stated[0] == "n" else int(stated[0]), number if stated[-1] == "n" else int(stated[-1])))
        for low, high in ranges:
            if not low <= number <= high:
                raise Invalid(f"{names[0]} has the value or size {number}, outside {low}..{high}")

    def read(self, form, element, edition, place):
        """A record or choice as a dict, a list as a list, a number as an int, anything else as its octets."""
        names, edition, words = self.resolve(form, edition)
        kind, contents, names = words[0], element.contents, [place] + names
        if kind in ("record", "empty"):
            return self.read_record(names[-1], elements(contents), edition)
        if kind == "one-of":
            field = next(field for field in self.fields[names[-1], edition] if self.matches(field, element.id, edition))
            return {field.name: self.read_member(names[-1], field, element, edition)}
        if kind in ("list", "set"):
            items = [self.read_untagged(words[-1], item, edition, words[-1]) for item in elements(contents)]
            self.check_range(len(items), names, words)
            return items
        if kind == "enum":
            if integer(contents) not in self.values[names[-1], edition]:
                raise Invalid(f"{place} has no value {integer(contents)}")
        elif kind == "int":
            self.check_range(integer(contents), names, words)
        elif kind in ("bool", "null"):
            self.check_range(len(contents), names, [kind, "1" if kind == "bool" else "0"])
        elif kind == "ia5" and not contents.isascii():
            raise Invalid(f"{place} is not IA5")
        else:
            self.check_range(8 * len(contents) - 8 - contents[0] if kind == "bits" else len(contents), names, words)
        return integer(contents) if kind in ("enum", "int") else contents

    def read_from_ssf(self, component, edition):
        """The name of a component's operation, and its parameter. Raises Invalid."""
        if component.kind == REJECT or component.code is None:
            return None, None
        if component.kind == ERROR:
            name, form = "error", self.errors.get(component.code)
        else:
            row = self.operations.get(component.code)
            if not row or str(edition) not in row["in"] or (component.kind == INVOKE and row["dir"] == "down"):
                raise Invalid(f"an SSF does not send operation {component.code}")
            name, form = row["name"], row["argument" if component.kind == INVOKE else "result"]
        if not form or (form in ("-", "empty")) != (component.parameter is None):
            raise Invalid(f"{name} {component.code} is unknown, lacks its parameter, or must have none")
        return name, component.parameter and self.read_untagged(form, component.parameter, edition, form)
