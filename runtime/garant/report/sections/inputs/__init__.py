"""The input data, listed so that an auditor needs no spec."""
