"""What every node shares: topics, message conversion, parameters and the life of a process."""
