// SPDX-License-Identifier: GPL-2.0-or-later
// The SCF's end of the link: TCAP messages, each in an SCCP UDT, in IPA frames over TCP.
#pragma once

#include "Connection.hh"
#include "Ports.hh"

namespace Ports
{

class TcapPort : public TcapPort_BASE
{
      public:
	explicit TcapPort(const char *name = nullptr);
	void set_parameter(const char *name, const char *value) override;

      private:
	void user_map(const char *system_port, Map_Params &params) override;
	void user_unmap(const char *system_port, Map_Params &params) override;
	void outgoing_send(const TCAP::TCMessage &message) override;
	void Handle_Fd_Event_Readable(int fd) override;

	void send_frame(char protocol, const std::string &payload);
	void read_frames();
	void take_control(char type);
	void take_sccp(const std::string &sccp);

	std::string address;
	Connection connection;
	bool is_up = false;
};

} // namespace Ports
