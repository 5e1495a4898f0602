"""Fitting frequencies, severities and payment delays to data, each with its parameter uncertainty."""
