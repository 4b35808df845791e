"""The ultimate pit, nested shells and pushbacks."""
