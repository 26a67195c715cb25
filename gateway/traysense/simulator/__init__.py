"""A simulated plant and its DCS: in virtual time (`unit`), over OPC UA (`server`) or as files (`files`)."""
