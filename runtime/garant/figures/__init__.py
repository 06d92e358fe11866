"""Pictures as SVG that needs no script, font or style sheet, and is the same on every run."""
