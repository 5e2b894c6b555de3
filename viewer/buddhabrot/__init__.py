"""The Buddhabrot: samplers, accumulation, tone and checkpoints."""
