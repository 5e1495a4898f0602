"""Clauses: small terms that are composed onto a contract."""
