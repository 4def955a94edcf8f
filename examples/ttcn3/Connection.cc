// SPDX-License-Identifier: GPL-2.0-or-later
#include "Connection.hh"

#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <Error.hh>

static const timeval patience = { 5, 0 };

static int connect_to(const addrinfo &peer)
{
	const int on = 1;
	int fd = socket(peer.ai_family, peer.ai_socktype, peer.ai_protocol);

	if (fd < 0)
		return -1;
	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
	if (connect(fd, peer.ai_addr, peer.ai_addrlen) == 0)
		return fd;
	close(fd);
	return -1;
}

void Connection::open(const std::string &address)
{
	const size_t colon = address.rfind(':');
	std::string host = address.substr(0, colon);
	addrinfo hints = {}, *peers;

	if (colon == std::string::npos || host.empty())
		TTCN_error("The address '%s' is not HOST:PORT.", address.c_str());
	if (host.front() == '[' && host.back() == ']')
		host = host.substr(1, host.size() - 2);
	hints.ai_socktype = SOCK_STREAM;
	if (int error = getaddrinfo(host.c_str(), &address[colon + 1], &hints, &peers))
		TTCN_error("Cannot find %s: %s.", address.c_str(), gai_strerror(error));
	for (const addrinfo *peer = peers; peer && fd < 0; peer = peer->ai_next)
		fd = connect_to(*peer);
	freeaddrinfo(peers);
	if (fd < 0)
		TTCN_error("Cannot connect to %s. Is ssfd running?", address.c_str());
}

void Connection::close()
{
	::close(fd);
	fd = -1;
	input.clear();
}

void Connection::write(const std::string &octets)
{
	if (send(fd, octets.data(), octets.size(), MSG_NOSIGNAL) != ssize_t(octets.size()))
		TTCN_error("Cannot send to the SSF.");
}

bool Connection::read()
{
	char buffer[4096];
	const ssize_t length = recv(fd, buffer, sizeof(buffer), 0);

	if (length > 0)
		input.append(buffer, length);
	return length > 0;
}
