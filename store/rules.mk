APT_TEST += openssl redis-server
