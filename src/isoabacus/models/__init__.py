"""The structures. Each module declares one model's parameters, demands and kernel."""
