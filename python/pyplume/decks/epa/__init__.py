"""What the decks of ISCST3 and AERMOD share: the runstream, source ids and bookkeeping."""
