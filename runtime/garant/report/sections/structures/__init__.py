"""The section that takes an auditor from the stated data, through each structure, to each figure."""
