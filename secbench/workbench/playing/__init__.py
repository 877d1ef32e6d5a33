"""Playing chosen cells a little at a time, and what their trials say so far."""
