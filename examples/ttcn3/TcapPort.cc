// SPDX-License-Identifier: GPL-2.0-or-later
#include "TcapPort.hh"

using namespace std::string_literals;

namespace Ports
{

// An IPA frame is the length of its payload in two octets, a protocol, and the payload.
static const size_t IPA_HEADER = 3;
static const char IPA_SCCP = '\xfd', IPA_CONTROL = '\xfe';
enum : char {
	IPA_PING = 0,
	IPA_PONG = 1,
	IPA_ID_GET = 4,
	IPA_ID_RESP = 5,
	IPA_ID_ACK = 6
};
// Length, the tag of the unit name, and the name.
static const std::string IDENTITY = "\0\5\1scf\0"s;

// A UDT (Q.713, clause 4.10) up to its data. Both addresses route on SSN 241.
static const char UDT_TYPE = 9;
static const size_t UDT_DATA_POINTER = 4, UDT_MAX_DATA = 255;
static const std::string UDT_HEADER = "\x09\x01"	       // type, and protocol class 1
				      "\x03\x07\x0b"	       // pointers to the addresses and the data
				      "\x04\x43\x01\x00\xf1"   // called: point code 1
				      "\x04\x43\x02\x00\xf1"s; // calling: point code 2

static size_t octet(const std::string &octets, size_t at)
{
	return static_cast<unsigned char>(octets[at]);
}

static OCTETSTRING to_octetstring(const std::string &octets)
{
	return OCTETSTRING(octets.size(), reinterpret_cast<const unsigned char *>(octets.data()));
}

// The data of a UDT, or nothing if the message is no UDT.
static std::string udt_data(const std::string &sccp)
{
	if (sccp.size() <= UDT_DATA_POINTER || sccp[0] != UDT_TYPE)
		return "";
	const size_t at = UDT_DATA_POINTER + octet(sccp, UDT_DATA_POINTER);
	return at < sccp.size() && at + 1 + octet(sccp, at) == sccp.size() ? sccp.substr(at + 1) : "";
}

// Titan logs the reason for a failure as a warning.
static bool decode(const std::string &tcap, TCAP::TCMessage &message)
{
	TTCN_Buffer buffer(to_octetstring(tcap));

	TTCN_EncDec::set_error_behavior(TTCN_EncDec::ET_ALL, TTCN_EncDec::EB_WARNING);
	TTCN_EncDec::clear_error();
	message.decode(TCAP::TCMessage_descr_, buffer, TTCN_EncDec::CT_BER, BER_ACCEPT_ALL);
	TTCN_EncDec::set_error_behavior(TTCN_EncDec::ET_ALL, TTCN_EncDec::EB_DEFAULT);
	return TTCN_EncDec::get_last_error_type() == TTCN_EncDec::ET_NONE && buffer.get_read_len() == 0;
}

TcapPort::TcapPort(const char *name) : TcapPort_BASE(name)
{
}

void TcapPort::set_parameter(const char *name, const char *value)
{
	if (name != "address"s)
		TTCN_error("The port %s has no parameter %s.", get_name(), name);
	address = value;
}

// Returns only when the link is up, so that a case may start a call at once.
void TcapPort::user_map(const char *, Map_Params &)
{
	connection.open(address);
	for (is_up = false; !is_up;)
		read_frames();
	Handler_Add_Fd_Read(connection.fd);
}

void TcapPort::user_unmap(const char *, Map_Params &)
{
	Handler_Remove_Fd_Read(connection.fd);
	connection.close();
}

void TcapPort::outgoing_send(const TCAP::TCMessage &message)
{
	TTCN_Buffer buffer;

	message.encode(TCAP::TCMessage_descr_, buffer, TTCN_EncDec::CT_BER, BER_ENCODE_DER);
	const std::string tcap(reinterpret_cast<const char *>(buffer.get_data()), buffer.get_len());
	if (tcap.size() > UDT_MAX_DATA)
		TTCN_error("A message of %zu octets does not fit in a UDT.", tcap.size());
	send_frame(IPA_SCCP, UDT_HEADER + char(tcap.size()) + tcap);
}

void TcapPort::Handle_Fd_Event_Readable(int)
{
	read_frames();
}

void TcapPort::send_frame(char protocol, const std::string &payload)
{
	connection.write(std::string{ char(payload.size() >> 8), char(payload.size()), protocol } + payload);
}

void TcapPort::read_frames()
{
	std::string &input = connection.input;

	if (!connection.read())
		TTCN_error("%s has closed the link, or is no IPA server.", address.c_str());
	while (input.size() >= IPA_HEADER) {
		const size_t length = octet(input, 0) << 8 | octet(input, 1);
		const char protocol = input[2];

		if (input.size() < IPA_HEADER + length)
			break;
		const std::string payload = input.substr(IPA_HEADER, length);
		input.erase(0, IPA_HEADER + length);
		if (protocol == IPA_SCCP)
			take_sccp(payload);
		else if (protocol == IPA_CONTROL && length)
			take_control(payload[0]);
	}
}

void TcapPort::take_control(char type)
{
	switch (type) {
	case IPA_ID_GET:
		send_frame(IPA_CONTROL, char(IPA_ID_RESP) + IDENTITY);
		break;
	case IPA_ID_ACK:
		// The link is up once the SSF has read our acknowledgement, as its answer to a ping will prove.
		if (!is_up) {
			send_frame(IPA_CONTROL, { IPA_ID_ACK });
			send_frame(IPA_CONTROL, { IPA_PING });
		}
		break;
	case IPA_PING:
		send_frame(IPA_CONTROL, { IPA_PONG });
		break;
	case IPA_PONG:
		is_up = true;
		break;
	}
}

void TcapPort::take_sccp(const std::string &sccp)
{
	const std::string tcap = udt_data(sccp);
	TCAP::TCMessage message;

	if (!tcap.empty() && decode(tcap, message))
		incoming_message(message);
	else
		incoming_message(to_octetstring(sccp));
}

} // namespace Ports
