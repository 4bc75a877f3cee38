"""What the decks of ISCST3 and AERMOD share: the runstream, and most of each pathway."""
