// SPDX-License-Identifier: GPL-2.0-or-later
// A switch's connection to the SSF: the lines of ssf-sigcon(7) over TCP.
#pragma once

#include "Connection.hh"
#include "Ports.hh"

namespace Ports
{

class SigConPort : public SigConPort_BASE
{
      public:
	explicit SigConPort(const char *name = nullptr);
	void set_parameter(const char *name, const char *value) override;

      private:
	void user_map(const char *system_port, Map_Params &params) override;
	void user_unmap(const char *system_port, Map_Params &params) override;
	void outgoing_send(const Line &line) override;
	void Handle_Fd_Event_Readable(int fd) override;

	std::string address;
	Connection connection;
};

} // namespace Ports
