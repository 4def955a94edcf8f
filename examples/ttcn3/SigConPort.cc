// SPDX-License-Identifier: GPL-2.0-or-later
#include "SigConPort.hh"

#include <iomanip>
#include <sstream>

using namespace std::string_literals;

namespace Ports
{

// SigCon quotes a value just as std::quoted does.
static std::string print(const Line &line)
{
	std::ostringstream text;

	text << static_cast<const char *>(line.name());
	if (line.ref().ispresent())
		text << " ref=" << static_cast<const char *>(int2str(line.ref()()));
	for (int i = 0; i < line.pairs().size_of(); i++) {
		const char *key = line.pairs()[i].key(), *value = line.pairs()[i].val();

		text << ' ' << key << '=' << std::quoted(value);
	}
	return text.str();
}

static Line parse(const std::string &text)
{
	std::istringstream words(text);
	std::string name, key, value;

	words >> name;
	Line line(name.c_str(), OMIT_VALUE, NULL_VALUE);
	while (std::getline(words >> std::ws, key, '=') && words >> std::quoted(value)) {
		if (key == "ref")
			line.ref() = str2int(value.c_str());
		else
			line.pairs()[line.pairs().size_of()] = Pair(key.c_str(), value.c_str());
	}
	return line;
}

SigConPort::SigConPort(const char *name) : SigConPort_BASE(name)
{
}

void SigConPort::set_parameter(const char *name, const char *value)
{
	if (name != "address"s)
		TTCN_error("The port %s has no parameter %s.", get_name(), name);
	address = value;
}

void SigConPort::user_map(const char *, Map_Params &)
{
	connection.open(address);
	Handler_Add_Fd_Read(connection.fd);
}

void SigConPort::user_unmap(const char *, Map_Params &)
{
	Handler_Remove_Fd_Read(connection.fd);
	connection.close();
}

void SigConPort::outgoing_send(const Line &line)
{
	connection.write(print(line) + '\n');
}

void SigConPort::Handle_Fd_Event_Readable(int)
{
	std::string &input = connection.input;

	if (!connection.read())
		TTCN_error("%s has closed the connection.", address.c_str());
	for (size_t end; (end = input.find('\n')) != std::string::npos; input.erase(0, end + 1))
		incoming_message(parse(input.substr(0, end)));
}

} // namespace Ports
