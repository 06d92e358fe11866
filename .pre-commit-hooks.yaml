- id: garant-check
  name: garant check
  description: Gives each requirement a verdict.
  language: python
  entry: garant check --tracked
  # A changed library or data file can turn any verdict, so the whole folder is checked on every commit.
  args: ["."]
  pass_filenames: false
  always_run: true

- id: garant-fmt
  name: garant fmt
  description: Gives specs the one layout.
  language: python
  entry: garant fmt
  files: (?i)\.garant$
