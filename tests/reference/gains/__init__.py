"""The judges of networks with gains or supply ranges."""
