"""From a shell to a pit that can be built: benches, berms and a haul road."""
