"""Certificates, and all the code that one asks a reader to trust."""
