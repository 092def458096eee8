"""The interval backends that ship with certkit. The core finds them by entry point only."""
