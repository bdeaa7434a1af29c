"""The parts of the job of adjusting a network. They need scipy, so `adjust` imports them late."""
