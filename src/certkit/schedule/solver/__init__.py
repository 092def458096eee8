"""The search for a schedule and for a proof of its quality. Nothing here is trusted."""
