// SPDX-License-Identifier: GPL-2.0-or-later
// A TCP client, for both ports. A failure ends the test case with the verdict "error".
#pragma once

#include <string>

class Connection
{
      public:
	// The address is HOST:PORT, with an IPv6 host in brackets.
	void open(const std::string &address);
	void close();
	void write(const std::string &octets);
	// Adds what has arrived to the input, waiting a few seconds if nothing has. False if nothing came.
	bool read();

	int fd = -1;
	std::string input;
};
