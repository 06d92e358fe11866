"""Works structures out by formulas, apart from the solvers, so that a report can show an auditor each step."""
