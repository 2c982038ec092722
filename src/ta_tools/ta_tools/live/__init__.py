"""The live page of a running mission."""
